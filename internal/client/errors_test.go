package client

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

func TestAProcessorThatMayHaveRunInPartIsNotRepeated(t *testing.T) {
	for kind, want := range map[store.Kind]outcome{maps.Process: refused, maps.Entries: refused, maps.ProcessKeys: unknown, maps.ProcessAll: unknown} {
		v := &invocation{call: &call.Call{Op: store.Op{Kind: kind}}}
		require.Equal(t, want, v.outcome(protocol.CodeHazelcastInstanceNotActive), "operation %d", kind)
	}
}
