package cobnut_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// BenchmarkEvictingSet writes new keys to a full map, so that each write evicts.
func BenchmarkEvictingSet(b *testing.B) {
	const filling = 400_000
	for _, c := range []struct {
		name   string
		policy config.EvictionPolicy
		size   int
	}{
		{"LRU-1000", config.EvictLRU, 1000},
		{"LRU-100000", config.EvictLRU, 100_000},
		{"LFU-100000", config.EvictLFU, 100_000},
		{"LRU-memory-limit", config.EvictLRU, 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			member := wiretest.Start(b, memoryOf(32<<20), evictingMap("m", c.policy, config.EntriesPerMember, c.size))
			ctx, m, value := b.Context(), cobnut.MapOf[int, []byte](member, "m"), make([]byte, benchValueBytes)
			key := 0
			set := func() {
				key++
				if err := m.Set(ctx, key, value); err != nil {
					b.Fatal(err)
				}
			}
			for key < filling {
				set()
			}
			for b.Loop() {
				set()
			}
			held, err := m.Size(ctx)
			require.NoError(b, err)
			b.ReportMetric(float64(held), "entries")
		})
	}
}
