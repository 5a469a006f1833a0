package maps

import (
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// MaxNameBytes bounds a map's name.
const MaxNameBytes = 1024

// Limits bounds what an operation may carry and return, in serialized bytes.
type Limits struct {
	KeyBytes, ValueBytes, ResultBytes int
}

// Registry gives each map name one Map on this member.
//
// It holds them weakly. A Map lives while it has entries or a user, so names
// that were only read, or destroyed, cost nothing for long, and no operation
// can be left holding a Map that the registry has replaced.
type Registry struct {
	partitionCount int
	limits         Limits

	mu   sync.RWMutex
	maps map[string]weak.Pointer[Map]
}

// NewRegistry returns an empty registry.
func NewRegistry(partitionCount int, limits Limits) *Registry {
	return &Registry{partitionCount: partitionCount, limits: limits, maps: map[string]weak.Pointer[Map]{}}
}

// Map returns the map of that name. Every name has one.
func (r *Registry) Map(name []byte) (*Map, error) {
	if len(name) > MaxNameBytes {
		return nil, fault.Invalid.Errorf("a map name of %d bytes is over the limit of %d", len(name), MaxNameBytes)
	}
	r.mu.RLock()
	m := r.maps[string(name)].Value()
	r.mu.RUnlock()
	if m != nil {
		return m, nil
	}
	return r.create(string(name)), nil
}

func (r *Registry) create(name string) *Map {
	r.mu.Lock()
	defer r.mu.Unlock()
	if m := r.maps[name].Value(); m != nil {
		return m
	}
	m := &Map{name: name, registry: r, fragments: make([]atomic.Pointer[fragment], r.partitionCount)}
	r.maps[name] = weak.Make(m)
	// The cleanup holds the registry weakly too: the registry can be all that
	// is left of a stopped member.
	registry := weak.Make(r)
	runtime.AddCleanup(m, func(name string) {
		if r := registry.Value(); r != nil {
			r.forget(name)
		}
	}, name)
	return m
}

func (r *Registry) forget(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.maps[name].Value() == nil {
		delete(r.maps, name)
	}
}

// Cache remembers the maps that one thread looked up last, which spares it the
// registry's lock. The zero value is ready.
type Cache struct {
	last   *Map
	recent [64]*Map
}

// Map is [Registry.Map].
func (c *Cache) Map(r *Registry, name []byte) (*Map, error) {
	if c.last != nil && c.last.name == string(name) {
		return c.last, nil
	}
	slot := &c.recent[xxh3.Hash(name)%uint64(len(c.recent))]
	if *slot == nil || (*slot).name != string(name) {
		m, err := r.Map(name)
		if err != nil {
			return nil, err
		}
		*slot = m
	}
	c.last = *slot
	return c.last, nil
}

// Map is what the partitions of one map share on this member.
type Map struct {
	name     string
	registry *Registry
	// fragments[p] is written by the thread that holds p, and is nil until the
	// first entry. Other threads load it only to prefetch.
	fragments []atomic.Pointer[fragment]
	// largestValueBytes only rises. Admit raises it before the write is queued,
	// so it covers every value that an operation admitted later can find.
	largestValueBytes atomic.Int64
}

// Name returns the map's name.
func (m *Map) Name() string { return m.name }

// Admit checks op against the limits. Every operation passes it once, where it
// enters the member.
func (op *Op) Admit() error {
	if op.Pairs == nil {
		return op.Map.admit(op.Key, op.Value)
	}
	for key, value := range op.Pairs.All() {
		if err := op.Map.admit(key, value); err != nil {
			return err
		}
	}
	return nil
}

func (m *Map) admit(key, value serial.Data) error {
	limits := &m.registry.limits
	if len(key) > limits.KeyBytes {
		return fault.TooLarge.Errorf("a key of %d bytes is over the limit of %d (cobnut.key.max.bytes)", len(key), limits.KeyBytes)
	}
	if len(value) > limits.ValueBytes {
		return fault.TooLarge.Errorf("a value of %d bytes is over the limit of %d (cobnut.value.max.bytes)", len(value), limits.ValueBytes)
	}
	for {
		largest := m.largestValueBytes.Load()
		if int64(len(value)) <= largest || m.largestValueBytes.CompareAndSwap(largest, int64(len(value))) {
			return nil
		}
	}
}

// PrefetchSlot starts to load the index slot of op's key, and returns what to
// pass to [Hint.PrefetchEntry] once the rest of the batch has had its turn.
// Neither needs the partition to be held.
func (op *Op) PrefetchSlot(p partition.ID) Hint {
	if op.Key == nil {
		return Hint{}
	}
	f := op.Map.fragments[p].Load()
	if f == nil {
		return Hint{}
	}
	hint := Hint{table: f.table, hash: f.hash(op.Key)}
	hint.table.PrefetchSlot(hint.hash)
	return hint
}
