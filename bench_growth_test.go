package cobnut_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// waits sums up the times of single calls.
type waits struct {
	longest     time.Duration
	calls, slow int
}

func (w *waits) time(b *testing.B, call func() error) {
	begin := time.Now()
	err := call()
	took := time.Since(begin)
	if err != nil {
		b.Fatal(err)
	}
	w.calls, w.longest = w.calls+1, max(w.longest, took)
	if took > 5*time.Millisecond {
		w.slow++
	}
}

func (w *waits) report(b *testing.B, suffix string) {
	b.ReportMetric(w.longest.Seconds()*1e3, "longest"+suffix+"-ms")
	b.ReportMetric(float64(w.slow), "over-5ms"+suffix)
}

// BenchmarkLongestWait times each of one goroutine's embedded calls while the store
// reorganises itself. As long a run of gets afterwards shows the machine's own pauses.
func BenchmarkLongestWait(b *testing.B) {
	type entries = *cobnut.Map[int64, []byte]
	ctx, value := b.Context(), make([]byte, benchValueBytes)
	get := func(m entries, key int64) error {
		_, _, err := cobnut.AppendGet(ctx, m, value[:0], key)
		return err
	}
	fill := func(b *testing.B, w *waits, m entries, keys int64, expiry func() cobnut.Expiry) {
		for key := range keys {
			w.time(b, func() error { return m.Set(ctx, key, value, expiry()) })
		}
	}
	forever := func() (none cobnut.Expiry) { return none }

	// prepare returns the work to be timed.
	run := func(name string, prepare func(b *testing.B, m entries) func(*waits)) {
		b.Run(name, func(b *testing.B) {
			var busy, atRest waits
			var took time.Duration
			for b.Loop() {
				member := wiretest.Start(b, func(c *config.Config) { c.Limits.MemoryBytes = 4 << 30 })
				m := cobnut.MapOf[int64, []byte](member, "m")
				work := prepare(b, m)
				begin := time.Now()
				work(&busy)
				took += time.Since(begin)
				for end := time.Now().Add(time.Since(begin)); time.Now().Before(end); {
					atRest.time(b, func() error { return get(m, rand.Int64N(benchKeys)) })
				}
				require.NoError(b, member.Shutdown(ctx))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(took.Seconds()/float64(b.N), "s")
			busy.report(b, "")
			atRest.report(b, "-at-rest")
		})
	}
	run("growth", func(b *testing.B, m entries) func(*waits) {
		return func(w *waits) { fill(b, w, m, 10*benchKeys, forever) }
	})
	run("compaction", func(b *testing.B, m entries) func(*waits) {
		const keys = 3 * benchKeys
		fill(b, new(waits), m, keys, forever)
		return func(w *waits) {
			for key := range int64(keys) {
				if key%10 != 0 {
					w.time(b, func() error { _, err := m.Delete(ctx, key); return err })
				}
			}
		}
	})
	run("sweep", func(b *testing.B, m entries) func(*waits) {
		deadline := time.Now().Add(5 * time.Second)
		fill(b, new(waits), m, benchKeys, func() cobnut.Expiry { return cobnut.TTL(time.Until(deadline)) })
		time.Sleep(time.Until(deadline))
		return func(w *waits) {
			for left := benchKeys; left > 0; {
				for range 1000 {
					// Of absent keys, so that all is left to the sweep.
					w.time(b, func() error { return get(m, -1-rand.Int64N(benchKeys)) })
				}
				var err error
				left, err = m.Size(ctx)
				require.NoError(b, err)
			}
		}
	})
}

// BenchmarkCallers has GOMAXPROCS goroutines call one embedded member. Compare -cpu 1,2,4.
func BenchmarkCallers(b *testing.B) {
	ctx, m := b.Context(), cobnut.MapOf[int64, []byte](wiretest.Start(b), "m")
	for key := range int64(benchKeys) {
		require.NoError(b, m.Set(ctx, key, make([]byte, benchValueBytes)))
	}
	run := func(name string, call func(key int64, buf []byte) error) {
		b.Run(name, func(b *testing.B) {
			b.RunParallel(func(pb *testing.PB) {
				for buf := make([]byte, benchValueBytes); pb.Next(); {
					if err := call(rand.Int64N(benchKeys), buf); err != nil {
						b.Error(err)
						return
					}
				}
			})
		})
	}
	run("get", func(key int64, buf []byte) error {
		_, _, err := cobnut.AppendGet(ctx, m, buf[:0], key)
		return err
	})
	run("set", func(key int64, buf []byte) error { return m.Set(ctx, key, buf) })
}
