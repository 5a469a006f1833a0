package server

import (
	"sync/atomic"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

func TestAConnectionsListenersAreBoundedAndEachEndsOnce(t *testing.T) {
	var r registrations
	var live atomic.Int64
	subscribe := func() (cancel func()) {
		live.Add(1)
		return func() { live.Add(-1) }
	}
	var last uuid.UUID
	for range maxRegistrations {
		id, err := r.add(subscribe)
		require.NoError(t, err)
		last = id
	}
	_, err := r.add(subscribe)
	require.ErrorIs(t, err, fault.Invalid)
	require.EqualValues(t, maxRegistrations, live.Load())

	require.True(t, r.remove(last))
	require.False(t, r.remove(last))
	last, err = r.add(subscribe)
	require.NoError(t, err)

	group := workers.NewGroup(1)
	r.removeAll(group)
	require.False(t, r.remove(last))
	group.Stop()
	require.Zero(t, live.Load())
}
