package listen

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

func TestChangesReadAsWholeWantsThatReplaceNothing(t *testing.T) {
	c := changes{since: 300, version: 302, masks: map[string]store.EventType{"wanted": store.Added, "dropped": 0}}
	decoded, ok := decodeChanges(c.encode())
	require.True(t, ok)
	require.Equal(t, c, decoded)

	r := wire.NewReader(c.encode())
	version, _ := r.Uint(), r.Uint()
	require.Zero(t, version)
	for r.More() {
		name := r.Bytes()
		require.Equal(t, c.masks[string(name)], store.EventType(r.Uint()))
	}
	require.NoError(t, r.Err())
}

func TestWholeWantsAreNotTakenForChanges(t *testing.T) {
	whole, _ := new(Hub).encodeWants()
	_, ok := decodeChanges(whole)
	require.False(t, ok)
	_, ok = decodeChanges(wire.AppendUint(wire.AppendBytes(whole, "\x00topic"), uint64(topic.Published)))
	require.False(t, ok)
}
