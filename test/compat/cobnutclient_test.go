package compat

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// ownClient is Cobnut's own Go client, with its scenarios.
type ownClient struct{ *cobnut.Client }

const ownTimeout = time.Minute

// TestCompatOwnClient runs against Hazelcast whatever the peer is: the root package
// tests the client against Cobnut.
func TestCompatOwnClient(t *testing.T) {
	t.Run("OwnClient", func(t *testing.T) {
		members := server.Hazelcast(t).StartCluster(t, 2)
		for name, smart := range map[string]bool{"smart": true, "single": false} {
			t.Run(name, func(t *testing.T) {
				c := connectOwn(t, smart, members[0])
				require.Len(t, c.Members(), 2)
				t.Run("Entries", c.entries)
				t.Run("Scans", c.scans)
				t.Run("Expiry", c.expiry)
				t.Run("Locks", c.locks)
				t.Run("Events", c.events)
				t.Run("Objects", c.objects)
				t.Run("Pipeline", c.pipeline)
			})
		}
		t.Run("Crash", func(t *testing.T) { connectOwn(t, true, members[0]).crash(t, members[0]) })
	})
}

func connectOwn(t *testing.T, smart bool, member *server.Server) ownClient {
	cfg := config.DefaultClient()
	cfg.Network.Addresses, cfg.Network.SmartRouting = []string{member.Addr()}, smart
	cfg.Network.ConnectTimeout, cfg.Logger = ownTimeout, slog.New(slog.NewTextHandler(t.Output(), nil))
	c, err := cobnut.Connect(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, c.Shutdown(context.Background())) })
	return ownClient{c}
}

// outcome is what a call returned, in a form that can be compared.
type outcome[T any] struct {
	Value T
	Err   error
}

func outcomeOf[T any](value T, err error) outcome[T] { return outcome[T]{value, err} }

func maybeOf(value int, ok bool, err error) outcome[cobnut.Maybe[int]] {
	return outcomeOf(cobnut.Maybe[int]{Value: value, OK: ok}, err)
}

func (o outcome[T]) is(t *testing.T, want T) {
	t.Helper()
	require.NoError(t, o.Err)
	require.Equal(t, want, o.Value)
}

func just(value int) cobnut.Maybe[int] { return cobnut.Maybe[int]{Value: value, OK: true} }

func nextOf[T any](t *testing.T, ch <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-ch:
	case <-time.After(ownTimeout):
		t.Fatal("nothing arrived")
	}
	return value
}

// identity maps each of from..to-1 to itself.
func identity(from, to int) map[int]int {
	entries := map[int]int{}
	for i := from; i < to; i++ {
		entries[i] = i
	}
	return entries
}

func (c ownClient) open(t *testing.T) (context.Context, *cobnut.Map[int, int]) {
	return t.Context(), cobnut.MapOf[int, int](c, t.Name())
}

func (c ownClient) entries(t *testing.T) {
	ctx, m := c.open(t)
	var none cobnut.Maybe[int]
	maybeOf(m.Get(ctx, 1)).is(t, none)
	maybeOf(m.Put(ctx, 1, 10)).is(t, none)
	maybeOf(m.PutIfAbsent(ctx, 1, 11)).is(t, just(10))
	maybeOf(m.Replace(ctx, 1, 12)).is(t, just(10))
	outcomeOf(m.ReplaceIfSame(ctx, 1, 12, 13)).is(t, true)
	outcomeOf(m.RemoveIfSame(ctx, 1, 12)).is(t, false)
	outcomeOf(m.ContainsKey(ctx, 1)).is(t, true)
	outcomeOf(m.ContainsValue(ctx, 13)).is(t, true)
	maybeOf(m.Remove(ctx, 1)).is(t, just(13))
	require.NoError(t, m.PutAll(ctx, maps.All(identity(0, 3))))
	outcomeOf(m.Delete(ctx, 0)).is(t, true)
	outcomeOf(m.Evict(ctx, 1)).is(t, true)
	outcomeOf(m.GetAll(ctx, 0, 1, 2)).is(t, []cobnut.Entry[int, int]{{Key: 2, Value: 2}})
	require.NoError(t, m.EvictAll(ctx))
	outcomeOf(m.IsEmpty(ctx)).is(t, true)
}

// scans keeps its keys in one partition, whose table grows under the iterator.
func (c ownClient) scans(t *testing.T) {
	const entries = 2500
	ctx, spread := c.open(t)
	m, want := cobnut.PartitionBy(spread, func(int) string { return "one" }), slices.Sorted(maps.Keys(identity(0, entries)))
	require.NoError(t, m.PutAll(ctx, maps.All(identity(0, entries))))
	outcomeOf(m.Size(ctx)).is(t, entries)
	keys, keysErr := m.KeySet(ctx)
	values, valuesErr := m.Values(ctx)
	all, allErr := m.EntrySet(ctx)
	require.NoError(t, errors.Join(keysErr, valuesErr, allErr))
	require.Equal(t, want, slices.Sorted(slices.Values(keys)))
	require.Equal(t, want, slices.Sorted(slices.Values(values)))
	require.Len(t, all, entries)

	keys, values = nil, nil
	for key, err := range m.Keys(ctx) {
		require.NoError(t, err)
		keys = append(keys, key)
	}
	require.Equal(t, want, slices.Sorted(slices.Values(keys)))
	for e, err := range m.Entries(ctx) {
		require.NoError(t, err)
		if values == nil {
			require.NoError(t, m.PutAll(ctx, maps.All(identity(entries, 4*entries))))
		}
		if e.Value < entries {
			values = append(values, e.Value)
		}
	}
	require.Equal(t, want, slices.Sorted(slices.Values(values)))
}

func (c ownClient) expiry(t *testing.T) {
	ctx, m := c.open(t)
	require.NoError(t, m.Set(ctx, 1, 1, cobnut.TTL(2*time.Hour), cobnut.MaxIdle(time.Hour)))
	view, ok, err := m.GetEntryView(ctx, 1)
	outcomeOf(ok, err).is(t, true)
	require.Equal(t, []time.Duration{2 * time.Hour, time.Hour}, []time.Duration{view.TimeToLive, view.MaxIdle})
	require.WithinDuration(t, time.Now().Add(time.Hour), view.Expires, ownTimeout)
	outcomeOf(m.SetTTL(ctx, 1, time.Second)).is(t, true)
	require.Eventually(t, func() bool {
		present, err := m.ContainsKey(ctx, 1)
		return err == nil && !present
	}, ownTimeout, 100*time.Millisecond)
}

func (c ownClient) locks(t *testing.T) {
	ctx, m := c.open(t)
	held, err := m.Lock(ctx, 1)
	require.NoError(t, err)
	outcomeOf(m.IsLocked(ctx, 1)).is(t, true)
	outcomeOf(m.TrySet(ctx, 1, 1, 0)).is(t, false)
	outcomeOf(m.TrySet(held, 1, 2, 0)).is(t, true)
	outcomeOf(m.TryDelete(ctx, 1, 0)).is(t, false)
	require.ErrorIs(t, m.Unlock(ctx, 1), cobnut.ErrNotLockOwner)

	locked := make(chan error, 1)
	go func() {
		_, err := m.Lock(ctx, 1, cobnut.Lease(time.Hour))
		locked <- err
	}()
	require.Never(t, func() bool { return len(locked) > 0 }, 300*time.Millisecond, 10*time.Millisecond, "a lock did not wait")
	require.NoError(t, m.Unlock(held, 1))
	require.NoError(t, nextOf(t, locked))
	require.NoError(t, m.ForceUnlock(ctx, 1))
	outcomeOf(m.IsLocked(ctx, 1)).is(t, false)
}

func (c ownClient) events(t *testing.T) {
	type event = cobnut.EntryEvent[int, int]
	const keys = 20 // some for each member
	ctx, m := c.open(t)
	all, ofKey := make(chan event, 100), make(chan event, 100)
	_, err := m.Listen(ctx, cobnut.ListenOptions{}, func(e event) { all <- e })
	require.NoError(t, err)
	_, err = m.ListenKey(ctx, 3, cobnut.ListenOptions{Types: cobnut.EntryUpdated}, func(e event) { ofKey <- e })
	require.NoError(t, err)
	for key := range keys {
		require.NoError(t, m.Set(ctx, key, 1))
		require.Equal(t, event{Type: cobnut.EntryAdded, Key: key, Value: just(1)}, nextOf(t, all))
	}
	require.NoError(t, m.Set(ctx, 3, 2))
	require.Equal(t, event{Type: cobnut.EntryUpdated, Key: 3, Value: just(2), Old: just(1)}, nextOf(t, ofKey))
	require.Equal(t, cobnut.EntryUpdated, nextOf(t, all).Type)
	require.NoError(t, m.Clear(ctx))
	require.Equal(t, event{Type: cobnut.MapCleared, Count: keys}, nextOf(t, all))

	topic, messages := cobnut.TopicOf[int](c, t.Name()), make(chan int, 100)
	_, err = topic.Listen(ctx, func(m cobnut.Message[int]) { messages <- m.Value })
	require.NoError(t, err)
	require.NoError(t, errors.Join(topic.Publish(ctx, 0), topic.Publish(ctx, 1, 2)))
	require.ElementsMatch(t, []int{0, 1, 2}, []int{nextOf(t, messages), nextOf(t, messages), nextOf(t, messages)})
}

func (c ownClient) objects(t *testing.T) {
	object, events := cobnut.Object{Kind: cobnut.KindMap, Name: t.Name()}, make(chan cobnut.ObjectEvent, 100)
	stop, err := cobnut.ListenObjects(t.Context(), c, func(e cobnut.ObjectEvent) {
		if e.Object == object {
			events <- e
		}
	})
	require.NoError(t, err)
	defer stop()
	ctx, m := c.open(t)
	require.True(t, nextOf(t, events).Created)
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		listed, err := cobnut.Objects(ctx, c)
		require.NoError(t, err)
		require.Contains(t, listed, object)
	}, ownTimeout, 100*time.Millisecond)
	require.NoError(t, m.Destroy(ctx))
	require.False(t, nextOf(t, events).Created)

	e := cobnut.ExecutorOf(c, t.Name())
	outcomeOf(e.IsShutdown(ctx)).is(t, false)
	task := cobnut.NewTask("unknown", func(context.Context, *cobnut.Member, int) (int, error) { return 0, nil })
	_, err = task.Submit(ctx, e, cobnut.Target{}, 1).Wait(ctx)
	require.ErrorIs(t, err, cobnut.ErrNoHandler)
}

func (c ownClient) pipeline(t *testing.T) {
	const calls, keys = 2000, 10
	ctx, m := c.open(t)
	p, taken := cobnut.NewPipeline[cobnut.Maybe[int]](100), 0
	for i := range calls {
		require.NoError(t, p.Add(ctx, func() *cobnut.Future[cobnut.Maybe[int]] { return m.PutAsync(ctx, i%keys, 1+i/keys) }))
	}
	for old, err := range p.Results(ctx) {
		outcomeOf(old.Value, err).is(t, taken/keys)
		taken++
	}
	require.Equal(t, calls, taken)
}

func (c ownClient) crash(t *testing.T, victim *server.Server) {
	const entries = 500
	ctx, m := c.open(t)
	require.NoError(t, m.PutAll(ctx, maps.All(identity(0, entries))))
	victim.Kill(t)
	for key := range entries {
		maybeOf(m.Get(ctx, key)).is(t, just(key))
	}
	require.Eventually(t, func() bool { return len(c.Members()) == 1 }, ownTimeout, 100*time.Millisecond)
}
