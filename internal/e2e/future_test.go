package e2e

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func await[T any](t *testing.T, f *cobnut.Future[T]) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), wiretest.Timeout)
	defer cancel()
	value, err := f.Wait(ctx)
	require.NoError(t, err)
	return value
}

func receive[T any](t *testing.T, ch <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-ch:
	case <-time.After(wiretest.Timeout):
		t.Fatal("nothing arrived")
	}
	return value
}

func isDone[T any](f *cobnut.Future[T]) bool {
	select {
	case <-f.Done():
		return true
	default:
		return false
	}
}

// untilCaughtPending gives try one get after another, each queued behind slow
// writes, until try reports that it met one that had not finished.
func untilCaughtPending(t *testing.T, m *cobnut.Map[string, string], try func(*cobnut.Future[cobnut.Maybe[string]]) bool) {
	t.Helper()
	large := strings.Repeat("x", 1<<20)
	for deadline := time.Now().Add(wiretest.Timeout); time.Now().Before(deadline); {
		m.SetAsync(t.Context(), "k", large)
		m.SetAsync(t.Context(), "k", "v")
		if try(m.GetAsync(t.Context(), "k")) {
			return
		}
	}
	t.Fatal("every call had already finished")
}

func some(value string) cobnut.Maybe[string] { return cobnut.Maybe[string]{Value: value, OK: true} }

func TestAsyncOperations(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		ctx, m := t.Context(), cobnut.MapOf[string, string](wiretest.Start(t, mode), "m")
		require.Zero(t, await(t, m.GetAsync(ctx, "k")))
		require.Zero(t, await(t, m.PutIfAbsentAsync(ctx, "k", "a")))
		require.Equal(t, some("a"), await(t, m.PutIfAbsentAsync(ctx, "k", "b")))
		require.Equal(t, some("a"), await(t, m.PutAsync(ctx, "k", "c")))
		require.Equal(t, some("c"), await(t, m.RemoveAsync(ctx, "k")))
		require.Zero(t, await(t, m.RemoveAsync(ctx, "k")))
		await(t, m.SetAsync(ctx, "k", "d"))
		require.Equal(t, some("d"), await(t, m.GetAsync(ctx, "k")))
		require.True(t, await(t, m.DeleteAsync(ctx, "k")))
		require.False(t, await(t, m.DeleteAsync(ctx, "k")))
	})
}

func TestFinishedFutureAnswersAtOnceAndAlwaysTheSame(t *testing.T) {
	m := cobnut.MapOf[string, string](wiretest.Start(t, wiretest.Spine), "m")
	require.NoError(t, m.Set(t.Context(), "k", "v"))
	f := m.GetAsync(t.Context(), "k")
	receive(t, f.Done())
	require.Equal(t, some("v"), await(t, m.PutAsync(t.Context(), "k", "w")))

	got, err := f.Wait(cancelled())
	require.NoError(t, err)
	require.Equal(t, some("v"), got)

	var heard cobnut.Maybe[string]
	f.OnComplete(func(value cobnut.Maybe[string], _ error) { heard = value })
	require.Equal(t, some("v"), heard)
}

func TestListenersMayBlockAndCallTheMap(t *testing.T) {
	m := cobnut.MapOf[string, string](wiretest.Start(t, wiretest.Spine), "m")
	untilCaughtPending(t, m, func(f *cobnut.Future[cobnut.Maybe[string]]) bool {
		const listeners = 3
		heard := make(chan cobnut.Maybe[string], listeners)
		for range listeners {
			f.OnComplete(func(value cobnut.Maybe[string], err error) {
				assert.NoError(t, err)
				// On the partition's own thread this would never return.
				_, err = m.ContainsKey(t.Context(), "k")
				assert.NoError(t, err)
				heard <- value
			})
		}
		pending := !isDone(f)
		for range listeners {
			require.Equal(t, some("v"), receive(t, heard))
		}
		return pending
	})
}

func TestFutureCarriesErrors(t *testing.T) {
	ctx, member := t.Context(), wiretest.Start(t)
	_, err := cobnut.MapOf[string, func()](member, "m").SetAsync(ctx, "k", func() {}).Wait(ctx)
	require.ErrorIs(t, err, cobnut.ErrSerialization)

	require.NoError(t, embedded(t, member, "m").Set(ctx, "k", "text"))
	heard := make(chan error, 1)
	cobnut.MapOf[string, int](member, "m").GetAsync(ctx, "k").OnComplete(func(_ cobnut.Maybe[int], err error) { heard <- err })
	require.ErrorIs(t, receive(t, heard), cobnut.ErrSerialization)
}

func TestFutureWhoseCodecPanickedNeverReportsSuccess(t *testing.T) {
	ctx := t.Context()
	m := cobnut.MapOf[string, string](wiretest.Start(t), "m").WithValueCodec(cobnut.Codec[string]{
		Append: func(dst []byte, v string) ([]byte, error) { return append(dst, v...), nil },
		Decode: func([]byte) (string, error) { panic("a fault in the codec") },
	})
	require.NoError(t, m.Set(ctx, "k", "v"))
	f := m.GetAsync(ctx, "k")
	require.PanicsWithValue(t, "a fault in the codec", func() { _, _ = f.Wait(ctx) })
	_, err := f.Wait(ctx)
	require.ErrorIs(t, err, cobnut.ErrSerialization)
}
