package e2e

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestClientIteratesAndScans(t *testing.T) {
	const entries = 5000 // several batches of each partition
	member := wiretest.Start(t, func(cfg *config.Config) { cfg.PartitionCount = 2 })
	ctx, m := t.Context(), cobnut.MapOf[int, int](wiretest.ConnectClient(t, member.Addr()), "m")
	fillNumbers(t, m, entries)
	requireNumbers(t, numbers(member, "m"), entries)
	requireNumbers(t, m, entries)

	seen := map[int]int{}
	for e, err := range m.Entries(ctx) {
		require.NoError(t, err)
		seen[e.Value]++
	}
	for key, err := range m.Keys(ctx) {
		require.NoError(t, err)
		seen[key]++
	}
	keys, keysErr := m.KeySet(ctx)
	values, valuesErr := m.Values(ctx)
	all, allErr := m.EntrySet(ctx)
	require.NoError(t, errors.Join(keysErr, valuesErr, allErr))
	for i := range entries {
		seen[keys[i]]++
		seen[values[i]]++
		seen[all[i].Key]++
	}
	for i := range entries {
		require.Equal(t, 5, seen[i], "sightings of %d", i)
	}

	found, err := m.ContainsValue(ctx, entries-1)
	require.NoError(t, err)
	require.True(t, found)
	evicted, err := m.Evict(ctx, 0)
	require.NoError(t, err)
	require.True(t, evicted)
	require.NoError(t, m.EvictAll(ctx))
	requireNumbers(t, m, 0)
}

func TestClientSetsDeadlines(t *testing.T) {
	member := wiretest.Start(t, wiretest.WithMap("m", config.Map{TimeToLive: 3 * time.Hour}))
	ctx, m := t.Context(), cobnut.MapOf[int, int](wiretest.ConnectClient(t, member.Addr()), "m")
	expect := func(key int, ttl, maxIdle time.Duration) {
		t.Helper()
		view, ok, err := m.GetEntryView(ctx, key)
		require.NoError(t, err)
		require.True(t, ok)
		require.Equal(t, [2]time.Duration{ttl, maxIdle}, [2]time.Duration{view.TimeToLive, view.MaxIdle})
		want, _, err := numbers(member, "m").GetEntryView(ctx, key)
		require.NoError(t, err)
		require.Equal(t, want, view)
	}
	require.NoError(t, m.Set(ctx, 1, 1))
	expect(1, 3*time.Hour, 0)
	require.NoError(t, m.Set(ctx, 1, 1, cobnut.TTL(0), cobnut.MaxIdle(time.Hour)))
	expect(1, 0, time.Hour)
	await(t, m.PutAsync(ctx, 1, 1, cobnut.MaxIdle(2*time.Hour)))
	expect(1, 3*time.Hour, 2*time.Hour)
	await(t, m.PutIfAbsentAsync(ctx, 2, 2, cobnut.TTL(time.Hour), cobnut.MaxIdle(time.Minute)))
	expect(2, time.Hour, time.Minute)
	_, err := m.SetTTL(ctx, 2, 5*time.Hour)
	require.NoError(t, err)
	expect(2, 5*time.Hour, 0)
}

func TestClientLocks(t *testing.T) {
	member := wiretest.Start(t)
	// The writes that wait for the lock use up all that asynchronous calls may.
	ctx, m := t.Context(), cobnut.MapOf[int, int](wiretest.ConnectClient(t, member.Addr(), func(cfg *config.Client) { cfg.Limits.CallBytes = 4 << 10 }), "m")
	held, err := m.Lock(ctx, 1)
	require.NoError(t, err)
	require.NoError(t, m.Set(held, 1, -1))
	_, taken, err := m.TryLock(ctx, 1, 0)
	require.NoError(t, err)
	stored, setErr := m.TrySet(ctx, 1, -2, 0)
	removed, deleteErr := m.TryDelete(ctx, 1, 0)
	locked, lockedErr := m.IsLocked(ctx, 1)
	require.NoError(t, errors.Join(setErr, deleteErr, lockedErr))
	require.Equal(t, []bool{false, false, false, true}, []bool{taken, stored, removed, locked})
	require.ErrorIs(t, m.Unlock(ctx, 1), cobnut.ErrNotLockOwner)

	var waiting []*cobnut.Future[struct{}]
	for {
		brief, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
		f := m.SetAsync(brief, 1, len(waiting))
		cancel()
		if isDone(f) {
			break
		}
		waiting = append(waiting, f)
		require.Less(t, len(waiting), 100, "nothing bounds the calls in flight")
	}
	require.NoError(t, m.Unlock(held, 1))
	for _, f := range waiting {
		await(t, f)
	}
	requireValue(t, m, 1, len(waiting)-1)

	_, err = m.Lock(ctx, 2, cobnut.Lease(time.Hour))
	require.NoError(t, err)
	require.NoError(t, m.ForceUnlock(ctx, 2))
	require.NoError(t, m.Set(ctx, 2, 2))
}

func TestClientRunsProcessorsAndTasks(t *testing.T) {
	add := cobnut.NewProcessor("add", func(e *cobnut.MutableEntry[int, int], n int) (int, error) {
		old, _ := e.Value()
		e.Set(old + n)
		return old + n, nil
	})
	started := make(chan struct{}, 1)
	where := cobnut.NewTask("where", func(ctx context.Context, on *cobnut.Member, linger bool) (string, error) {
		if linger {
			started <- struct{}{}
			<-ctx.Done()
		}
		return on.Self().UUID, nil
	})
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{add, where}, wiretest.FewPartitions)
	eachRouting(t, func(t *testing.T, routing wiretest.ClientOption) {
		client := wiretest.ConnectClient(t, c.Members[0].Addr(), routing)
		ctx, m, e := t.Context(), cobnut.MapOf[int, int](client, t.Name()), cobnut.ExecutorOf(client, t.Name())
		require.Equal(t, 5, await(t, add.OnKeyAsync(ctx, m, 1, 5)))
		results, err := add.OnKeys(ctx, m, []int{1, 2}, 1)
		require.NoError(t, err)
		require.ElementsMatch(t, []cobnut.Entry[int, int]{{Key: 1, Value: 6}, {Key: 2, Value: 1}}, results)
		results, err = add.OnAll(ctx, m, 1)
		require.NoError(t, err)
		require.ElementsMatch(t, []cobnut.Entry[int, int]{{Key: 1, Value: 7}, {Key: 2, Value: 2}}, results)

		futures := where.SubmitToAll(ctx, e, false)
		require.Len(t, futures, 2)
		for member, f := range futures {
			require.Equal(t, member.UUID, await(t, f))
		}
		require.Equal(t, c.Members[1].Self().UUID, await(t, where.Submit(ctx, e, cobnut.ToKeyOwner(keyOwnedBy(t, c.Members[1])), false)))

		brief, cancel := context.WithCancel(ctx)
		f := where.Submit(brief, e, cobnut.Target{}, true)
		receive(t, started)
		cancel()
		_, err = f.Wait(ctx)
		require.ErrorIs(t, err, cobnut.ErrCanceled)

		require.NoError(t, e.Shutdown(ctx))
		stopped, err := e.IsShutdown(ctx)
		require.NoError(t, err)
		require.True(t, stopped)
		_, err = where.Submit(ctx, e, cobnut.Target{}, false).Wait(ctx)
		require.ErrorIs(t, err, cobnut.ErrRejected)
	})
}

func TestClientListens(t *testing.T) {
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	eachRouting(t, func(t *testing.T, routing wiretest.ClientOption) {
		ctx, client := t.Context(), wiretest.ConnectClient(t, c.Members[0].Addr(), routing)
		onObject, objects := collect[cobnut.ObjectEvent]()
		stopObjects, err := cobnut.ListenObjects(ctx, client, onObject)
		require.NoError(t, err)
		m, object := cobnut.MapOf[int, int](client, t.Name()), cobnut.Object{Kind: cobnut.KindMap, Name: t.Name()}
		listed, err := cobnut.Objects(ctx, client)
		require.NoError(t, err)
		require.Contains(t, listed, object)
		require.Equal(t, cobnut.ObjectEvent{Object: object, Created: true}, receive(t, objects))

		onAny, all := collect[cobnut.EntryEvent[int, int]]()
		onKey, ofKey := collect[cobnut.EntryEvent[int, int]]()
		stopAll, err := m.Listen(ctx, cobnut.ListenOptions{}, onAny)
		require.NoError(t, err)
		last := keyOwnedBy(t, c.Members[1])
		_, err = m.ListenKey(ctx, last, cobnut.ListenOptions{NoValues: true}, onKey)
		require.NoError(t, err)
		for _, key := range []int{keyOwnedBy(t, c.Members[0]), last} {
			require.NoError(t, m.Set(ctx, key, 7))
			require.Equal(t, cobnut.EntryEvent[int, int]{Type: cobnut.EntryAdded, Key: key, Value: cobnut.Maybe[int]{Value: 7, OK: true}}, receive(t, all))
		}
		require.Equal(t, cobnut.EntryEvent[int, int]{Type: cobnut.EntryAdded, Key: last}, receive(t, ofKey))
		stopAll()
		require.NoError(t, m.Clear(ctx))
		require.Equal(t, cobnut.EntryEvent[int, int]{Type: cobnut.MapCleared, Count: 2}, receive(t, ofKey))
		require.Empty(t, all)
		require.NoError(t, m.Destroy(ctx))
		require.Equal(t, cobnut.ObjectEvent{Object: object}, receive(t, objects))
		stopObjects()

		topic := cobnut.TopicOf[int](client, t.Name())
		onMessage, messages := collect[cobnut.Message[int]]()
		_, err = topic.Listen(ctx, onMessage)
		require.NoError(t, err)
		require.NoError(t, errors.Join(topic.Publish(ctx, 0), topic.Publish(ctx), topic.Publish(ctx, 1, 2)))
		for want := range 3 {
			require.Equal(t, want, receive(t, messages).Value)
		}
	})
}

func TestClientOverload(t *testing.T) {
	member := wiretest.Start(t)
	ctx, direct := t.Context(), numbers(member, "m")
	held, err := direct.Lock(ctx, 1)
	require.NoError(t, err)
	open := func(timeout time.Duration) *cobnut.Map[int, int] {
		return cobnut.MapOf[int, int](wiretest.ConnectClient(t, member.Addr(), func(cfg *config.Client) {
			cfg.Calls.MaxConcurrent, cfg.Calls.BackoffTimeout = 1, timeout
		}), "m")
	}
	hasty, patient := open(-1), open(wiretest.Timeout)
	first, second := hasty.SetAsync(ctx, 1, 1), patient.SetAsync(ctx, 1, 1)
	err = hasty.Set(ctx, 2, 2)
	require.ErrorIs(t, err, cobnut.ErrOverload)
	require.ErrorContains(t, err, "hazelcast.client.max.concurrent.invocations")
	brief, cancel := context.WithTimeout(ctx, 20*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, patient.Set(brief, 2, 2), context.DeadlineExceeded)
	requireAbsent(t, direct, 2)

	require.NoError(t, direct.Unlock(held, 1))
	require.NoError(t, patient.Set(ctx, 2, 2))
	await(t, first)
	await(t, second)
	require.NoError(t, hasty.Set(ctx, 2, 2))
}

func TestClientFailsAResponseOverItsLimit(t *testing.T) {
	member := wiretest.Start(t)
	m := cobnut.MapOf[string, string](wiretest.ConnectClient(t, member.Addr(), func(cfg *config.Client) { cfg.Limits.MessageBytes = 64 << 10 }), "m")
	require.NoError(t, m.Set(t.Context(), "k", stringOfSize(100<<10)))
	_, _, err := m.Get(t.Context(), "k")
	require.ErrorIs(t, err, cobnut.ErrResultTooLarge)
	requireAbsent(t, m, "other")
}

func TestConnectSaysWhyItFailed(t *testing.T) {
	requireNoLeaks, member := watchForLeaks(t), wiretest.Start(t)
	_, err := cobnut.Connect(t.Context(), wiretest.ClientConfig(t, member.Addr(), func(cfg *config.Client) { cfg.ClusterName = "other" }))
	require.ErrorContains(t, err, `the cluster name "other" or the credentials are wrong`)
	require.NotErrorIs(t, err, context.DeadlineExceeded)

	nobody := wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	_, err = cobnut.Connect(t.Context(), wiretest.ClientConfig(t, nobody, func(cfg *config.Client) { cfg.Network.ClusterConnectTimeout = 100 * time.Millisecond }))
	require.ErrorIs(t, err, context.DeadlineExceeded)
	require.ErrorContains(t, err, nobody)

	_, err = cobnut.Connect(t.Context(), config.Client{})
	require.ErrorContains(t, err, "hz-client.cluster-name")
	require.NoError(t, member.Shutdown(t.Context()))
	requireNoLeaks()
}

func TestClientShutdownLeavesNothingBehind(t *testing.T) {
	allowed, err := affinity.Allowed()
	require.NoError(t, err)
	cpu := affinity.List{affinity.NewSet(allowed.CPUs()[0])}
	for name, option := range map[string]wiretest.ClientOption{
		"default": func(*config.Client) {},
		"pinned": func(cfg *config.Client) {
			cfg.IO.InputAffinity, cfg.IO.OutputAffinity, cfg.Threads.ResponseAffinity, cfg.IO.WriteThrough = cpu, cpu, cpu, false
		},
	} {
		t.Run(name, func(t *testing.T) {
			requireNoLeaks, ctx, member := watchForLeaks(t), t.Context(), wiretest.Start(t)
			client, err := cobnut.Connect(ctx, wiretest.ClientConfig(t, member.Addr(), option))
			require.NoError(t, err)
			m := cobnut.MapOf[string, string](client, "m")
			listener, events := collect[cobnut.EntryEvent[string, string]]()
			_, err = m.Listen(ctx, cobnut.ListenOptions{}, listener)
			require.NoError(t, err)
			require.NoError(t, m.Set(ctx, "k", "v"))
			receive(t, events)

			last := m.PutAsync(ctx, "k", "last")
			require.NoError(t, client.Shutdown(ctx))
			require.Equal(t, some("v"), await(t, last))
			requireAllFail(ctx, t, m, cobnut.ErrShutdown)
			require.NoError(t, client.Shutdown(ctx))
			require.NoError(t, member.Shutdown(ctx))
			requireNoLeaks()
		})
	}
}

func TestClientGetAndSetAllocateNothing(t *testing.T) {
	skipUnderRaceDetector(t)
	ctx, m := t.Context(), cobnut.MapOf[string, []byte](wiretest.ConnectClient(t, wiretest.Start(t).Addr()), "a name that is too long for any buffer on the stack")
	keys, buf := wiretest.Keys(1000), make([]byte, 100)
	requireNoAllocation(t, "Set and AppendGet", func(n int) (err error) {
		for i := 0; i < n/2 && err == nil; i++ {
			err = m.Set(ctx, keys[i%len(keys)], buf)
			if err == nil {
				buf, _, err = cobnut.AppendGet(ctx, m, buf[:0], keys[i%len(keys)])
			}
		}
		return err
	})
	require.Len(t, buf, 100)
}

func TestWritesThatWaitForALockDoNotHoldUpItsOwner(t *testing.T) {
	const callBytes = 4 << 10
	client := wiretest.ConnectClient(t, wiretest.Start(t).Addr(), func(cfg *config.Client) { cfg.Limits.CallBytes = callBytes })
	m := cobnut.MapOf[int, []byte](client, "m")
	ctx, cancel := context.WithTimeout(t.Context(), wiretest.Timeout)
	defer cancel()
	held, err := m.Lock(ctx, 1)
	require.NoError(t, err)
	waiting := m.SetAsync(ctx, 1, make([]byte, 10*callBytes))
	require.NoError(t, m.Set(held, 1, nil))
	_, _, err = m.Get(held, 1)
	require.NoError(t, err)

	brief, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, m.Set(brief, 1, make([]byte, 10*callBytes)), context.DeadlineExceeded)
	require.NoError(t, m.Unlock(held, 1))
	await(t, waiting)
}

func TestClientLogsIn(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, withUser("ada", "cobnuts"), withSecret("corylus avellana"))
	first := c.Members[0]
	as := func(name, password string) wiretest.ClientOption {
		return func(cfg *config.Client) { cfg.Username, cfg.Password = name, password }
	}
	for _, wrong := range []wiretest.ClientOption{as("", ""), as("ada", ""), as("ada", "filberts"), as("bo", "cobnuts")} {
		_, err := cobnut.Connect(t.Context(), wiretest.ClientConfig(t, first.Addr(), wrong))
		require.ErrorContains(t, err, "the credentials are wrong")
		require.NotErrorIs(t, err, context.DeadlineExceeded)
		require.NotRegexp(t, "filberts|cobnuts", err.Error())
	}
	require.NotRegexp(t, "filberts|cobnuts", first.Log.String())
	_, err := cobnut.Connect(t.Context(), wiretest.ClientConfig(t, wiretest.Start(t, wiretest.FewPartitions).Addr(), as("ada", "cobnuts")))
	require.ErrorContains(t, err, "the credentials are wrong", "a member without users")

	m := cobnut.MapOf[string, string](wiretest.ConnectClient(t, first.Addr(), as("ada", "cobnuts")), "m")
	require.NoError(t, m.Set(t.Context(), "k", "v"))
	c.Stop(first) // which leaves the member that the client found by itself
	requireValue(t, m, "k", "v")
}
