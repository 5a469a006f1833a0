package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/hazelcast/hazelcast-go-client"
	"github.com/hazelcast/hazelcast-go-client/cluster"
	"github.com/hazelcast/hazelcast-go-client/types"
)

func (c *client) run(ctx context.Context, op, name string, a []object) (object, error) {
	switch op {
	case "disconnects":
		return c.disconnects.Load(), nil
	case "events":
		return c.events.take(name), nil
	case "members.listen":
		_, err := c.AddMembershipListener(func(e cluster.MembershipStateChanged) {
			c.events.add(name, e.State.String(), e.Member.Address.String())
		})
		return nil, err
	case "objects.listen":
		_, err := c.AddDistributedObjectListener(ctx, func(e hazelcast.DistributedObjectNotified) {
			c.events.add(name, strings.ToLower(string(e.EventType)), e.ServiceName, e.ObjectName)
		})
		return nil, err
	case "unlisten":
		return nil, c.removers[name]()
	case "objects":
		infos, err := c.GetDistributedObjectsInfo(ctx)
		var list []object
		for _, info := range infos {
			list = append(list, []object{info.ServiceName, info.Name})
		}
		return list, err
	case "list.add":
		list, err := c.GetList(ctx, name)
		if err != nil {
			return nil, err
		}
		return list.Add(ctx, a[0])
	case "sql.execute":
		result, err := c.SQL().Execute(ctx, a[0].(string))
		if err != nil {
			return nil, err
		}
		return nil, result.Close()
	}
	if strings.HasPrefix(op, "queue.") {
		q, err := c.GetQueue(ctx, name)
		if err != nil {
			return nil, err
		}
		return c.runOnQueue(ctx, q, op, a)
	}
	if strings.HasPrefix(op, "topic.") {
		topic, err := c.GetTopic(ctx, name)
		if err != nil {
			return nil, err
		}
		return nil, c.runOnTopic(ctx, topic, op, a)
	}
	m, err := c.GetMap(ctx, name)
	if err != nil {
		return nil, err
	}
	switch op {
	case "map.listen":
		return nil, c.listen(ctx, m, a[0].(string), c.mapLogger(a[0].(string)), a[1].(bool), a[2:]...)
	case "map.listenForRemovals":
		return nil, c.listen(ctx, m, a[0].(string), hazelcast.MapListener{EntryRemoved: c.mapLogger(a[0].(string)).EntryRemoved}, true)
	}
	return runOnMap(ctx, m, op, a)
}

func (c *client) runAndLog(ctx context.Context, op, name string, a []object) {
	if result, err := c.run(ctx, op, name, a); err != nil {
		c.events.add(name, "failed", kind(err))
	} else {
		c.events.add(name, "done", result)
	}
}

func (c *client) runOnTopic(ctx context.Context, topic *hazelcast.Topic, op string, a []object) error {
	switch op {
	case "topic.publish":
		return topic.Publish(ctx, a[0])
	case "topic.publishAll":
		return topic.PublishAll(ctx, a...)
	case "topic.destroy":
		return topic.Destroy(ctx)
	case "topic.listen":
		log := a[0].(string)
		id, err := topic.AddMessageListener(ctx, func(m *hazelcast.MessagePublished) { c.events.add(log, "message", m.Value) })
		c.removers[log] = func() error { return topic.RemoveListener(ctx, id) }
		return err
	}
	return fmt.Errorf("the driver has no operation %q", op)
}

func (c *client) listen(ctx context.Context, m *hazelcast.Map, log string, listener hazelcast.MapListener, values bool, key ...object) (err error) {
	var id types.UUID
	if len(key) == 0 {
		id, err = m.AddListener(ctx, listener, values)
	} else {
		id, err = m.AddListenerWithKey(ctx, listener, key[0], values)
	}
	c.removers[log] = func() error { return m.RemoveListener(ctx, id) }
	return err
}

func (c *client) mapLogger(log string) hazelcast.MapListener {
	entry := func(what string) func(*hazelcast.EntryNotified) {
		return func(e *hazelcast.EntryNotified) { c.events.add(log, what, e.Key, e.Value, e.OldValue) }
	}
	whole := func(what string) func(*hazelcast.EntryNotified) {
		return func(e *hazelcast.EntryNotified) { c.events.add(log, what, e.NumberOfAffectedEntries) }
	}
	return hazelcast.MapListener{
		EntryAdded: entry("added"), EntryUpdated: entry("updated"), EntryRemoved: entry("removed"),
		EntryEvicted: entry("evicted"), EntryExpired: entry("expired"),
		MapCleared: whole("cleared"), MapEvicted: whole("all evicted"),
	}
}
