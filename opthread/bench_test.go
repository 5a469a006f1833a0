package opthread

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/partition"
)

// BenchmarkHandOff is one operation's round trip to a pinned thread, timed by a
// caller that polls for the result.
func BenchmarkHandOff(b *testing.B) {
	var ran atomic.Int64
	op := func() { ran.Add(1) }
	b.Run("caller-runs", func(b *testing.B) {
		pool := startWith(b, Config{PartitionCount: 1, CallerRuns: true}, onChannel, hooks{})
		for b.Loop() {
			if !pool.TryEnter(0) {
				b.Fatal("the partition is not free")
			}
			op()
			pool.Leave(0)
		}
	})
	for _, idle := range []IdleStrategy{Park, Backoff, Spin} {
		b.Run(idle.String(), func(b *testing.B) {
			setProcs(b, affinity.Cores()+8)
			pool, err := Start(Config{PartitionCount: 1, GenericThreads: 1, Affinity: lastCPU(b), Idle: idle}, hooks{}.forThread)
			require.NoError(b, err)
			defer pool.Stop()
			for b.Loop() {
				if idle == Park { // or the thread is mostly caught before it sleeps
					for pool.threads[0].parker.state.Load() != parked {
						yieldCPU()
					}
				}
				before := ran.Load()
				if err := pool.Submit(0, op); err != nil {
					b.Fatal(err)
				}
				for waiter := NewIdler(Backoff); ran.Load() == before; {
					if waiter.Idle() {
						yieldCPU()
					}
				}
			}
		})
	}
}

// BenchmarkParking is the measurement behind chooseParkMode.
func BenchmarkParking(b *testing.B) {
	const partitions = 271
	cores := affinity.Cores()
	cfg := Config{PartitionCount: partitions}.withDefaults(cores)

	// A caller waits on a channel for each operation, as an embedding program does.
	roundTrip := func(b *testing.B, pool *Pool[task], work func()) {
		done := make(chan struct{}, 1)
		op := func() { done <- struct{}{} }
		for i := 0; b.Loop(); i++ {
			if err := pool.Submit(partition.ID(i%partitions), op); err != nil {
				b.Fatal(err)
			}
			<-done
			work()
		}
	}
	loads := []struct {
		name string
		run  func(*testing.B, *Pool[task])
	}{
		{"round-trip", func(b *testing.B, pool *Pool[task]) { roundTrip(b, pool, func() {}) }},
		// Between operations the program has 20 µs of its own work for each core.
		{"round-trip-and-work", func(b *testing.B, pool *Pool[task]) {
			roundTrip(b, pool, func() {
				var wg sync.WaitGroup
				for range cores {
					wg.Go(func() {
						for begin := time.Now(); time.Since(begin) < 20*time.Microsecond; {
							pause()
						}
					})
				}
				wg.Wait()
			})
		}},
		// A read loop submits runs of 32 and does not wait for results.
		{"stream", func(b *testing.B, pool *Pool[task]) {
			s := pool.NewSubmitter()
			for i := range b.N {
				for s.Submit(partition.ID(i%partitions), func() {}) != nil {
					runtime.Gosched()
				}
				if i%32 == 31 {
					s.Wake()
				}
			}
			pool.Stop()
		}},
	}
	for _, load := range loads {
		for i, procs := range []int{cores, cores + cfg.threadCount()} {
			for _, mode := range []string{"channel", "futex"} {
				b.Run(load.name+"/"+[]string{"procs=cores", "procs=raised"}[i]+"/"+mode, func(b *testing.B) {
					setProcs(b, procs)
					pool := startWith(b, cfg, parkModes[mode], hooks{})
					b.ResetTimer()
					before := processCPU(b)
					load.run(b, pool)
					b.ReportMetric(float64(processCPU(b)-before)/float64(b.N), "cpu-ns/op")
				})
			}
		}
	}
}

// BenchmarkIdle reports what a parked pool costs.
func BenchmarkIdle(b *testing.B) {
	for _, mode := range []string{"channel", "futex"} {
		b.Run(mode, func(b *testing.B) {
			setProcs(b, affinity.Cores()+8)
			startWith(b, Config{PartitionCount: 271}, parkModes[mode], hooks{})
			before := processCPU(b)
			for b.Loop() {
				time.Sleep(500 * time.Millisecond)
			}
			b.ReportMetric(100*float64(processCPU(b)-before)/float64(b.Elapsed()), "%core")
		})
	}
}

func processCPU(b *testing.B) time.Duration {
	var now unix.Timespec
	require.NoError(b, unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now))
	return time.Duration(now.Nano())
}
