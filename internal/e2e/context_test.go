package e2e

import (
	"context"
	"maps"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func cancelled() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

// requireAllFail tries each kind of call: on one key, on several, on all and asynchronous.
func requireAllFail(ctx context.Context, t *testing.T, m *cobnut.Map[string, string], want error) {
	t.Helper()
	require.ErrorIs(t, m.Set(ctx, "k", "new"), want)
	require.ErrorIs(t, m.PutAll(ctx, maps.All(map[string]string{"k": "new"})), want)
	require.ErrorIs(t, m.Clear(ctx), want)
	_, _, err := m.Get(ctx, "k")
	require.ErrorIs(t, err, want)
	_, _, err = cobnut.AppendGet(ctx, m, nil, "k")
	require.ErrorIs(t, err, want)
	_, err = m.GetAll(ctx, "k")
	require.ErrorIs(t, err, want)
	_, err = m.IsEmpty(ctx)
	require.ErrorIs(t, err, want)
	_, err = m.DeleteAsync(ctx, "k").Wait(t.Context())
	require.ErrorIs(t, err, want)
}

func TestCallWithEndedContextDoesNotRun(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		m := cobnut.MapOf[string, string](wiretest.Start(t, mode), "m")
		require.NoError(t, m.Set(t.Context(), "k", "old"))
		requireAllFail(cancelled(), t, m, context.Canceled)
		expired, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
		defer cancel()
		requireAllFail(expired, t, m, context.DeadlineExceeded)
		requireValue(t, m, "k", "old")
	})
}

func TestFutureCanBeWaitedForAgain(t *testing.T) {
	m := cobnut.MapOf[string, string](wiretest.Start(t, wiretest.Spine), "m")
	untilCaughtPending(t, m, func(f *cobnut.Future[cobnut.Maybe[string]]) bool {
		_, err := f.Wait(cancelled())
		require.Equal(t, some("v"), await(t, f))
		if err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		return err != nil
	})
}

// endsOnWait is a context that ends at the moment when somebody waits for it.
type endsOnWait struct {
	context.Context
	cancel context.CancelFunc
}

func (c endsOnWait) Done() <-chan struct{} {
	c.cancel()
	return c.Context.Done()
}

func TestAbandonedCallDoesNotDisturbLaterOnes(t *testing.T) {
	m := cobnut.MapOf[string, string](wiretest.Start(t, wiretest.Spine), "m")
	large := strings.Repeat("x", 64<<10)
	deadline := time.Now().Add(wiretest.Timeout)
	for i, abandoned := 0, 0; abandoned < 100; i++ {
		require.True(t, time.Now().Before(deadline), "only %d calls stopped waiting", abandoned)
		ctx, cancel := context.WithCancel(t.Context())
		if _, _, err := m.Put(endsOnWait{ctx, cancel}, "abandoned", large); err != nil {
			require.ErrorIs(t, err, context.Canceled)
			abandoned++
		}
		cancel()
		require.NoError(t, m.Set(t.Context(), "k", strconv.Itoa(i)))
		requireValue(t, m, "k", strconv.Itoa(i))
	}
	requireValue(t, m, "abandoned", large)
}
