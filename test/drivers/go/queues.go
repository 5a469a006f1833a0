package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/hazelcast/hazelcast-go-client"
)

func (c *client) runOnQueue(ctx context.Context, q *hazelcast.Queue, op string, a []object) (object, error) {
	d := durations(a)
	switch op {
	case "queue.offer":
		if len(d) == 0 {
			return q.Add(ctx, a[0])
		}
		return q.AddWithTimeout(ctx, a[0], d[0])
	case "queue.put":
		return nil, q.Put(ctx, a[0])
	case "queue.poll":
		if len(d) == 0 {
			return q.Poll(ctx)
		}
		return q.PollWithTimeout(ctx, d[0])
	case "queue.take":
		return q.Take(ctx)
	case "queue.peek":
		return q.Peek(ctx)
	case "queue.items":
		return q.GetAll(ctx)
	case "queue.drain":
		return drain(ctx, q, a)
	case "queue.size":
		return q.Size(ctx)
	case "queue.isEmpty":
		return q.IsEmpty(ctx)
	case "queue.remainingCapacity":
		return q.RemainingCapacity(ctx)
	case "queue.contains":
		return q.Contains(ctx, a[0])
	case "queue.remove":
		return q.Remove(ctx, a[0])
	case "queue.addAll":
		return q.AddAll(ctx, a...)
	case "queue.containsAll":
		return q.ContainsAll(ctx, a...)
	case "queue.removeAll":
		return q.RemoveAll(ctx, a...)
	case "queue.retainAll":
		return q.RetainAll(ctx, a...)
	case "queue.clear":
		return nil, q.Clear(ctx)
	case "queue.destroy":
		return nil, q.Destroy(ctx)
	case "queue.listen":
		return nil, c.listenToQueue(ctx, q, a[0].(string), a[1].(bool))
	}
	return nil, fmt.Errorf("the driver has no operation %q", op)
}

func drain(ctx context.Context, q *hazelcast.Queue, limit []object) ([]object, error) {
	if len(limit) == 0 {
		return q.Drain(ctx)
	}
	n, err := strconv.Atoi(limit[0].(string))
	if err != nil {
		return nil, err
	}
	return q.DrainWithMaxSize(ctx, n)
}

func (c *client) listenToQueue(ctx context.Context, q *hazelcast.Queue, log string, values bool) error {
	id, err := q.AddItemListener(ctx, values, func(e *hazelcast.QueueItemNotified) {
		what := "removed"
		if e.EventType == hazelcast.ItemAdded {
			what = "added"
		}
		c.events.add(log, what, e.Value)
	})
	c.removers[log] = func() error { return q.RemoveListener(ctx, id) }
	return err
}
