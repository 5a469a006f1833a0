package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/services/grid"
)

// ObjectKind is a kind of distributed object. Its value is Hazelcast's name for
// the service, so clients of other kinds can make more.
type ObjectKind string

// The kinds that Cobnut implements.
const (
	KindMap      ObjectKind = grid.MapService
	KindQueue    ObjectKind = grid.QueueService
	KindTopic    ObjectKind = grid.TopicService
	KindExecutor ObjectKind = grid.ExecutorService
)

// Object is a map, a queue, a topic or an executor that somebody has opened and nobody has destroyed since.
type Object struct {
	Kind ObjectKind
	Name string
}

// Objects lists the cluster's distributed objects.
func Objects(ctx context.Context, g Grid) ([]Object, error) {
	found, err := g.backend().objects(ctx)
	var objects []Object
	for _, o := range found {
		objects = append(objects, Object{ObjectKind(o.Service), o.Name})
	}
	return objects, err
}

// ObjectEvent says that an object was created or destroyed.
type ObjectEvent struct {
	Object
	Created bool
}

// ListenObjects calls listener, on an event thread, for each object that is created or destroyed, until cancel.
func ListenObjects(ctx context.Context, g Grid, listener func(ObjectEvent)) (cancel func(), _ error) {
	return g.backend().watchObjects(ctx, func(e grid.ObjectEvent) {
		listener(ObjectEvent{Object{ObjectKind(e.Service), e.Name}, e.Created})
	})
}
