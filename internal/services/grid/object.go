package grid

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/directory"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

// The services, by their names in the client protocol.
const (
	MapService      = maps.Service
	QueueService    = queue.Service
	TopicService    = topic.Service
	ExecutorService = "hz:impl:executorService"
)

// Object is a distributed object. The list of them is only for those who ask:
// an operation needs no object to have been created.
type Object struct{ Service, Name string }

// ObjectEvent says that an object was created or destroyed.
type ObjectEvent struct {
	Object
	Created bool
	Source  uuid.UUID
}

const separator = "\x00"

func (o Object) key() directory.Key {
	return directory.Key{Kind: directory.Object, Name: o.Service + separator + o.Name}
}

func objectOf(key string) (o Object) {
	o.Service, o.Name, _ = strings.Cut(key, separator)
	return o
}

func (g *Grid) onDirectoryChange(c directory.Entry) {
	if c.Kind != directory.Object {
		return
	}
	o := objectOf(c.Name)
	g.ObjectEvents.Publish(ObjectEvent{o, c.Present, c.Source})
	if o.Service == MapService && !c.Present {
		if m, err := g.cfg.Engine.Objects.Open(maps.ID, []byte(o.Name)); err == nil {
			g.destroyed.add(m)
		}
	}
}

// Create lists an object. Other members have it once Flush has returned, or else soon.
func (g *Grid) Create(o Object, source uuid.UUID) error {
	if len(o.Service) > store.MaxNameBytes || strings.Contains(o.Service, separator) {
		return fault.Invalid.Errorf("%.100q is not the name of a service", o.Service)
	}
	if err := store.CheckName([]byte(o.Name)); err != nil {
		return err
	}
	if _, listed := g.directory.Get(o.key()); listed {
		return nil
	}
	defer g.changed.raise()
	return g.directory.Add(o.key(), nil, source)
}

// Destroy empties a structure, with its locks, or starts an executor afresh; and unlists the object.
func (g *Grid) Destroy(ctx context.Context, o Object, source uuid.UUID) error {
	if err := g.empty(ctx, o); err != nil {
		return err
	}
	if o.Service == ExecutorService {
		g.directory.Remove(stoppedKey(o.Name), source)
	}
	g.directory.Remove(o.key(), source)
	defer g.changed.raise()
	return g.directory.Push(ctx)
}

// empty runs the type's Destroy. A type that some member lacks has nothing to empty.
func (g *Grid) empty(ctx context.Context, o Object) error {
	stored, err := g.cfg.Engine.Objects.OpenService(o.Service, []byte(o.Name))
	if stored == nil || stored.Type().Destroy == 0 {
		return err
	}
	view, err := g.cfg.Cluster.View(ctx)
	if err != nil || uint8(view.Roster.Level()) < stored.Type().Level {
		return err
	}
	return g.run(ctx, store.Op{Kind: stored.Type().Destroy, Object: stored})
}

// run runs one of the member's own operations.
func (g *Grid) run(ctx context.Context, op store.Op) error {
	engine := g.cfg.Engine
	id, _ := engine.Local.Route(&op)
	return engine.Local.DoIn(ctx, call.Call{Op: op, Partition: id, Incarnation: engine.Incarnation()}).Err
}

// Objects lists the distributed objects, by service and name.
func (g *Grid) Objects(ctx context.Context) (objects []Object, _ error) {
	if err := g.catchUp(ctx); err != nil {
		return nil, err
	}
	for _, key := range g.directory.Names(directory.Object) {
		objects = append(objects, objectOf(key))
	}
	return objects, nil
}

// catchUp makes sure that a member which has only just joined has the directory.
func (g *Grid) catchUp(ctx context.Context) error {
	view, err := g.cfg.Cluster.View(ctx)
	if err == nil && g.isBehind(view) {
		err = g.directory.Exchange(ctx)
		if err == nil {
			g.caughtUp.Store(view)
		}
	}
	return err
}

func (g *Grid) isBehind(view *replica.View) bool {
	caughtUp := g.caughtUp.Load()
	return view.Roster.Member(view.Self).Warming && (caughtUp == nil || caughtUp.Peers != view.Peers)
}
