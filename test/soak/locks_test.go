package soak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cobnut-grid/cobnut"
)

const (
	lockKeys = 3
	// holdTime keeps the locks mostly held, so that each fault finds holders and waiters.
	holdTime = 30 * time.Millisecond
)

// locks shows that a key has one holder at a time, and that its lock outlives a fault.
type locks struct {
	maps []*cobnut.Map[int32, int64]
	// firstKey moves on with each round, or the keys might all stay with the survivor.
	firstKey int32
	held     [lockKeys]atomic.Bool
	holds    atomic.Int64
}

func newLocks(c clients) *locks { return &locks{maps: mapsOf[int32, int64](c, "locks")} }

func (l *locks) start(r *round) {
	l.firstKey += lockKeys
	for _, m := range l.maps {
		for key := l.firstKey; key < l.firstKey+lockKeys; key++ {
			r.pace("locks", 3*holdTime, func(ctx context.Context) error { return l.hold(ctx, m, key) })
		}
	}
}

func (l *locks) hold(ctx context.Context, m *cobnut.Map[int32, int64], key int32) error {
	var options []cobnut.LockOption
	if rand.IntN(2) == 0 {
		options = append(options, cobnut.Lease(4*waitTimeout))
	}
	held, err := m.Lock(ctx, key, options...)
	if err != nil {
		return err
	}
	var shared error
	if l.held[key%lockKeys].Swap(true) {
		shared = fmt.Errorf("key %d has two holders", key)
	}
	written := m.Set(held, key, l.holds.Add(1))
	time.Sleep(holdTime)
	l.held[key%lockKeys].Store(false)

	err = m.Unlock(held, key)
	for errors.Is(err, cobnut.ErrIndeterminate) && ctx.Err() == nil {
		err = m.Unlock(held, key)
		if errors.Is(err, cobnut.ErrNotLockOwner) {
			err = nil // the one in doubt did it
		}
	}
	return cmp.Or(shared, err, written)
}

func (l *locks) audit(t *testing.T) {
	eventually(t, "locks", func(ctx context.Context) error {
		for key := l.firstKey; key < l.firstKey+lockKeys; key++ {
			if locked, err := l.maps[0].IsLocked(ctx, key); err != nil || locked {
				return cmp.Or(err, fmt.Errorf("key %d is locked, and has no holder", key))
			}
		}
		return nil
	})
}

func (l *locks) String() string {
	return fmt.Sprintf("locks: taken %d times, by %d rivals for each of %d keys", l.holds.Load(), len(l.maps), lockKeys)
}
