package replica

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// BenchmarkPassALock unlocks, serves the next waiter, and queues again behind the others.
func BenchmarkPassALock(b *testing.B) {
	for _, waiters := range []int64{10, 100_000} {
		b.Run(fmt.Sprint(waiters, " waiters"), func(b *testing.B) {
			pair := newPair(b)
			for range 12 {
				exchange(pair)
			}
			e := pair[0]
			e.owner.followers, e.cfg.Waits.LimitBytes = nil, 1<<30
			object, err := e.registry.Open(maps.ID, []byte("object"))
			require.NoError(b, err)
			key, reference := serial.AppendHeader(nil, 1), int64(0)
			run := func(kind store.Kind, thread int64) {
				reference++
				terms := store.Terms{Thread: thread % waiters, Reference: reference, Timeout: 1 << 30}
				e.open++
				e.Run(&e.thread, &call.Call{Op: store.Op{Kind: kind, Object: object, Key: key, Terms: terms}, Origin: e})
			}
			for thread := range waiters {
				run(maps.TryLock, thread)
			}
			for thread := int64(0); b.Loop(); thread++ {
				run(maps.Unlock, thread)
				e.Wake(&e.thread)
				run(maps.TryLock, thread)
			}
			require.EqualValues(b, waiters-1, e.open)
		})
	}
}
