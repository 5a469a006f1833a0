package upgrade

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

// spreadKeys is enough keys that every member owns some, whatever the table.
const spreadKeys = 100

// locks holds each of its keys twice, and every other one under a lease.
type locks struct {
	t        *testing.T
	m, rival *cobnut.Map[int32, int32]
	held     [spreadKeys]context.Context
}

func holdLocks(t *testing.T, holder, rival *cobnut.Client) *locks {
	l := &locks{t: t, m: cobnut.MapOf[int32, int32](holder, "locks"), rival: cobnut.MapOf[int32, int32](rival, "locks")}
	for key := range int32(spreadKeys) {
		var options []cobnut.LockOption
		if key%2 == 0 {
			options = append(options, cobnut.Lease(time.Hour))
		}
		l.held[key] = t.Context()
		for range 2 {
			held, err := l.m.Lock(l.held[key], key, options...)
			require.NoError(t, err)
			l.held[key] = held
		}
	}
	return l
}

func (l *locks) check() {
	for key := range int32(spreadKeys) {
		_, taken, err := l.rival.TryLock(l.t.Context(), key, 0)
		require.NoError(l.t, err)
		require.False(l.t, taken, "a rival has taken the lock on key %d", key)
		stored, err := l.m.TrySet(l.held[key], key, key, 0)
		require.NoError(l.t, err)
		require.True(l.t, stored, "the holder of key %d cannot write it", key)
	}
}

// release shows that each lock has kept its count.
func (l *locks) release() {
	for key := range int32(spreadKeys) {
		for _, want := range []bool{true, false} {
			require.NoError(l.t, l.m.Unlock(l.held[key], key))
			locked, err := l.rival.IsLocked(l.t.Context(), key)
			require.NoError(l.t, err)
			require.Equal(l.t, want, locked, "whether key %d is locked", key)
		}
	}
}
