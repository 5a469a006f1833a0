package maps

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// MaxNameBytes bounds a map's name.
const MaxNameBytes = 1024

// topicPrefix makes a topic's name one that no map can have. A topic is a map
// with no entries, whose messages are events of its home partition.
const topicPrefix = "\x00"

// Config describes a Registry. Its functions may be called from any thread.
type Config struct {
	Partitions int
	// These bound what an operation may carry and return, in serialized bytes.
	KeyBytes, ValueBytes, ResultBytes int

	// Now is a clock that never steps. Without one, [Op.ResultBytesBound] never falls.
	Now func() time.Duration

	PolicyOf    func(name string) (Policy, error)
	ProcessorOf func(serial.Data) (Processor, error)
}

// Registry gives each map name one Map on this member.
//
// It holds them weakly. A Map lives while it has entries or a user, so names
// that were only read, or destroyed, cost nothing for long, and no operation
// can be left holding a Map that the registry has replaced.
type Registry struct {
	cfg     Config
	evictor evictor

	mu   sync.RWMutex
	maps map[string]weak.Pointer[Map]
}

// NewRegistry returns an empty registry.
func NewRegistry(cfg Config) *Registry {
	return &Registry{cfg: cfg, maps: map[string]weak.Pointer[Map]{}}
}

// CheckName checks the name of a map, a topic or an executor.
func CheckName(name []byte) error {
	if len(name) > MaxNameBytes {
		return fault.Invalid.Errorf("a name of %d bytes is over the limit of %d", len(name), MaxNameBytes)
	}
	if len(name) > 0 && name[0] == topicPrefix[0] {
		return fault.Invalid.Errorf("the name %q begins with a NUL", string(name))
	}
	return nil
}

// Map returns the map of that name. Every name has one.
func (r *Registry) Map(name []byte) (*Map, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return r.Named(name)
}

// Topic returns what carries the messages of the topic of that name.
func (r *Registry) Topic(name []byte) (*Map, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return r.Named(append([]byte(topicPrefix), name...))
}

// Named returns the map or the topic whose [Map.Name] is name.
func (r *Registry) Named(name []byte) (*Map, error) {
	if len(name) > len(topicPrefix)+MaxNameBytes {
		return nil, CheckName(name)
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
	var policy Policy
	userName, isTopic := strings.CutPrefix(name, topicPrefix)
	if !isTopic {
		var err error
		if policy, err = r.cfg.PolicyOf(name); err != nil {
			return nil, fault.Invalid.New(err.Error())
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if m := r.maps[name].Value(); m != nil {
		return m, nil
	}
	m := &Map{Policy: policy, name: name, registry: r, fragments: make([]atomic.Pointer[fragment], r.cfg.Partitions)}
	m.plain = policy.TimeToLive|policy.MaxIdle == 0 && !policy.evicts() && policy.Merge != config.MergeLatestUpdate
	nameData, _ := serial.CodecFor[string]().Append(nil, userName) // a string always encodes
	m.home = partition.Of(serial.Data(nameData).PartitionHash(), r.cfg.Partitions)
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
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return c.Named(r, name)
}

// Named is [Registry.Named].
func (c *Cache) Named(r *Registry, name []byte) (*Map, error) {
	if c.last != nil && c.last.name == string(name) {
		return c.last, nil
	}
	slot := &c.recent[xxh3.Hash(name)%uint64(len(c.recent))]
	if *slot == nil || (*slot).name != string(name) {
		m, err := r.Named(name)
		if err != nil {
			return nil, err
		}
		*slot = m
	}
	c.last = *slot
	return c.last, nil
}
