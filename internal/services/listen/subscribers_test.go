package listen

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

func keyOf(n byte) serial.Data { return append(serial.AppendHeader(nil, 1), n) }

func eventOf(t store.EventType, key serial.Data) store.Events {
	encoded := wire.AppendBytes(wire.AppendUint(nil, uint64(t)), key)
	encoded = wire.AppendUint(wire.AppendUint(encoded, 0), 0) // no values
	return wire.AppendInt(append(encoded, uuid.Nil[:]...), 1)
}

func TestAnEventVisitsOnlyTheSubscriptionsToItsKey(t *testing.T) {
	var a subscriberSet
	var heard []byte
	var removals []func()
	for n := range byte(100) {
		s := &Subscription{Mask: store.EntryEvents, Key: keyOf(n), Deliver: func(*call.Thread, *Origin, *store.Event) { heard = append(heard, n) }}
		removals = append(removals, a.add(s))
		s.Key = nil // so it would hear any event that came to it
	}
	withHash := keyOf(7)
	withHash[0] = 1
	a.deliver(nil, nil, eventOf(store.Added, withHash), true)
	require.Equal(t, []byte{7}, heard)

	heard = nil
	a.deliver(nil, nil, eventOf(store.Cleared, nil), true)
	require.Len(t, heard, 100)

	for _, remove := range removals {
		remove()
	}
	require.True(t, a.isEmpty())
	for key := range a.byKey.Range {
		require.Fail(t, "a key is left", "%q", key)
	}
}
