package cobnut_test

import (
	"context"
	"iter"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func onMemberAndClient(t *testing.T, f func(*testing.T, cobnut.Grid)) {
	t.Run("member", func(t *testing.T) { f(t, wiretest.Start(t)) })
	t.Run("client", func(t *testing.T) { f(t, wiretest.ConnectClient(t, wiretest.Start(t).Addr())) })
}

func TestPipelineStreamsResultsInOrder(t *testing.T) {
	const calls, depth = 5000, 16
	onMemberAndClient(t, func(t *testing.T, g cobnut.Grid) {
		ctx, m := t.Context(), cobnut.MapOf[int, int](g, "m")
		require.NoError(t, m.PutAll(ctx, func(yield func(int, int) bool) {
			for key := 0; key < calls && yield(key, key); {
				key++
			}
		}))
		p, taken := cobnut.NewPipeline[cobnut.Maybe[int]](depth), 0
		take := func(results iter.Seq2[cobnut.Maybe[int], error]) {
			for value, err := range results {
				require.NoError(t, err)
				require.Equal(t, taken, value.Value)
				taken++
			}
		}
		for key := range calls {
			require.NoError(t, p.Add(ctx, func() *cobnut.Future[cobnut.Maybe[int]] { return m.GetAsync(ctx, key) }))
			take(p.Ready())
			require.LessOrEqual(t, key+1-taken, depth, "results that the pipeline holds")
		}
		take(p.Results(ctx))
		require.Equal(t, calls, taken)
	})
}

func TestPipelineBlocksAtItsDepth(t *testing.T) {
	const depth = 3
	onMemberAndClient(t, func(t *testing.T, g cobnut.Grid) {
		ctx, m := t.Context(), cobnut.MapOf[int, int](g, "m")
		held, err := m.Lock(ctx, 0)
		require.NoError(t, err)
		p, started := cobnut.NewPipeline[cobnut.Maybe[int]](depth), 0
		put := func() *cobnut.Future[cobnut.Maybe[int]] {
			started++
			return m.PutAsync(ctx, 0, started)
		}
		for range depth {
			require.NoError(t, p.Add(ctx, put))
		}
		brief, cancel := context.WithTimeout(ctx, 20*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, p.Add(brief, put), context.DeadlineExceeded)
		require.Equal(t, depth, started)
		for old, err := range p.Ready() {
			t.Fatal("a result came early:", old, err)
		}
		var errs []error
		for _, err := range p.Results(brief) {
			errs = append(errs, err)
		}
		require.Equal(t, []error{context.DeadlineExceeded}, errs)

		cancelled, cancelNow := context.WithCancel(ctx)
		cancelNow()
		require.NoError(t, m.Unlock(held, 0))
		require.NoError(t, p.Add(ctx, func() *cobnut.Future[cobnut.Maybe[int]] { return m.GetAsync(cancelled, 0) }))
		require.NoError(t, p.Add(ctx, put))
		var olds []int
		errs = nil
		for old, err := range p.Results(ctx) {
			olds, errs = append(olds, old.Value), append(errs, err)
		}
		require.Equal(t, []int{0, 1, 2, 0, 3}, olds)
		require.Equal(t, []error{nil, nil, nil, context.Canceled, nil}, errs)
	})
}

func TestPipelineNeedsADepth(t *testing.T) {
	require.PanicsWithValue(t, "cobnut: the depth of a pipeline must be positive", func() { cobnut.NewPipeline[int](0) })
}
