package cobnut_test

import (
	"os"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/opthread"
)

// BenchmarkHandOff is an embedded get of one hot key, so nearly all of it is the
// way to the partition and back.
func BenchmarkHandOff(b *testing.B) {
	b.Run("caller-runs", func(b *testing.B) { handOff(b) })
	b.Run("unpinned", func(b *testing.B) { handOff(b, wiretest.Spine) })
	for _, idle := range []opthread.IdleStrategy{opthread.Park, opthread.Backoff, opthread.Spin} {
		b.Run("pinned-"+idle.String(), func(b *testing.B) {
			cpu, _ := splitCPUs(b)
			// The pinned thread keeps a processor, and the member asks for one more.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(affinity.Cores() + 1))
			handOff(b, func(cfg *config.Config) {
				cfg.Threads.PartitionAffinity, cfg.Threads.Idle = affinity.List{affinity.NewSet(cpu)}, idle
			})
		})
	}
	b.Run("goroutine-by-channel", func(b *testing.B) {
		requests, replies := make(chan int), make(chan int)
		defer close(requests)
		go func() {
			for request := range requests {
				replies <- request
			}
		}()
		for b.Loop() {
			requests <- 1
			<-replies
		}
	})
}

func handOff(b *testing.B, options ...wiretest.Option) {
	ctx, m := b.Context(), cobnut.MapOf[int, int](wiretest.Start(b, options...), "m")
	require.NoError(b, m.Set(ctx, 1, 1))
	b.ReportAllocs()
	before := wiretest.CPUTime(b, os.Getpid())
	for b.Loop() {
		if _, ok, err := m.Get(ctx, 1); !ok {
			b.Fatal("the get failed:", err)
		}
	}
	b.ReportMetric(float64(wiretest.CPUTime(b, os.Getpid())-before)/float64(b.N), "cpu-ns/op")
}
