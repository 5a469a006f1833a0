package client

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
)

func TestAProcessorThatMayHaveRunInPartIsNotRepeated(t *testing.T) {
	for kind, want := range map[maps.Kind]outcome{maps.Process: refused, maps.Entries: refused, maps.ProcessKeys: unknown, maps.ProcessAll: unknown} {
		v := &invocation{call: &call.Call{Op: maps.Op{Kind: kind}}}
		require.Equal(t, want, v.outcome(protocol.CodeHazelcastInstanceNotActive), "operation %d", kind)
	}
}
