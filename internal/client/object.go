package client

import (
	"context"
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// maxOpenObjects bounds the objects that are remembered. One that is forgotten
// still works, and is listed again when it is next opened.
const maxOpenObjects = 1 << 14

// openObjects are the objects that the client has asked the cluster to list.
type openObjects struct {
	mu       sync.Mutex
	known    map[grid.Object]struct{}
	creating map[*invocation]chan struct{} // each is closed with its answer
}

// Open returns what an object's operations name, if it has any, and has it listed in the background.
func (c *Client) Open(o grid.Object) (m *store.Object, err error) {
	m, err = c.registry.OpenService(o.Service, []byte(o.Name))
	if err == nil {
		c.create(o)
	}
	return m, err
}

func (c *Client) create(o grid.Object) {
	objects := &c.objects
	objects.mu.Lock()
	if _, known := objects.known[o]; known || c.checkRoom() != nil {
		objects.mu.Unlock()
		return
	}
	if objects.known == nil || len(objects.known) >= maxOpenObjects {
		objects.known = map[grid.Object]struct{}{}
	}
	if objects.creating == nil {
		objects.creating = map[*invocation]chan struct{}{}
	}
	v := &invocation{request: &protocol.ClientCreateProxyRequest{Name: []byte(o.Name), ServiceName: []byte(o.Service)}, partition: noPartition, bytes: int64(len(o.Name))}
	v.done = func(_ protocol.Message, err error) {
		objects.mu.Lock()
		defer objects.mu.Unlock()
		close(objects.creating[v])
		delete(objects.creating, v)
		if len(objects.creating) == 0 {
			objects.creating = nil // or it would stay as slow to walk as at its largest
		}
		if err != nil {
			delete(objects.known, o)
		}
	}
	objects.known[o], objects.creating[v] = struct{}{}, make(chan struct{})
	objects.mu.Unlock()
	c.post(v)
}

// reopenObjects lists the client's objects in a cluster that has replaced theirs.
func (c *Client) reopenObjects() {
	c.objects.mu.Lock()
	known := c.objects.known
	c.objects.known = nil
	c.objects.mu.Unlock()
	for o := range known {
		c.create(o)
	}
}

// askInTurn is ask for a request that must not overtake the opening of an object.
func (c *Client) askInTurn(ctx context.Context, r request, e effect) (protocol.Message, error) {
	var earlier []chan struct{}
	c.objects.mu.Lock()
	for _, created := range c.objects.creating {
		earlier = append(earlier, created)
	}
	c.objects.mu.Unlock()
	for _, created := range earlier {
		select {
		case <-created:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return c.ask(ctx, &invocation{request: r, partition: noPartition, effect: e})
}

// Destroy destroys an object.
func (c *Client) Destroy(ctx context.Context, o grid.Object) error {
	_, err := c.askInTurn(ctx, &protocol.ClientDestroyProxyRequest{Name: []byte(o.Name), ServiceName: []byte(o.Service)}, writes)
	c.objects.mu.Lock()
	defer c.objects.mu.Unlock()
	delete(c.objects.known, o)
	return err
}

// Objects lists the cluster's objects.
func (c *Client) Objects(ctx context.Context) (objects []grid.Object, _ error) {
	m, err := c.askInTurn(ctx, &protocol.ClientGetDistributedObjectsRequest{}, repeatable)
	if err != nil {
		return nil, err
	}
	infos, err := protocol.DecodeDistributedObjectInfoListResponse(m)
	for _, info := range infos {
		objects = append(objects, grid.Object{Service: info.ServiceName, Name: info.Name})
	}
	return objects, err
}

// WatchObjects calls take, on an event thread, for each object that is created or destroyed.
func (c *Client) WatchObjects(ctx context.Context, take func(grid.ObjectEvent)) (cancel func(), _ error) {
	feed := new(event.Feed[grid.ObjectEvent])
	mute := event.Listen(c.Events, feed, take)
	unlisten, err := c.listen(ctx, &listener{
		add: &protocol.ClientAddDistributedObjectListenerRequest{LocalOnly: c.cfg.Network.SmartRouting},
		remove: func(id uuid.UUID) request {
			return &protocol.ClientRemoveDistributedObjectListenerRequest{RegistrationID: id}
		},
		onEvent: func(_ *call.Thread, m protocol.Message) error {
			var e protocol.DistributedObjectEvent
			if err := e.Decode(m); err != nil {
				return err
			}
			feed.Publish(grid.ObjectEvent{Object: grid.Object{Service: e.ServiceName, Name: e.Name}, Created: e.EventType == "CREATED", Source: e.Source})
			return nil
		},
	})
	if err != nil {
		mute()
		return nil, err
	}
	return func() {
		mute()
		unlisten()
	}, nil
}
