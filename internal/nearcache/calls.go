package nearcache

import (
	"bytes"
	"context"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// Do is r.Do by way of the cache.
func (c *Cache) Do(ctx context.Context, r *local.Request) error {
	c.wake()
	switch kind := r.Call.Kind; {
	case r.Call.Writes():
		return c.write(ctx, r)
	case kind == maps.GetAll:
		return c.getAll(ctx, r)
	case kind == maps.Get || kind == maps.ContainsKey:
		k := c.keyOf(r.Call.Key)
		if c.answer(k, &r.Call.Result) {
			return nil
		}
		if kind == maps.Get {
			return c.fetch(ctx, r, k)
		}
	}
	return r.Do(ctx)
}

// Go is r.Go by way of the cache.
func (c *Cache) Go(ctx context.Context, r *local.Request, to local.Receiver) {
	c.wake()
	switch kind := r.Call.Kind; {
	case r.Call.Writes():
		to = c.beginWrite(r.Call, to)
	case kind == maps.Get:
		k := c.keyOf(r.Call.Key)
		var result store.Result
		if c.answer(k, &result) {
			to.Receive(result)
			return
		}
		k.data = bytes.Clone(k.data)
		t, next := c.begin(k, reading), to
		to = receiverFunc(func(result store.Result) {
			c.end(t, outcome{known: result.Err == nil, value: result.Value()})
			next.Receive(result)
		})
	}
	r.Go(ctx, to)
}

type receiverFunc func(store.Result)

func (f receiverFunc) Receive(result store.Result) { f(result) }

func (c *Cache) answer(k key, result *store.Result) (hit bool) {
	result.Data, hit = c.read(k, result.Data[:0])
	result.OK = len(result.Data) > 0
	return hit
}

func (c *Cache) fetch(ctx context.Context, r *local.Request, k key) error {
	t := c.begin(k, reading)
	if err := r.Do(ctx); err != nil {
		c.end(t, outcome{})
		return err
	}
	c.end(t, outcome{known: true, value: r.Call.Result.Value()})
	return nil
}

func (c *Cache) getAll(ctx context.Context, r *local.Request) error {
	var found, missing store.Pairs
	var result store.Result
	for data := range r.Call.Pairs.All() {
		if !c.answer(c.keyOf(data), &result) {
			missing = missing.Append(data, nil)
		} else if result.OK {
			found = found.Append(data, result.Data)
		}
	}
	if len(missing) > 0 {
		if err := c.fetchAll(ctx, r, missing); err != nil {
			return err
		}
	}
	r.Call.Result.Data = append(r.Call.Result.Data, found...)
	return nil
}

// fetchAll runs r, a GetAll, on keys.
func (c *Cache) fetchAll(ctx context.Context, r *local.Request, keys store.Pairs) error {
	type identity struct {
		partition partition.ID
		body      string
	}
	r.Call.Pairs = append(r.Call.Pairs[:0], keys...)
	tickets := c.beginEach(keys, reading)
	err := r.Do(ctx)
	values := map[identity][]byte{}
	if err == nil {
		for data, value := range store.Pairs(r.Call.Result.Data).All() {
			values[identity{c.keyOf(data).partition, string(data.Body())}] = value
		}
	}
	for _, t := range tickets {
		// Only what was found is cached: a long list of absent keys would push out the rest.
		value := values[identity{t.key.partition, string(t.key.data.Body())}]
		c.end(t, outcome{known: value != nil, value: value})
	}
	return err
}

func (c *Cache) beginEach(pairs store.Pairs, r role) (tickets []ticket) {
	for data := range pairs.All() {
		tickets = append(tickets, c.begin(c.keyOf(data), r))
	}
	return tickets
}

// write runs r asynchronously even though it waits: if ctx ends first, the call goes
// on, and its keys must stay out of the cache until it is really over.
func (c *Cache) write(ctx context.Context, r *local.Request) error {
	done := make(chan store.Result, 1)
	c.Go(ctx, r, receiverFunc(func(result store.Result) { done <- result }))
	if len(done) > 0 {
		ctx = context.Background() // a result that is there wins
	}
	select {
	case r.Call.Result = <-done:
		return r.Call.Result.Err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// beginWrite returns a receiver that ends the write before it tells to.
func (c *Cache) beginWrite(op *call.Call, to local.Receiver) receiverFunc {
	if op.Key != nil {
		return c.beginKeyWrite(op, to)
	}
	var end func()
	if op.Kind == maps.PutAll || op.Kind == maps.ProcessKeys {
		tickets := c.beginEach(op.Pairs, writing)
		end = func() {
			for _, t := range tickets {
				c.end(t, outcome{})
			}
		}
	} else {
		end = c.BeginWideWrite()
	}
	return func(result store.Result) {
		end()
		to.Receive(result)
	}
}

func (c *Cache) beginKeyWrite(op *call.Call, to local.Receiver) receiverFunc {
	k, r, stored := c.keyOf(op.Key), writing, storedBy(op.Kind)
	var value []byte
	if stored != nil {
		r = storing
		// A value with a deadline of its own is left for a read to find still there.
		if c.cfg.LocalUpdate == config.CacheOnUpdate && op.TTL == 0 && op.MaxIdle == 0 {
			k.data, value = bytes.Clone(k.data), bytes.Clone(op.Value)
		}
	}
	t := c.begin(k, r)
	return func(result store.Result) {
		ok := stored != nil && result.Err == nil && stored(result.OK)
		c.end(t, outcome{known: ok && value != nil, value: value, stored: ok})
		to.Receive(result)
	}
}

// storedBy tells from a result's OK whether the operation stored its value. It
// returns nil for an operation that has none to store.
func storedBy(kind store.Kind) func(ok bool) bool {
	switch kind {
	case maps.Set, maps.Put:
		return func(bool) bool { return true }
	case maps.PutIfAbsent:
		return func(present bool) bool { return !present }
	case maps.Replace, maps.ReplaceIfSame, maps.TryPut:
		return func(ok bool) bool { return ok }
	default:
		return nil
	}
}
