package e2e

import (
	"context"
	"encoding/hex"
	"errors"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

var whereTask = cobnut.NewTask("where", func(_ context.Context, on *cobnut.Member, _ struct{}) (string, error) {
	return on.Self().UUID, nil
})

// gatedTask returns its argument once it is let through, or else when its context ends.
type gatedTask struct {
	*cobnut.Task[int, int]
	started, interrupted chan int
	gate                 chan struct{}
}

func newGatedTask() *gatedTask {
	g := &gatedTask{started: make(chan int, 100), interrupted: make(chan int, 100), gate: make(chan struct{})}
	g.Task = cobnut.NewTask("gated", func(ctx context.Context, _ *cobnut.Member, n int) (int, error) {
		g.started <- n
		select {
		case <-g.gate:
		case <-ctx.Done():
			g.interrupted <- n
		}
		return n, nil
	})
	return g
}

func withExecutor(name string, poolSize, queueCapacity int) wiretest.Option {
	return func(cfg *config.Config) {
		e := config.DefaultExecutor()
		e.PoolSize, e.QueueCapacity = poolSize, queueCapacity
		cfg.Executors = map[string]config.Executor{name: e}
	}
}

func taskOutcome[R any](t *testing.T, f *cobnut.Future[R]) (R, error) {
	ctx, cancel := context.WithTimeout(t.Context(), wiretest.Timeout)
	defer cancel()
	return f.Wait(ctx)
}

func requireTaskResult[R any](t *testing.T, want R, f *cobnut.Future[R]) {
	t.Helper()
	got, err := taskOutcome(t, f)
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func requireTaskError[R any](t *testing.T, want error, f *cobnut.Future[R], parts ...string) {
	t.Helper()
	_, err := taskOutcome(t, f)
	require.ErrorIs(t, err, want)
	for _, part := range parts {
		require.ErrorContains(t, err, part)
	}
}

func TestTasksRunOnTheirTargets(t *testing.T) {
	eachClusterSize(t, []cobnut.Handler{whereTask}, func(t *testing.T, c *wiretest.Cluster) {
		ctx, lite, none := t.Context(), c.Add(wiretest.Lite), struct{}{}
		c.AwaitSafe()
		e := cobnut.ExecutorOf(lite, "e")
		for key := range 20 {
			requireTaskResult(t, locate(t, lite, key).Owner.UUID, whereTask.Submit(ctx, e, cobnut.ToKeyOwner(key), none))
		}
		ran := map[string]bool{}
		for range 100 {
			where, err := taskOutcome(t, whereTask.Submit(ctx, e, cobnut.Target{}, none))
			require.NoError(t, err)
			ran[where] = true
		}
		require.Len(t, ran, len(c.Members)-1)
		require.NotContains(t, ran, lite.Self().UUID)
		all := whereTask.SubmitToAll(ctx, e, none)
		require.Len(t, all, len(c.Members))
		for m, f := range all {
			requireTaskResult(t, m.UUID, f)
		}
		for _, nobody := range []cobnut.MemberInfo{{}, {UUID: uuid.NewString()}} {
			requireTaskError(t, cobnut.ErrNotMember, whereTask.Submit(ctx, e, cobnut.ToMember(nobody), none))
		}
		requireTaskError(t, cobnut.ErrNoHandler, newGatedTask().Submit(ctx, e, cobnut.Target{}, 1), `"gated"`, "cobnut.Start")
	})
}

// eachTaskPath runs f with an executor of one worker and two places in its queue, here and on another member.
func eachTaskPath(t *testing.T, f func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, c *wiretest.Cluster)) {
	t.Parallel()
	for name, size := range map[string]int{"local": 1, "remote": 2} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			task := newGatedTask()
			c := wiretest.StartClusterWith(t, size, []cobnut.Handler{task, whereTask}, wiretest.FewPartitions, withExecutor("e", 1, 2))
			f(t, task, cobnut.ExecutorOf(c.Members[0], "e"), cobnut.ToMember(youngest(c).Self()), c)
		})
	}
}

func TestAFullExecutorRejectsAndHoldsUpNoOther(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, c *wiretest.Cluster) {
		ctx := t.Context()
		futures := []*cobnut.Future[int]{task.Submit(ctx, e, to, 0), task.Submit(ctx, e, to, 1), task.Submit(ctx, e, to, 2)}
		requireTaskError(t, cobnut.ErrRejected, task.Submit(ctx, e, to, 3), "queue-capacity")
		requireTaskResult(t, youngest(c).Self().UUID, whereTask.Submit(ctx, cobnut.ExecutorOf(c.Members[0], "other"), to, struct{}{}))
		for n, f := range futures {
			require.Equal(t, n, receive(t, task.started))
			require.Empty(t, task.started, "the pool has one worker")
			task.gate <- struct{}{}
			requireTaskResult(t, n, f)
		}
	})
}

func TestAnExecutorBoundsItsQueueInBytes(t *testing.T) {
	inParallel(t)
	task, padded := newGatedTask(), cobnut.NewTask("padded", func(context.Context, *cobnut.Member, string) (int, error) { return 0, nil })
	c := wiretest.StartClusterWith(t, 1, []cobnut.Handler{task, padded}, wiretest.FewPartitions, func(cfg *config.Config) {
		cfg.Executors = map[string]config.Executor{"default": {PoolSize: 3, QueueBytes: 100 << 10}}
	})
	ctx, e, padding := t.Context(), cobnut.ExecutorOf(c.Members[0], "e"), strings.Repeat("x", 60<<10)
	for n := range 3 {
		task.Submit(ctx, e, cobnut.Target{}, n)
		receive(t, task.started)
	}
	queued := padded.Submit(ctx, e, cobnut.Target{}, padding)
	requireTaskError(t, cobnut.ErrRejected, padded.Submit(ctx, e, cobnut.Target{}, padding), "queue-max-bytes")
	close(task.gate)
	requireTaskResult(t, 0, queued)
}

func TestCancellingTasks(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, _ *wiretest.Cluster) {
		submit := func(n int) (*cobnut.Future[int], func()) {
			ctx, cancel := context.WithCancel(t.Context())
			return task.Submit(ctx, e, to, n), cancel
		}
		running, cancelRunning := submit(0)
		queued, cancelQueued := submit(1)
		last, _ := submit(2)
		require.Equal(t, 0, receive(t, task.started))
		cancelQueued()
		requireTaskError(t, cobnut.ErrCanceled, queued)
		inItsPlace, _ := submit(3)
		cancelRunning()
		requireTaskError(t, cobnut.ErrCanceled, running)
		require.Equal(t, 0, receive(t, task.interrupted))
		close(task.gate)
		requireTaskResult(t, 2, last)
		requireTaskResult(t, 3, inItsPlace)
		require.Equal(t, []int{2, 3}, []int{receive(t, task.started), receive(t, task.started)})

		ended, cancel := context.WithCancel(t.Context())
		cancel()
		requireTaskError(t, cobnut.ErrCanceled, task.Submit(ended, e, to, 4))
		require.Empty(t, task.started)
	})
}

func TestAShutDownExecutorFinishesWhatItHas(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, c *wiretest.Cluster) {
		ctx := t.Context()
		running, queued := task.Submit(ctx, e, to, 0), task.Submit(ctx, e, to, 1)
		require.NoError(t, e.Shutdown(ctx))
		requireTaskError(t, cobnut.ErrRejected, task.Submit(ctx, e, to, 2), "shut down")
		close(task.gate)
		requireTaskResult(t, 0, running)
		requireTaskResult(t, 1, queued)

		joiner := c.Add()
		there := cobnut.ExecutorOf(joiner, "e")
		requireTaskError(t, cobnut.ErrRejected, task.Submit(ctx, there, cobnut.ToMember(joiner.Self()), 3))
		for _, want := range []bool{true, false} {
			stopped, err := there.IsShutdown(ctx)
			require.NoError(t, err)
			require.Equal(t, want, stopped)
			require.NoError(t, there.Destroy(ctx))
		}
		requireTaskResult(t, 4, task.Submit(ctx, e, to, 4))
	})
}

func TestAStoppingMemberFinishesItsTasks(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, c *wiretest.Cluster) {
		ctx, leaver, other := t.Context(), youngest(c), cobnut.ExecutorOf(c.Members[0], "other")
		running, queued := task.Submit(ctx, e, to, 0), task.Submit(ctx, e, to, 1)
		receive(t, task.started)
		var stopping sync.WaitGroup
		defer stopping.Wait()
		stopping.Go(func() { c.Stop(leaver) })
		require.Eventually(t, func() bool {
			return errors.Is(errOf(whereTask.Submit(ctx, other, to, struct{}{}).Wait(ctx)), cobnut.ErrShutdown)
		}, wiretest.Timeout, wiretest.Tick)
		close(task.gate)
		requireTaskResult(t, 0, running)
		requireTaskResult(t, 1, queued)
	})
}

// Told "not active", the Go client gives its connection up, with the tasks and listeners on it.
func TestAMemberThatStaysDoesNotTellClientsThatItIsStopping(t *testing.T) {
	inParallel(t)
	task := newGatedTask()
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{task, whereTask}, wiretest.FewPartitions)
	ctx, leaver, e := t.Context(), youngest(c), cobnut.ExecutorOf(c.Members[0], "e")
	self, client := leaver.Self(), wiretest.Connect(t, c.Members[0].Addr())
	task.Submit(ctx, e, cobnut.ToMember(self), 0) // holds the leaver up
	receive(t, task.started)
	var stopping sync.WaitGroup
	defer stopping.Wait()
	defer close(task.gate)
	stopping.Go(func() { c.Stop(leaver) })
	require.Eventually(t, func() bool {
		return errors.Is(errOf(whereTask.Submit(ctx, e, cobnut.ToMember(self), struct{}{}).Wait(ctx)), cobnut.ErrShutdown)
	}, wiretest.Timeout, wiretest.Tick)

	callable := handler.AppendNamed(nil, "gated", wiretest.Data(1))
	r := &protocol.ExecutorServiceSubmitToMemberRequest{Name: []byte("e"), UUID: uuid.New(), Callable: callable, MemberUUID: uuid.MustParse(self.UUID)}
	require.Equal(t, protocol.CodeRetryableHazelcast, client.AwaitError(client.Queue(r, wiretest.NoPartition)).Code)
}

func TestTasksOfACrashedMemberFail(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, e *cobnut.Executor, to cobnut.Target, c *wiretest.Cluster) {
		running, queued := task.Submit(t.Context(), e, to, 0), task.Submit(t.Context(), e, to, 1)
		receive(t, task.started)
		c.Crash(youngest(c))
		requireTaskError(t, cobnut.ErrMemberLeft, running)
		_, err := taskOutcome(t, queued)
		require.True(t, errors.Is(err, cobnut.ErrShutdown) || errors.Is(err, cobnut.ErrMemberLeft), "%v", err)
		require.Equal(t, 0, receive(t, task.interrupted))
		require.Empty(t, task.started)
	})
}

func TestAFailingTaskCostsNoWorker(t *testing.T) {
	failing := cobnut.NewTask("failing", func(ctx context.Context, on *cobnut.Member, how string) (int, error) {
		switch how {
		case "panic":
			panic("out of nuts")
		case "exit":
			runtime.Goexit()
		case "error":
			return 0, errors.New("no nuts")
		}
		m := cobnut.MapOf[int, int](on, "m")
		for key := range 20 {
			if err := m.Set(ctx, key, key); err != nil {
				return 0, err
			}
		}
		all := whereTask.SubmitToAll(ctx, cobnut.ExecutorOf(on, "other"), struct{}{})
		for _, f := range all {
			if _, err := f.Wait(ctx); err != nil {
				return 0, err
			}
		}
		return len(all), nil
	})
	eachClusterSize(t, []cobnut.Handler{failing, whereTask}, func(t *testing.T, c *wiretest.Cluster) {
		ctx, e, to := t.Context(), cobnut.ExecutorOf(c.Members[0], "e"), cobnut.ToMember(youngest(c).Self())
		for how, text := range map[string]string{"panic": "out of nuts", "exit": "Goexit", "error": "no nuts"} {
			requireTaskError(t, cobnut.ErrHandler, failing.Submit(ctx, e, to, how), text)
		}
		mistyped := cobnut.NewTask[int, int]("failing", nil)
		requireTaskError(t, cobnut.ErrHandler, mistyped.Submit(ctx, e, to, 1), "its argument")
		requireTaskResult(t, len(c.Members), failing.Submit(ctx, e, to, "call the grid"))
		requireNumbers(t, numbers(c.Members[0], "m"), 20)
	}, withExecutor("e", 1, 0))
}

func dataFromHex(t *testing.T, digits string) serial.Data {
	d, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	require.NoError(t, err)
	return d
}

func TestTasksOnTheWire(t *testing.T) {
	greet := cobnut.NewTask("greet", func(_ context.Context, on *cobnut.Member, name string) (string, error) {
		return name + " at " + on.Self().UUID, nil
	})
	handlers := []cobnut.Handler{
		greet.Identified(1, 2, cobnut.IdentifiedReader.ReadString),
		greet.Compact("Person", func(r cobnut.CompactReader) string { return r.ReadString("name") }),
	}
	eachClusterSize(t, handlers, func(t *testing.T, c *wiretest.Cluster) {
		client, name := wiretest.Connect(t, c.Members[0].Addr()), []byte("e")
		identified := dataFromHex(t, "00000000 fffffffe 01 00000001 00000002 00000003 416e6e")
		person := dataFromHex(t, "00000000 ffffffc9 39b7e35ad95a131f 0000000b 0000001e 00000003 416e6e 04")
		toMember := func(m wiretest.Member, task serial.Data) int64 {
			r := &protocol.ExecutorServiceSubmitToMemberRequest{Name: name, UUID: uuid.New(), Callable: task, MemberUUID: uuid.MustParse(m.Self().UUID)}
			return client.Queue(r, wiretest.NoPartition)
		}
		requireGreeting := func(at cobnut.MemberInfo, id int64) {
			t.Helper()
			got, _, err := decodeString(client.Await(id))
			require.NoError(t, err)
			require.Equal(t, "Ann at "+at.UUID, got)
		}
		for text, task := range map[string]serial.Data{
			`class "V$Task"`:             dataFromHex(t, "00000000ffffff9caced00057372000656245461736b00000000000000010200014900016e787000000003"),
			"factory 1, class 3":         dataFromHex(t, "00000000 fffffffe 01 00000001 00000003"),
			"whose schema no client has": person,
			"NewTask":                    data("a string"),
		} {
			failure := client.AwaitError(toMember(youngest(c), task))
			assert.Equal(t, protocol.CodeHazelcastSerialization, failure.Code)
			assert.ErrorContains(t, failure, text)
		}
		require.Equal(t, protocol.CodeExecution, client.AwaitError(toMember(youngest(c), identified[:len(identified)-1])).Code)

		sendSchema(t, c.Members[0], schemaNamed("Person"))
		p := locate(t, c.Members[0], keyOwnedBy(t, youngest(c)))
		for _, task := range []serial.Data{identified, person} {
			requireGreeting(youngest(c).Self(), toMember(youngest(c), task))
			requireGreeting(p.Owner, client.Queue(&protocol.ExecutorServiceSubmitToPartitionRequest{Name: name, UUID: uuid.New(), Callable: task}, int32(p.ID)))
		}
		joiner := c.Add()
		client = wiretest.Connect(t, joiner.Addr())
		requireGreeting(joiner.Self(), toMember(joiner, person))
	})
}

func TestCancelAndShutdownOnTheWire(t *testing.T) {
	eachTaskPath(t, func(t *testing.T, task *gatedTask, _ *cobnut.Executor, _ cobnut.Target, c *wiretest.Cluster) {
		client, name, member := wiretest.Connect(t, c.Members[0].Addr()), []byte("e"), uuid.MustParse(youngest(c).Self().UUID)
		var ids []uuid.UUID
		submit := func() int64 {
			ids = append(ids, uuid.New())
			callable := handler.AppendNamed(nil, "gated", wiretest.Data(len(ids)-1))
			return client.Queue(&protocol.ExecutorServiceSubmitToMemberRequest{Name: name, UUID: ids[len(ids)-1], Callable: callable, MemberUUID: member}, wiretest.NoPartition)
		}
		ask := func(r wiretest.Request) bool {
			yes, err := protocol.DecodeBoolResponse(client.Call(r, wiretest.NoPartition))
			require.NoError(t, err)
			return yes
		}
		running, queued, last := submit(), submit(), submit()
		require.Equal(t, protocol.CodeRejectedExecution, client.AwaitError(submit()).Code)
		require.Equal(t, 0, receive(t, task.started))
		for _, want := range []bool{true, false} {
			require.Equal(t, want, ask(&protocol.ExecutorServiceCancelOnPartitionRequest{UUID: ids[1], Interrupt: true}))
			require.Equal(t, want, ask(&protocol.ExecutorServiceCancelOnMemberRequest{UUID: ids[0], MemberUUID: member}))
		}
		require.Equal(t, protocol.CodeCancellation, client.AwaitError(queued).Code)
		require.Equal(t, protocol.CodeCancellation, client.AwaitError(running).Code)

		require.False(t, ask(&protocol.ExecutorServiceIsShutdownRequest{Name: name}))
		require.NoError(t, protocol.DecodeEmptyResponse(client.Call(&protocol.ExecutorServiceShutdownRequest{Name: name}, wiretest.NoPartition)))
		require.True(t, ask(&protocol.ExecutorServiceIsShutdownRequest{Name: name}))
		require.Equal(t, protocol.CodeRejectedExecution, client.AwaitError(submit()).Code)
		close(task.gate)
		result, err := protocol.DecodeDataResponse(client.Await(last))
		require.NoError(t, err)
		require.Equal(t, wiretest.Data(2), result)
		require.Empty(t, task.interrupted, "the running task was cancelled without an interrupt")
	})
}

func TestTasksForASlowMemberHoldUpNoOtherRequest(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	slow, relay := addBehindRelay(t, c)
	ctx, sender, to, padded := t.Context(), c.Members[0], cobnut.ToMember(slow.Self()), cobnut.NewTask[[]byte, int]("padded", nil)
	e := cobnut.ExecutorOf(sender, "e")
	relay.Stall()
	last := padded.Submit(ctx, e, to, make([]byte, 32<<20))
	for range 2000 {
		last = padded.Submit(ctx, e, to, nil)
	}
	requireTaskError(t, cobnut.ErrOverload, last)
	client := wiretest.Connect(t, sender.Addr())
	r := &protocol.MapFetchNearCacheInvalidationMetadataRequest{Names: [][]byte{[]byte("m")}, UUID: uuid.MustParse(sender.Self().UUID)}
	require.NoError(t, new(protocol.MapFetchNearCacheInvalidationMetadataResponse).Decode(client.Call(r, wiretest.NoPartition)))
}

func TestShutdownLeavesNoListenerOrTaskRunning(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	task := newGatedTask()
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{task}, wiretest.FewPartitions)
	for _, m := range c.Members {
		events := listenTo(t, numbers(m, "m"), cobnut.ListenOptions{})
		require.NoError(t, numbers(m, "m").Set(t.Context(), 1, 1))
		receive(t, events)
		task.SubmitToAll(t.Context(), cobnut.ExecutorOf(m, "e"), 1)
		receive(t, task.started)
		receive(t, task.started)
	}
	c.Crash(c.Members...)
}
