package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/client"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// clientBackend is the backend of a client.
type clientBackend struct {
	*client.Client
	front *Client
}

func (c *Client) backend() backend { return clientBackend{c.inner, c} }

func (b clientBackend) calls() *local.Pool                        { return &b.Local }
func (clientBackend) canWithdraw() bool                           { return false }
func (b clientBackend) events() *event.Stripes                    { return b.Events }
func (b clientBackend) open(o grid.Object) (*store.Object, error) { return b.Open(o) }

func (b clientBackend) destroy(ctx context.Context, o grid.Object) error { return b.Destroy(ctx, o) }

func (b clientBackend) objects(ctx context.Context) ([]grid.Object, error) { return b.Objects(ctx) }

func (b clientBackend) watchObjects(ctx context.Context, listener func(grid.ObjectEvent)) (cancel func(), _ error) {
	return b.WatchObjects(ctx, listener)
}

func (b clientBackend) subscribe(ctx context.Context, m *store.Object, s listen.Subscription) (cancel func(), _ error) {
	return b.Subscribe(ctx, m, s)
}

func (b clientBackend) sequences(ctx context.Context, names []string) ([]grid.Sequences, error) {
	return b.Sequences(ctx, names)
}

// locate names no backups, because clients are not told of them.
func (b clientBackend) locate(hash int32) Partition {
	id := partition.Of(hash, b.Local.Partitions)
	return Partition{ID: int(id), Owner: clientInfoOf(b.Owner(id))}
}

func (b clientBackend) submit(s grid.Submission, done func([]byte, error)) { b.Submit(s, done) }

func (b clientBackend) cancelTask(ctx context.Context, s grid.Submission) error {
	return b.Cancel(ctx, s)
}

func (b clientBackend) shutdownExecutor(ctx context.Context, name string) error {
	return b.ShutdownExecutor(ctx, name)
}

func (b clientBackend) isShutdown(ctx context.Context, name string) (bool, error) {
	return b.IsShutdown(ctx, name)
}
