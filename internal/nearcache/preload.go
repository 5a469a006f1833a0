package nearcache

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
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
	if err := c.load(ctx, keys, log); err != nil && ctx.Err() == nil {
		log.Warn("a near cache has dropped stored keys that it can never fetch", "error", err)
	}
	repeat(ctx, cfg.StoreInitialDelay-time.Since(opened), cfg.StoreInterval, func() {
		if keys, whole := c.keys(); whole {
			if err := file.write(keys); err != nil {
				log.Warn("could not store a near cache's keys", "error", err)
			}
		}
	})
}

// load tries each batch until it is fetched, or has failed in a way that would only repeat.
func (c *Cache) load(ctx context.Context, keys []serial.Data, log *slog.Logger) (failure error) {
	const batchKeys = 100
	for batch := range slices.Chunk(keys, batchKeys) {
		fetched := persist(ctx, log, "a near cache could not fetch its stored keys, and stores none until it can", func() error {
			err := c.loadBatch(ctx, batch)
			if errors.Is(err, fault.Invalid) || errors.Is(err, fault.TooLarge) || errors.Is(err, fault.ResultTooLarge) {
				failure, err = err, nil
			}
			return cmp.Or(ctx.Err(), err)
		})
		if !fetched {
			return ctx.Err()
		}
	}
	return failure
}

func (c *Cache) loadBatch(ctx context.Context, keys []serial.Data) error {
	const pollInterval = 10 * time.Millisecond
	for !c.Stats().Active {
		if !pause(ctx, pollInterval) {
			return ctx.Err()
		}
	}
	var pairs store.Pairs
	for _, data := range keys {
		pairs = pairs.Append(data, nil)
	}
	r := c.cluster.Calls.NewRequest()
	defer r.Release()
	r.Call.Kind, r.Call.Object = maps.GetAll, c.cluster.Map
	return c.fetchAll(ctx, r, pairs)
}

// keys lists the keys that have values. They are not whole if the cache was out of
// touch with the cluster, and so empty for no reason that the next start will share.
func (c *Cache) keys() (keys []serial.Data, whole bool) {
	whole = true
	c.eachPartition(func(p partition.ID) {
		whole = whole && c.active
		c.storage.keys(p, func(data serial.Data) { keys = append(keys, slices.Clone(data)) })
	})
	return keys, whole
}
