package e2e

import (
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// writeBack calls the member that it runs on until that fails.
var writeBack = cobnut.NewTask("write back", func(ctx context.Context, on *cobnut.Member, times int) (_ struct{}, err error) {
	for m := cobnut.MapOf[int, int](on, "tasks"); times > 0 && err == nil; times-- {
		err = m.Set(ctx, times, times)
	}
	return struct{}{}, err
})

func firstError[T any](results iter.Seq2[T, error]) error {
	for _, err := range results {
		if err != nil {
			return err
		}
	}
	return nil
}

// everyKindOfCall returns calls on member that succeed while it runs. None has a
// deadline, so only the member can end them.
func everyKindOfCall(t *testing.T, member wiretest.Member, acknowledge func(key int)) map[string]func(i int) error {
	const keys = 100
	ctx, m, written := context.Background(), numbers(member, "m"), numbers(member, "written")
	native, object := openNear[int, int](t, member, "native"), openNear[int, int](t, member, "object")
	topic, executor := cobnut.TopicOf[int](member, "t"), cobnut.ExecutorOf(member, "e")
	fillNumbers(t, m, keys)
	fillNumbers(t, native, keys)
	contend := func(int) error {
		held, err := m.Lock(ctx, -1)
		if err != nil {
			return err
		}
		return m.Unlock(held, -1)
	}
	return map[string]func(int) error{
		"set": func(i int) error {
			err := written.Set(ctx, 2*i, i)
			if err == nil {
				acknowledge(2 * i)
			}
			return err
		},
		"pipeline": func(i int) (first error) {
			p := cobnut.NewPipeline[struct{}](8)
			for n := i * keys; n < (i+1)*keys; n++ {
				assert.NoError(t, p.Add(ctx, func() *cobnut.Future[struct{}] { return written.SetAsync(ctx, 2*n+1, n) }))
			}
			n := i * keys
			for _, err := range p.Results(ctx) {
				if err == nil {
					acknowledge(2*n + 1)
				} else if first == nil {
					first = err
				}
				n++
			}
			return first
		},
		"put all":           func(i int) error { return m.PutAll(ctx, maps.All(map[int]int{1: i, 2: i, 3: i})) },
		"clear":             func(int) error { return numbers(member, "cleared").Clear(ctx) },
		"iteration":         func(int) error { return firstError(m.Entries(ctx)) },
		"processor":         func(i int) error { return errOf(nearSetter.OnAll(ctx, m, i)) },
		"lock":              contend,
		"lock's rival":      contend,
		"publish":           func(i int) error { return topic.Publish(ctx, i) },
		"native near cache": func(i int) error { return readAndWrite(native, i%keys) },
		"object near cache": func(i int) error { return readAndWrite(object, i%keys) },
		"listen": func(int) error {
			cancel, err := m.Listen(ctx, cobnut.ListenOptions{}, func(e numberEvent) { _, _, _ = m.Get(ctx, e.Key) })
			if err == nil {
				cancel()
			}
			return err
		},
		"tasks": func(int) (first error) {
			for _, f := range writeBack.SubmitToAll(ctx, executor, 10) {
				first = errors.Join(first, errOf(f.Wait(ctx)))
			}
			return first
		},
	}
}

func readAndWrite(m *cobnut.Map[int, int], key int) error {
	for range 100 {
		if _, _, err := m.Get(context.Background(), key); err != nil {
			return err
		}
	}
	return m.Set(context.Background(), key, key)
}

// callsThatWait returns calls for a lock that is never released.
func callsThatWait(t *testing.T, holder, member wiretest.Member, key int) []func() error {
	ctx, m := context.Background(), numbers(member, "locked")
	_, err := numbers(holder, "locked").Lock(ctx, key)
	require.NoError(t, err)
	queued := m.SetAsync(ctx, key, 1)
	return []func() error{
		func() error { return errOf(queued.Wait(ctx)) },
		func() error { return m.Set(ctx, key, 1) },
		func() error { return errOf(m.Lock(ctx, key)) },
		func() error { return errOf(m.TrySet(ctx, key, 1, time.Hour)) },
		func() error { return errOf(nearSetter.OnKey(ctx, m, key, 1)) },
	}
}

func TestShutdownEndsEveryKindOfCall(t *testing.T) {
	for name, c := range map[string]struct {
		size int
		end  func(*wiretest.Cluster, ...wiretest.Member)
	}{
		"alone":           {1, (*wiretest.Cluster).Stop},
		"alone, at once":  {1, (*wiretest.Cluster).Crash},
		"in two":          {2, (*wiretest.Cluster).Stop},
		"in two, at once": {2, (*wiretest.Cluster).Crash},
	} {
		requireNoLeaks := watchForLeaks(t)
		t.Run(name, func(t *testing.T) {
			cluster := wiretest.StartClusterWith(t, c.size, []cobnut.Handler{writeBack, nearSetter}, wiretest.FewPartitions, nearOnMember, vast)
			oldest, member := cluster.Members[0], youngest(cluster)
			var (
				mu           sync.Mutex
				acknowledged []int
				running      atomic.Int64
				stopped      atomic.Bool
				warm         sync.WaitGroup
			)
			start := func(f func()) {
				running.Add(1)
				go func() {
					defer running.Add(-1)
					f()
				}()
			}
			requireKnown := func(what string, err error) {
				known := []error{cobnut.ErrShutdown, cobnut.ErrIndeterminate, cobnut.ErrMemberLeft, cobnut.ErrHandler}
				assert.True(t, slices.ContainsFunc(known, func(k error) bool { return errors.Is(err, k) }), "%s: %v", what, err)
			}
			for _, key := range slices.Compact([]int{keyOwnedBy(t, oldest), keyOwnedBy(t, member)}) {
				for _, call := range callsThatWait(t, oldest, member, key) {
					start(func() { requireKnown("a wait for a lock", call()) })
				}
			}
			for what, call := range everyKindOfCall(t, member, func(key int) {
				mu.Lock()
				defer mu.Unlock()
				acknowledged = append(acknowledged, key)
			}) {
				warm.Add(1)
				start(func() {
					assert.NoError(t, call(0), what)
					warm.Done()
					// The calls go on after the first failure, while memory is unmapped.
					for i, last := 1, false; !last; i++ {
						last = stopped.Load()
						if err := call(i); last {
							assert.ErrorIs(t, err, cobnut.ErrShutdown, what)
						} else if err != nil {
							requireKnown(what, err)
							time.Sleep(wiretest.Tick / 10)
						}
					}
				})
			}

			warm.Wait()
			c.end(cluster, member)
			stopped.Store(true)
			require.Eventually(t, func() bool { return running.Load() == 0 }, wiretest.Timeout, wiretest.Tick, "a call never returned")
			for _, survivor := range cluster.Members {
				for _, key := range acknowledged {
					requireValue(t, numbers(survivor, "written"), key, key/2)
				}
			}
		})
		requireNoLeaks()
	}
}

// The Node and Python clients fail a write that was refused on a connection which then closes.
func TestShutdownRefusesNothingToAClientThatAwaitsItsReplies(t *testing.T) {
	for _, clientType := range []string{"NJS", "PYH"} {
		t.Run(clientType, func(t *testing.T) {
			cluster := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
			stays, stops := cluster.Members[0], cluster.Members[1]
			hello := wiretest.Hello("dev")
			hello.ClientType = []byte(clientType)
			client := wiretest.Dial(t, stops.Self().Addr)
			client.Authenticate(hello)
			client.Call(&protocol.ClientAddClusterViewListenerRequest{}, wiretest.NoPartition)
			stopped := make(chan error, 1)
			go func() { stopped <- stops.Shutdown(context.Background()) }()

			// The client writes until it is told that the member has gone. One more reply must follow that.
			written := 0
			for listed := true; listed; written++ {
				key := wiretest.Data(written)
				id := client.Queue(&protocol.MapSetRequest{Name: []byte("m"), Key: key, Value: key, TTL: -1}, client.PartitionOf(key))
				client.Flush()
				m := client.Next()
				for ; wiretest.IsEvent(m); m = client.Next() {
					var list protocol.MembersViewEvent
					if m.Type() == protocol.MembersViewEventType {
						require.NoError(t, list.Decode(m))
						listed = slices.ContainsFunc(list.MemberInfos, func(m protocol.MemberInfo) bool { return m.UUID == client.Welcome.MemberUUID })
					}
				}
				require.Equal(t, id, m.CorrelationID())
				require.NotEqual(t, protocol.ErrorType, m.Type(), "write %d was refused", written)
			}
			client.AwaitClose()
			require.NoError(t, <-stopped)
			for key := range written {
				requireValue(t, numbers(stays, "m"), key, key)
			}
		})
	}
}
