package e2e

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func withQueue(name string, q config.Queue) wiretest.Option {
	return func(cfg *config.Config) {
		if cfg.Queues == nil {
			cfg.Queues = map[string]config.Queue{}
		}
		cfg.Queues[name] = q
	}
}

// queueOwner returns the member that serves the queues whose names end in "@home", and another if there is one.
func queueOwner(t *testing.T, c *wiretest.Cluster) (owner, other wiretest.Member) {
	t.Helper()
	other = c.Members[0]
	for _, m := range c.Members {
		if locate(t, m, "home").Owner == m.Self() {
			owner = m
		} else {
			other = m
		}
	}
	return owner, other
}

// eachWayToQueues runs f on one member and on three, through a member and through a client.
// In three, that member does not own the queues whose names end in "@home".
func eachWayToQueues(t *testing.T, f func(t *testing.T, g cobnut.Grid, via wiretest.Member), options ...wiretest.Option) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		_, via := queueOwner(t, c)
		t.Run("embedded", func(t *testing.T) { f(t, via, via) })
		t.Run("client", func(t *testing.T) { f(t, wiretest.ConnectClient(t, via.Addr()), via) })
	}, options...)
}

// freshQueue opens a queue that no other subtest uses. Its name begins with prefix.
func freshQueue(t *testing.T, g cobnut.Grid, prefix string) *cobnut.Queue[string] {
	return cobnut.QueueOf[string](g, prefix+t.Name()+"@home")
}

// succeeds returns a function that takes the results of a call, and requires no error.
func succeeds[T any](t *testing.T) func(T, error) T {
	return func(v T, err error) T {
		t.Helper()
		require.NoError(t, err)
		return v
	}
}

func requireItems[T any](t *testing.T, q *cobnut.Queue[T], want ...T) {
	t.Helper()
	require.Equal(t, append([]T{}, want...), succeeds[[]T](t)(q.Items(t.Context())))
	require.Equal(t, len(want), succeeds[int](t)(q.Size(t.Context())))
}

func addItems[T any](t *testing.T, q *cobnut.Queue[T], items ...T) {
	t.Helper()
	require.True(t, succeeds[bool](t)(q.AddAll(t.Context(), items...)))
}

type taken struct {
	item string
	err  error
}

func startTake(ctx context.Context, q *cobnut.Queue[string]) <-chan taken {
	done := make(chan taken, 1)
	go func() {
		item, err := q.Take(ctx)
		done <- taken{item, err}
	}()
	return done
}

// wireQueue makes calls that are known to be waiting, which the Go API cannot tell.
type wireQueue struct {
	*wiretest.Client
	t    *testing.T
	name []byte
	home int32
}

// connectToQueue is for a queue whose name ends in "@home".
func connectToQueue(t *testing.T, m wiretest.Member, name string) wireQueue {
	client := wiretest.Connect(t, m.Addr())
	return wireQueue{client, t, []byte(name), client.PartitionOf(data("home"))}
}

// start returns once the queue has answered a later call, and so has seen this one.
func (q wireQueue) start(r wiretest.Request) (id int64) {
	q.t.Helper()
	id = q.Queue(r, q.home)
	succeeds[int32](q.t)(protocol.DecodeIntResponse(q.Call(&protocol.QueueSizeRequest{Name: q.name}, q.home)))
	return id
}

func (q wireQueue) startTake() (id int64) { return q.start(&protocol.QueueTakeRequest{Name: q.name}) }

func (q wireQueue) startPut(item string) (id int64) {
	return q.start(&protocol.QueuePutRequest{Name: q.name, Value: data(item)})
}

func (q wireQueue) requireTaken(id int64, want string) {
	q.t.Helper()
	got, _, err := decodeString(q.Await(id))
	require.NoError(q.t, err)
	require.Equal(q.t, want, got)
}
