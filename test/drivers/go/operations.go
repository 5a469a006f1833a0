package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/hazelcast/hazelcast-go-client"
	"github.com/hazelcast/hazelcast-go-client/cluster"
	"github.com/hazelcast/hazelcast-go-client/types"
	"golang.org/x/sync/errgroup"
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
	case "queue.offer":
		q, err := c.GetQueue(ctx, name)
		if err != nil {
			return nil, err
		}
		return q.Add(ctx, a[0])
	case "sql.execute":
		result, err := c.SQL().Execute(ctx, a[0].(string))
		if err != nil {
			return nil, err
		}
		return nil, result.Close()
	}
	m, err := c.GetMap(ctx, name)
	if err != nil {
		return nil, err
	}
	return runOnMap(ctx, m, op, a)
}

func runOnMap(ctx context.Context, m *hazelcast.Map, op string, a []object) (object, error) {
	switch op {
	case "map.put":
		return m.Put(ctx, a[0], a[1])
	case "map.set":
		return nil, m.Set(ctx, a[0], a[1])
	case "map.get":
		return m.Get(ctx, a[0])
	case "map.remove":
		return m.Remove(ctx, a[0])
	case "map.delete":
		return nil, m.Delete(ctx, a[0])
	case "map.containsKey":
		return m.ContainsKey(ctx, a[0])
	case "map.putIfAbsent":
		return m.PutIfAbsent(ctx, a[0], a[1])
	case "map.replace":
		return m.Replace(ctx, a[0], a[1])
	case "map.replaceIfSame":
		return m.ReplaceIfSame(ctx, a[0], a[1], a[2])
	case "map.removeIfSame":
		return m.RemoveIfSame(ctx, a[0], a[1])
	case "map.getAll":
		return m.GetAll(ctx, a...)
	case "map.putAll":
		return nil, m.PutAll(ctx, pairs(a)...)
	case "map.size":
		return m.Size(ctx)
	case "map.isEmpty":
		return m.IsEmpty(ctx)
	case "map.clear":
		return nil, m.Clear(ctx)
	case "map.destroy":
		return nil, m.Destroy(ctx)
	case "range.putAll":
		return nil, m.PutAll(ctx, rangeEntries(a)...)
	case "range.getAll":
		return checkAll(ctx, m, rangeEntries(a))
	case "range.put":
		return nil, putEach(ctx, m, rangeEntries(a))
	case "range.get":
		return checkEach(ctx, m, rangeEntries(a))
	}
	return nil, fmt.Errorf("the driver has no operation %q", op)
}

func pairs(args []object) (entries []types.Entry) {
	for pair := range slices.Chunk(args, 2) {
		entries = append(entries, types.NewEntry(pair[0], pair[1]))
	}
	return entries
}

func rangeEntries(bounds []object) (entries []types.Entry) {
	from, to := int(bounds[0].(int64)), int(bounds[1].(int64))
	for i := from; i < to; i++ {
		entries = append(entries, types.NewEntry("key-"+strconv.Itoa(i), "value-"+strconv.Itoa(i)))
	}
	return entries
}

func checkAll(ctx context.Context, m *hazelcast.Map, want []types.Entry) (right int, err error) {
	keys := make([]object, len(want))
	unseen := make(map[types.Entry]bool, len(want))
	for i, entry := range want {
		keys[i], unseen[entry] = entry.Key, true
	}
	got, err := m.GetAll(ctx, keys...)
	for _, entry := range got {
		delete(unseen, entry)
	}
	return len(want) - len(unseen), err
}

func putEach(ctx context.Context, m *hazelcast.Map, entries []types.Entry) error {
	var calls errgroup.Group
	for _, entry := range entries {
		calls.Go(func() error {
			_, err := m.Put(ctx, entry.Key, entry.Value)
			return err
		})
	}
	return calls.Wait()
}

func checkEach(ctx context.Context, m *hazelcast.Map, want []types.Entry) (int32, error) {
	var calls errgroup.Group
	var right atomic.Int32
	for _, entry := range want {
		calls.Go(func() error {
			got, err := m.Get(ctx, entry.Key)
			if got == entry.Value {
				right.Add(1)
			}
			return err
		})
	}
	err := calls.Wait()
	return right.Load(), err
}
