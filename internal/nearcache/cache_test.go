package nearcache

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

func sleep(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestIndexAgreesWithAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var x index[int]
		model := map[uint64]*int{}
		// Few low bits, so that probes are long and wrap around.
		hashes := rapid.Map(rapid.Uint64Range(0, 200), func(n uint64) uint64 { return n<<20 | 0xffffd + n%3 })
		for _, hash := range rapid.SliceOfN(hashes, 0, 600).Draw(t, "hashes") {
			require.True(t, model[hash] == x.find(hash))
			if model[hash] == nil {
				model[hash] = new(int)
				x.set(hash, model[hash])
			} else {
				delete(model, hash)
				x.delete(hash)
			}
		}
		for tag, item := range x.all() {
			require.Same(t, model[tag&^tagOf(0)], item)
			delete(model, tag&^tagOf(0))
			x.delete(tag)
		}
		require.Empty(t, model)
		require.Zero(t, x.live)
	})
}

func TestAValueOrItsAbsenceIsCachedUntilItIsInvalidated(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		f := open(t, newOwner(), cfg)
		require.False(t, f.cached(1))
		require.True(t, f.cached(1))
		f.change(1, "a")
		require.Empty(t, f.get(1))
		f.deliver()
		require.Equal(t, "a", f.get(1))
		require.Equal(t, "a", f.get(1))
		s := f.Stats()
		require.Positive(t, s.Bytes)
		require.Equal(t, Stats{Active: true, Entries: 1, Bytes: s.Bytes, Hits: 3, Misses: 2, Invalidations: 1}, s)
		f.set.Close()
		require.False(t, f.cached(1))
		require.False(t, f.cached(1))
		require.Zero(t, f.Stats().Bytes)
	})
}

func TestAValueThatIsOvertakenOnItsWayIsNotCached(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg.LocalUpdate = config.CacheOnUpdate
		f := open(t, newOwner(), cfg)
		overtakers := map[string]func(key int){
			"an invalidation": func(key int) { f.change(key, "new"); f.deliver() },
			"an own write":    func(key int) { require.NoError(t, f.put(key, "new")) },
			"a wide write":    func(key int) { defer f.BeginWideWrite()(); f.change(key, "new") },
			"an interruption": func(key int) { f.change(key, "new"); f.lose(); f.to.Interrupted(); sleep(time.Second) },
			"a repair":        func(key int) { f.change(key, "new"); f.lose(); sleep(2 * time.Minute) },
		}
		calls := map[string]func(key int){
			"get": func(key int) { require.Equal(t, "old", f.get(key)) },
			"put": func(key int) { require.NoError(t, f.put(key, "old")) },
			"async get": func(key int) {
				f.Go(t.Context(), f.request(maps.Get, key), receiverFunc(func(r store.Result) { require.True(t, r.OK) }))
			},
			"get all": func(key int) {
				r := f.request(maps.GetAll, key)
				r.Call.Key, r.Call.Pairs = nil, r.Call.Pairs.Append(data(key), nil)
				require.NoError(t, f.Do(t.Context(), r))
			},
		}
		key := 0
		for by, overtake := range overtakers {
			for name, run := range calls {
				key++
				f.change(key, "old")
				f.deliver()
				f.answering = func(*call.Call) { overtake(key) }
				run(key)
				require.Equal(t, "new", f.get(key), "%s, overtaken by %s", name, by)
			}
		}
		f.deliver()
		for p := range f.partitions {
			require.Empty(t, f.partitions[p].flights)
		}
	})
}

func TestOnlyTheEchoesOfStoredValuesArePassedOver(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg.LocalUpdate = config.CacheOnUpdate
		f := open(t, newOwner(), cfg)
		require.NoError(t, f.put(1, "a"))
		require.NoError(t, f.put(1, "b"))
		f.deliver()
		require.Equal(t, "b", f.get(1))
		require.Zero(t, f.gets)

		f.answering = func(c *call.Call) { c.Result.Err = fault.Indeterminate }
		require.ErrorIs(t, f.put(1, "c"), fault.Indeterminate)
		require.Equal(t, "c", f.get(1))

		// A write of this process that had timed out runs after a later one.
		f.deliver()
		require.NoError(t, f.put(1, "d"))
		f.locked(func() { f.write(data(1), data("late"), f.self) })
		f.deliver()
		require.Equal(t, "late", f.get(1))
	})
}

func TestCopiesExpireOnAccessAndBySweep(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg.TimeToLive, cfg.MaxIdle = 8*time.Second, 3*time.Second
		f := open(t, newOwner(), cfg)
		f.fill(0, 3, "v")
		sleep(2 * time.Second)
		require.True(t, f.cached(0))
		sleep(2 * time.Second)
		require.True(t, f.cached(0))
		require.False(t, f.cached(1), "it was idle")
		require.Equal(t, 3, f.Stats().Entries)
		sleep(time.Second)
		require.Equal(t, 2, f.Stats().Entries, "key 2 is swept at 5 s")
		sleep(time.Second)
		require.True(t, f.cached(0))
		sleep(2 * time.Second)
		require.False(t, f.cached(0), "its time is up, though it is in use")
		sleep(10 * time.Second)
		require.Equal(t, Stats{Active: true, Hits: 3, Misses: 5, Expirations: 5}, f.Stats())
	})
}

func TestEvictionPolicies(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		const size, hot, all = 200, 10, 1000
		for policy, keepsHot := range map[config.EvictionPolicy]bool{config.EvictLRU: true, config.EvictLFU: true, config.EvictNone: true, config.EvictRandom: false} {
			cfg.Eviction = config.Eviction{Policy: policy, Size: size}
			f := open(t, newOwner(), cfg)
			f.fill(0, hot, "hot")
			hotMisses := 0
			for key := hot; key < all; key++ {
				f.fill(key, key+1, "cold")
				if !f.cached(key % hot) {
					hotMisses++
				}
			}
			s := f.Stats()
			require.Equal(t, size, s.Entries)
			require.Equal(t, keepsHot, hotMisses <= 2, "policy %d: %d misses of hot keys", policy, hotMisses)
			if policy == config.EvictNone {
				require.Zero(t, s.Evictions)
			} else {
				require.EqualValues(t, all-size+hotMisses, s.Evictions)
			}
		}
	})
}

func TestBytesAreBoundedThoughTheCountIsNot(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg.MaxBytes = 64 << 10
		f := open(t, newOwner(), cfg)
		f.fill(0, 300, strings.Repeat("x", 1000))
		s := f.Stats()
		require.LessOrEqual(t, s.Bytes, cfg.MaxBytes)
		require.Greater(t, s.Bytes, cfg.MaxBytes*9/10)
		f.fill(-1, 0, strings.Repeat("x", 64<<10))
		require.Equal(t, s.Entries, f.Stats().Entries, "what can never fit evicts nothing")
	})
}

func TestNativeSizePolicies(t *testing.T) {
	const megabyte, poolBytes = 1 << 20, 16 << 20
	for name, test := range map[string]struct {
		eviction config.Eviction
		bytes    int64
	}{
		"used size":    {config.Eviction{SizePolicy: config.UsedMegabytes, Size: 2}, 2 * megabyte},
		"used percent": {config.Eviction{SizePolicy: config.UsedPercent, Size: 25}, 4 * megabyte},
		"free size":    {config.Eviction{SizePolicy: config.FreeMegabytes, Size: 10}, 6 * megabyte},
		"free percent": {config.Eviction{SizePolicy: config.FreePercent, Size: 50}, 8 * megabyte},
		"a full pool":  {config.Eviction{}, poolBytes},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				cfg := config.DefaultNearCache()
				cfg.Format, cfg.Eviction.SizePolicy, cfg.Eviction.Size = config.FormatNative, test.eviction.SizePolicy, test.eviction.Size
				f := open(t, newOwner(), cfg)
				f.fill(0, 2000, strings.Repeat("x", 10_000))
				require.LessOrEqual(t, f.Stats().Bytes, test.bytes)
				require.Greater(t, f.Stats().Bytes, test.bytes/2)
				require.True(t, f.cached(1999))
			})
		})
	}
	synctest.Test(t, func(t *testing.T) {
		cfg := config.DefaultNearCache()
		cfg.Format = config.FormatNative
		f := open(t, newOwner(), cfg)
		f.fill(0, 10_100, "v")
		require.Equal(t, 10_000, f.Stats().Entries)
		cfg.Eviction.SizePolicy, cfg.Eviction.Size = config.FreeMegabytes, 16
		_, err := f.set.Open("other", cfg, f.asCluster())
		require.ErrorContains(t, err, "cobnut.nearcache.native.max.bytes")
	})
}

// neighbours returns two keys of key 0's partition, and one of another.
func neighbours() (a, b, elsewhere int) {
	for b = 1; partitionOf(b) != partitionOf(0); {
		b++
	}
	for partitionOf(elsewhere) == partitionOf(0) {
		elsewhere++
	}
	return 0, b, elsewhere
}

func TestOneLostInvalidationIsRepairedByTheNextReconciliation(t *testing.T) {
	a, b, elsewhere := neighbours()
	for name, afterwards := range map[string]func(fixture){
		"the last one": func(fixture) {},
		"in a gap":     func(f fixture) { f.fill(b, b+1, "v") },
		"with its owner": func(f fixture) {
			f.locked(func() { f.heard[partitionOf(a)] = heard{uuid.New(), 1} })
		},
		"before a reset": func(f fixture) { f.locked(func() { f.heard[partitionOf(a)].last = 0 }) },
	} {
		t.Run(name, func(t *testing.T) {
			eachFormat(t, func(t *testing.T, cfg config.NearCache) {
				f := open(t, newOwner(), cfg)
				f.fill(a, a+1, "old")
				f.fill(elsewhere, elsewhere+1, "v")
				f.change(a, "new")
				f.lose()
				afterwards(f)
				sleep(59 * time.Second)
				require.Equal(t, "old", f.get(a))
				sleep(2 * time.Second)
				require.Equal(t, "new", f.get(a))
				require.Positive(t, f.Stats().Repairs)
				sleep(2 * time.Minute)
				require.True(t, f.cached(a) && f.cached(elsewhere), "what is in step stays")
			})
		})
	}
}

func TestTooManyMissesOrANewHistoryAreRepairedAtOnce(t *testing.T) {
	a, b, elsewhere := neighbours()
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		f := open(t, newOwner(), cfg)
		f.fill(a, a+1, "old")
		f.fill(elsewhere, elsewhere+1, "v")
		for misses := 1; misses <= 11; misses++ {
			require.Equal(t, "old", f.get(a))
			f.change(a, "new")
			f.lose()
			f.fill(b, b+1, "v")
		}
		require.Equal(t, "new", f.get(a))

		f.change(a, "newer")
		f.lose()
		f.locked(func() { f.heard[partitionOf(a)] = heard{uuid.New(), 0} })
		f.fill(b, b+1, "v")
		require.Equal(t, "newer", f.get(a))
		require.True(t, f.cached(elsewhere))
	})
}

func TestNothingIsCachedWhileInvalidationsMayNotArrive(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		o := newOwner()
		o.down = fault.Timeout
		f := open(t, o, cfg)
		for range 2 {
			sleep(time.Minute)
			f.get(1)
			require.False(t, f.cached(1) || f.Stats().Active)
			o.locked(func() { o.down = nil })
			sleep(2 * time.Second)
			f.get(1)
			require.True(t, f.cached(1))
			o.locked(func() { o.down = fault.Timeout })
			o.to.Interrupted()
		}
		f.set.Close()
		require.Equal(t, 1, strings.Count(f.log.String(), "could not subscribe"))
	})
}

// Each key has one writer, which must always read what it wrote, while others read
// the same keys, invalidations come late and the cache is too small.
func TestWritersReadTheirWritesAmongReaders(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		const writers, keysEach, rounds = 3, 4, 1500
		for _, cfg.LocalUpdate = range []config.LocalUpdatePolicy{config.InvalidateOnUpdate, config.CacheOnUpdate} {
			cfg.Eviction.Size = 8
			f := open(t, newOwner(), cfg)
			var writing, reading sync.WaitGroup
			var done atomic.Bool
			for w := range writers {
				random := rand.New(rand.NewPCG(1, uint64(w)))
				writing.Go(func() {
					for i := 0; i < rounds && !t.Failed(); i++ {
						key, value := w*keysEach+random.IntN(keysEach), strconv.Itoa(i)
						assert.NoError(t, f.put(key, value))
						assert.Equal(t, value, f.get(key))
						assert.Equal(t, value, f.get(key))
					}
				})
			}
			reading.Go(func() {
				for i := 0; !done.Load(); i++ {
					f.get(i % (writers * keysEach))
					f.deliverSome(i % 2)
				}
			})
			writing.Wait()
			done.Store(true)
			reading.Wait()
			require.Positive(t, f.Stats().Hits)
		}
	})
}
