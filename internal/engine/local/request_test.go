package local

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// The operations of a type that exists only here.
const (
	write store.Kind = iota + 1
	unlock
	take
)

// bench is a pool whose calls finish only when the test says so.
type bench struct {
	*Pool
	object  *store.Object
	started chan *call.Call
}

func newBench(t *testing.T, cfg Config) *bench {
	registry := store.NewRegistry(store.Config{Partitions: 7, KeyBytes: 100, ValueBytes: 100, ResultBytes: 100, Types: []store.Type{{
		Operations: []store.Operation{
			{Kind: write, Label: "write", Traits: store.ByKey | store.Writes | store.RespectsLocks},
			{Kind: unlock, Label: "unlock", Traits: store.ByKey | store.Writes | store.Repeatable},
			{Kind: take, Label: "take", Traits: store.AtHome | store.Writes | store.MayWait},
		},
	}}})
	object, err := registry.Open(0, []byte("o"))
	require.NoError(t, err)
	b, self := &bench{object: object, started: make(chan *call.Call, 10)}, &Identity{UUID: uuid.New(), Incarnation: 3}
	cfg.Partitions, cfg.NewStarter, cfg.Self = 7, func() Starter { return b }, func() *Identity { return self }
	b.Pool = &Pool{Config: cfg}
	return b
}

func (*bench) NewCall() *call.Call { return new(call.Call) }
func (*bench) Flush()              {}

func (b *bench) Start(_ context.Context, c *call.Call) {
	c.Keep(false)
	b.started <- c
}

func (b *bench) request(kind store.Kind) *Request {
	r := b.NewRequest()
	r.Call.Op = store.Op{Kind: kind, Object: b.object, Key: append(serial.AppendHeader(nil, 1), 'k')}
	return r
}

// do returns once the request's goroutine is blocked or done.
func (b *bench) do(ctx context.Context, kind store.Kind) <-chan error {
	r, done := b.request(kind), make(chan error, 1)
	go func() {
		defer r.Release()
		done <- r.Do(ctx)
	}()
	synctest.Wait()
	return done
}

func finish(c *call.Call, err error) {
	thread := new(call.Pool).NewThread()
	c.Fail(&thread, err)
}

type results chan store.Result

func (r results) Receive(result store.Result) { r <- result }

func TestACallIsRoutedSignedAndCountedUntilItFinishes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{Limiter: &Limiter{Most: 1}})
		done := b.do(t.Context(), write)
		c := <-b.started
		require.Equal(t, partition.Of(c.Key.PartitionHash(), 7), c.Partition)
		require.Equal(t, *b.Self(), Identity{c.Caller, c.Incarnation})
		require.Empty(t, done)
		require.ErrorIs(t, <-b.do(t.Context(), write), fault.Overload)

		finish(c, fault.Timeout)
		require.ErrorIs(t, <-done, fault.Timeout)
		require.False(t, b.Limiter.Full())
	})
}

func TestACallWhoseContextHasEndedNeverStarts(t *testing.T) {
	b, received := newBench(t, Config{BudgetBytes: 1}), make(results, 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, b.request(write).Do(ctx), context.Canceled)
	require.ErrorIs(t, b.DoIn(ctx, *b.request(write).Call).Err, context.Canceled)
	b.request(write).Go(ctx, received)
	require.ErrorIs(t, (<-received).Err, context.Canceled)
	require.Empty(t, b.started)
}

func TestAbandonedCallsAreBoundedButLetAnUnlockPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{AbandonedBytes: 1, AbandonedProperty: "the.bound"})
		ctx, cancel := context.WithCancel(t.Context())
		done := b.do(ctx, write)
		abandoned := <-b.started
		cancel()
		require.ErrorIs(t, <-done, context.Canceled)
		require.True(t, abandoned.Cancellation.Cancelled())
		require.ErrorContains(t, <-b.do(t.Context(), write), "the.bound")

		done = b.do(t.Context(), unlock)
		finish(<-b.started, nil)
		require.NoError(t, <-done)
		require.Equal(t, write, abandoned.Kind, "the abandoned call was not used again")

		finish(abandoned, nil)
		done = b.do(t.Context(), write)
		finish(<-b.started, nil)
		require.NoError(t, <-done)
	})
}

func TestACancelledTakeWaitsToLearnWhetherItRan(t *testing.T) {
	for name, c := range map[string]struct{ outcome, want error }{
		"it ran":         {nil, nil},
		"it did not":     {fault.Shutdown, context.Canceled},
		"nobody can say": {fault.Indeterminate, fault.Indeterminate},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, Config{})
				ctx, cancel := context.WithCancel(t.Context())
				done := b.do(ctx, take)
				cancel()
				synctest.Wait()
				require.Empty(t, done)
				started := <-b.started
				require.True(t, started.Cancellation.Cancelled())
				finish(started, c.outcome)
				require.ErrorIs(t, <-done, c.want)
			})
		})
	}
}

func TestAsynchronousCallsWaitForTheirBudget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, received := newBench(t, Config{BudgetBytes: 1}), make(results, 2)
		b.request(write).Go(t.Context(), received)
		first := <-b.started
		go b.request(write).Go(t.Context(), received)
		time.Sleep(time.Second)
		require.Empty(t, b.started)

		first.Result.Data = []byte("old value")
		finish(first, nil)
		finish(<-b.started, nil)
		require.Equal(t, "old value", string((<-received).Data))
		require.Equal(t, store.Result{}, <-received)
	})
}
