package nearcache

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// preload fetches the keys in file, and then keeps it up to date until ctx ends.
// Nothing is stored before that fetch is over, lest part of the keys replace them all.
func (c *Cache) preload(ctx context.Context, file *keyFile, log *slog.Logger) {
	defer file.unlock()
	log = log.With("file", file.path)
	cfg, opened := c.cfg.Preloader, time.Now()
	keys, err := file.read(c.limits.bytes)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("a near cache starts cold, because its stored keys cannot be read", "error", err)
	}
	if err := c.load(ctx, keys); err != nil && ctx.Err() == nil {
		log.Warn("a near cache could not fetch all its stored keys", "error", err)
	}
	repeat(ctx, cfg.StoreInitialDelay-time.Since(opened), cfg.StoreInterval, func() {
		if keys, whole := c.keys(); whole {
			if err := file.write(keys); err != nil {
				log.Warn("could not store a near cache's keys", "error", err)
			}
		}
	})
}

func (c *Cache) load(ctx context.Context, keys []serial.Data) (failure error) {
	const batchKeys, pollInterval = 100, 10 * time.Millisecond
	for batch := range slices.Chunk(keys, batchKeys) {
		for !c.Stats().Active {
			if !pause(ctx, pollInterval) {
				return ctx.Err()
			}
		}
		var pairs maps.Pairs
		for _, data := range batch {
			pairs = pairs.Append(data, nil)
		}
		r := c.cluster.Calls.NewRequest()
		r.Call.Kind, r.Call.Map = maps.GetAll, c.cluster.Map
		if err := c.fetchAll(ctx, r, pairs); err != nil {
			failure = err
		}
		if r.Release(); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return failure
}

// keys lists the keys that have values. They are not whole if the cache was out of
// touch with the cluster, and so empty for no reason that the next start will share.
func (c *Cache) keys() (keys []serial.Data, whole bool) {
	whole = true
	c.eachPartition(func(p partition.ID) {
		whole = whole && c.active
		c.store.keys(p, func(data serial.Data) { keys = append(keys, slices.Clone(data)) })
	})
	return keys, whole
}
