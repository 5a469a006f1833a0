package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// Grid is a way into a cluster's data. [*Member] and [*Client] implement it, and only
// this package can.
type Grid interface {
	// Members lists the cluster's members, the oldest first.
	Members() []MemberInfo

	backend() backend
}

// backend is all that [Map], [Queue], [Topic] and [Executor] need of a Grid. It deals in serialized data.
type backend interface {
	// calls runs operations.
	calls() *local.Pool
	// canWithdraw reports whether a call that waits on a member can be taken back.
	canWithdraw() bool
	// events are the threads that call listeners.
	events() *event.Stripes
	// open lists an object, and returns what its operations name, if it has any.
	open(grid.Object) (*store.Object, error)
	destroy(context.Context, grid.Object) error
	objects(context.Context) ([]grid.Object, error)
	watchObjects(context.Context, func(grid.ObjectEvent)) (cancel func(), _ error)
	// subscribe returns once no later event can be missed.
	subscribe(context.Context, *store.Object, listen.Subscription) (cancel func(), _ error)
	// sequences asks every owner how far the invalidations of those maps have come.
	sequences(ctx context.Context, names []string) ([]grid.Sequences, error)
	planNearCache(mapName string) (nearCachePlan, error)
	locate(hash int32) Partition

	// submit calls done once, with a view of the result. done must not block.
	submit(s grid.Submission, done func(result []byte, err error))
	cancelTask(context.Context, grid.Submission) error
	shutdownExecutor(ctx context.Context, name string) error
	isShutdown(ctx context.Context, executor string) (bool, error)
}
