package cobnut_test

import (
	"iter"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

// BenchmarkPipeline is one goroutine's gets from a member process, 100 deep and
// one at a time.
func BenchmarkPipeline(b *testing.B) {
	const depth = 100
	type result = cobnut.Maybe[[]byte]
	_, addr := startMemberProcess(b)
	ctx, m := b.Context(), cobnut.MapOf[string, []byte](connectClient(b, addr), "m")
	keys, value := makeKeys(benchKeys), make([]byte, benchValueBytes)
	require.NoError(b, m.PutAll(ctx, func(yield func(string, []byte) bool) {
		for i := 0; i < len(keys) && yield(keys[i], value); {
			i++
		}
	}))
	take := func(results iter.Seq2[result, error]) {
		for got, err := range results {
			if err != nil || !got.OK {
				b.Fatal(got, err)
			}
		}
	}
	p := cobnut.NewPipeline[result](depth)
	versus(b, 10_000, func(n int) {
		for range n {
			if err := p.Add(ctx, func() *cobnut.Future[result] { return m.GetAsync(ctx, keys[rand.N(len(keys))]) }); err != nil {
				b.Fatal(err)
			}
			take(p.Ready())
		}
		take(p.Results(ctx))
	}, "sync", func(n int) {
		for range n {
			if _, ok, err := m.Get(ctx, keys[rand.N(len(keys))]); err != nil || !ok {
				b.Fatal(ok, err)
			}
		}
	})
}
