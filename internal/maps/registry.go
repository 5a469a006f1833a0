package maps

import (
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/fault"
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
	policyOf       func(name string) (Policy, error)

	mu   sync.RWMutex
	maps map[string]weak.Pointer[Map]
}

// NewRegistry returns an empty registry. policyOf may be called from any thread.
func NewRegistry(partitionCount int, limits Limits, policyOf func(name string) (Policy, error)) *Registry {
	return &Registry{partitionCount: partitionCount, limits: limits, policyOf: policyOf, maps: map[string]weak.Pointer[Map]{}}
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
	return r.create(string(name))
}

func (r *Registry) create(name string) (*Map, error) {
	policy, err := r.policyOf(name)
	if err != nil {
		return nil, fault.Invalid.New(err.Error())
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if m := r.maps[name].Value(); m != nil {
		return m, nil
	}
	m := &Map{Policy: policy, name: name, registry: r, fragments: make([]atomic.Pointer[fragment], r.partitionCount)}
	r.maps[name] = weak.Make(m)
	// The cleanup holds the registry weakly too: the registry can be all that
	// is left of a stopped member.
	registry := weak.Make(r)
	runtime.AddCleanup(m, func(name string) {
		if r := registry.Value(); r != nil {
			r.forget(name)
		}
	}, name)
	return m, nil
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
