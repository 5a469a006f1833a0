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
// caller that polls for the result from another CPU.
func BenchmarkHandOff(b *testing.B) {
	b.Run("caller-runs", func(b *testing.B) {
		pool := startWith(b, Config{PartitionCount: 1, CallerRuns: true}, onChannel, hooks{})
		for b.Loop() {
			if !pool.TryEnter(0) {
				b.Fatal("the partition is not free")
			}
			pool.Leave(0)
		}
	})
	for _, idle := range []IdleStrategy{Park, Backoff, Spin} {
		b.Run(idle.String(), func(b *testing.B) {
			allowed, err := affinity.Allowed()
			require.NoError(b, err)
			if allowed.Len() < 2 {
				b.Skip("needs two CPUs")
			}
			setProcs(b, affinity.Cores()+8)
			pool, err := Start(Config{PartitionCount: 1, GenericThreads: 1, Affinity: lastCPU(b), Idle: idle}, hooks{}.forThread)
			require.NoError(b, err)
			defer pool.Stop()

			b.ResetTimer()
			caller, err := affinity.Go("caller", affinity.NewSet(allowed.CPUs()[0]), func() { pingPong(b, pool, idle) })
			require.NoError(b, err)
			caller.Wait()
			b.StopTimer()
		})
	}
}

func pingPong(b *testing.B, pool *Pool[task], idle IdleStrategy) {
	var ran atomic.Int64
	op := func() { ran.Add(1) }
	for i := range int64(b.N) {
		// Otherwise the thread is often caught before it sleeps.
		for idle == Park && pool.threads[0].parker.state.Load() != parked {
			yieldCPU()
		}
		if err := pool.Submit(0, op); err != nil {
			b.Error(err)
			return
		}
		for ran.Load() == i {
			pause()
		}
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
		// A read loop submits a run of 32, and its client waits in the kernel for
		// the last one's answer.
		{"served", func(b *testing.B, pool *Pool[task]) {
			fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
			require.NoError(b, err)
			defer unix.Close(fd)
			var count [8]byte
			var ran atomic.Int64
			op := func() {
				if ran.Add(1)%32 == 0 {
					_, _ = unix.Write(fd, []byte{1, 7: 0})
				}
			}
			s := pool.NewSubmitter()
			for i := range b.N {
				if err := s.Submit(partition.ID(i%partitions), op); err != nil {
					b.Fatal(err)
				}
				if i%32 == 31 {
					s.Wake()
					_, _ = unix.Read(fd, count[:])
				}
			}
			pool.Stop()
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
