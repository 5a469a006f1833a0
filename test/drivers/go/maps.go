package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/hazelcast/hazelcast-go-client"
	"github.com/hazelcast/hazelcast-go-client/types"
	"golang.org/x/sync/errgroup"
)

func runOnMap(ctx context.Context, m *hazelcast.Map, op string, a []object) (object, error) {
	d := durations(a)
	switch op {
	case "map.put", "map.set", "map.putIfAbsent", "map.putTransient":
		return store(ctx, m, op, a[0], a[1], d)
	case "map.get":
		return m.Get(ctx, a[0])
	case "map.remove":
		return m.Remove(ctx, a[0])
	case "map.delete":
		return nil, m.Delete(ctx, a[0])
	case "map.containsKey":
		return m.ContainsKey(ctx, a[0])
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
	case "map.setTtl":
		return m.SetTTLAffected(ctx, a[0], d[0])
	case "map.tryPut":
		return m.TryPutWithTimeout(ctx, a[0], a[1], d[0])
	case "map.tryRemove":
		return m.TryRemoveWithTimeout(ctx, a[0], d[0])
	case "map.evict":
		return m.Evict(ctx, a[0])
	case "map.evictAll":
		return nil, m.EvictAll(ctx)
	case "map.flush":
		return nil, m.Flush(ctx)
	case "map.containsValue":
		return m.ContainsValue(ctx, a[0])
	case "map.entryView":
		return entryView(ctx, m, a[0])
	case "map.keySet":
		return m.GetKeySet(ctx)
	case "map.values":
		return m.GetValues(ctx)
	case "map.entrySet":
		return m.GetEntrySet(ctx)
	case "map.lock":
		if len(d) == 0 {
			return nil, m.Lock(ctx, a[0])
		}
		return nil, m.LockWithLease(ctx, a[0], d[0])
	case "map.tryLock":
		if len(d) == 1 {
			return m.TryLockWithTimeout(ctx, a[0], d[0])
		}
		return m.TryLockWithLeaseAndTimeout(ctx, a[0], d[1], d[0])
	case "map.unlock":
		return nil, m.Unlock(ctx, a[0])
	case "map.forceUnlock":
		return nil, m.ForceUnlock(ctx, a[0])
	case "map.isLocked":
		return m.IsLocked(ctx, a[0])
	case "map.increment":
		return nil, increment(ctx, m, a[0], a[1].(int64), a[2].(int64))
	case "map.nearCacheHits":
		return int32(m.LocalMapStats().NearCacheStats.Hits), nil
	case "map.executeOnKey":
		return m.ExecuteOnKey(ctx, a[1], a[0])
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

// store picks the method that takes as many of TTL and max idle as d has.
func store(ctx context.Context, m *hazelcast.Map, op string, k, v object, d []time.Duration) (object, error) {
	switch fmt.Sprintf("%s/%d", op, len(d)) {
	case "map.put/0":
		return m.Put(ctx, k, v)
	case "map.put/1":
		return m.PutWithTTL(ctx, k, v, d[0])
	case "map.put/2":
		return m.PutWithTTLAndMaxIdle(ctx, k, v, d[0], d[1])
	case "map.set/0":
		return nil, m.Set(ctx, k, v)
	case "map.set/1":
		return nil, m.SetWithTTL(ctx, k, v, d[0])
	case "map.set/2":
		return nil, m.SetWithTTLAndMaxIdle(ctx, k, v, d[0], d[1])
	case "map.putIfAbsent/0":
		return m.PutIfAbsent(ctx, k, v)
	case "map.putIfAbsent/1":
		return m.PutIfAbsentWithTTL(ctx, k, v, d[0])
	case "map.putIfAbsent/2":
		return m.PutIfAbsentWithTTLAndMaxIdle(ctx, k, v, d[0], d[1])
	case "map.putTransient/1":
		return nil, m.PutTransientWithTTL(ctx, k, v, d[0])
	case "map.putTransient/2":
		return nil, m.PutTransientWithTTLAndMaxIdle(ctx, k, v, d[0], d[1])
	}
	return nil, fmt.Errorf("%s does not take %d durations", op, len(d))
}

func durations(args []object) (found []time.Duration) {
	for _, arg := range args {
		if d, ok := arg.(time.Duration); ok {
			found = append(found, d)
		}
	}
	return found
}

func entryView(ctx context.Context, m *hazelcast.Map, key object) (object, error) {
	view, err := m.GetEntryView(ctx, key)
	if view == nil {
		return nil, err
	}
	return []object{view.Value, view.Version, view.TTL, view.MaxIdle, view.ExpirationTime}, err
}

func increment(ctx context.Context, m *hazelcast.Map, key object, workers, times int64) error {
	var all errgroup.Group
	for range workers {
		ctx := m.NewLockContext(ctx)
		all.Go(func() (err error) {
			for i := int64(0); i < times && err == nil; i++ {
				err = incrementOnce(ctx, m, key)
			}
			return err
		})
	}
	return all.Wait()
}

func incrementOnce(ctx context.Context, m *hazelcast.Map, key object) error {
	if err := m.Lock(ctx, key); err != nil {
		return err
	}
	old, getErr := m.Get(ctx, key)
	n, parseErr := strconv.Atoi(fmt.Sprint(old))
	return errors.Join(getErr, parseErr, m.Set(ctx, key, strconv.Itoa(n+1)), m.Unlock(ctx, key))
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
