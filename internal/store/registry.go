package store

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// MaxNameBytes bounds the name that users give an object.
const MaxNameBytes = 1024

// Config describes a Registry.
type Config struct {
	Partitions int
	// These bound what an operation may carry and return, in serialized bytes.
	KeyBytes, ValueBytes, ResultBytes int
	// Now is a clock that never steps, for any thread. Without one, [Op.ResultBytesBound] never falls.
	Now   func() time.Duration
	Types []Type
}

// Registry knows the types, and gives each name one Object on this member.
//
// It holds the objects weakly. One lives while it has entries or a user, so names
// that were only read, or destroyed, cost nothing for long, and no operation
// can be left holding an Object that the registry has replaced.
type Registry struct {
	cfg     Config
	types   []*registeredType
	labels  []string
	evictor evictor

	mu      sync.RWMutex
	objects map[string]weak.Pointer[Object]
}

// registeredType is a type with its own operations and the store's, by number.
type registeredType struct {
	Type
	operations [maxNumbers]Operation
}

// NewRegistry returns a registry with no objects.
func NewRegistry(cfg Config) *Registry {
	r := &Registry{cfg: cfg, objects: map[string]weak.Pointer[Object]{}}
	for _, typ := range cfg.Types {
		registered := &registeredType{Type: typ}
		for _, operation := range slices.Concat(typ.Operations, ownOperations()) {
			slot := &registered.operations[operation.Kind.Number()]
			invariants.Assert(slot.Label == "", "each of a type's operations has a number of its own")
			if !slices.Contains(r.labels, operation.Label) {
				r.labels = append(r.labels, operation.Label)
			}
			*slot = operation
			slot.index = slices.Index(r.labels, operation.Label)
		}
		r.types = append(r.types, registered)
	}
	return r
}

// Labels lists those of every operation, each once. The caller must not change the list.
func (r *Registry) Labels() []string { return r.labels }

// Describe returns the label of an operation and the name that users know its object by,
// given the operation's number and the object's [Object.Name].
func (r *Registry) Describe(number uint8, name string) (label, userName string) {
	typ := r.typeOfName([]byte(name))
	if typ == nil {
		return "", name
	}
	return typ.operations[number%maxNumbers].Label, name[len(typ.Prefix):]
}

// typeOf returns the type that the client protocol knows by that service name, or nil.
func (r *Registry) typeOf(service string) *Type {
	for _, typ := range r.types {
		if typ.Service == service {
			return &typ.Type
		}
	}
	return nil
}

// typeOfName returns the type with the longest prefix that fits, or nil.
func (r *Registry) typeOfName(name []byte) (best *registeredType) {
	for _, typ := range r.types {
		if n := len(typ.Prefix); len(name) >= n && string(name[:n]) == typ.Prefix && (best == nil || n > len(best.Prefix)) {
			best = typ
		}
	}
	return best
}

// CheckName checks the name that a user gives any distributed object.
func CheckName(name []byte) error {
	if len(name) > MaxNameBytes {
		return fault.Invalid.Errorf("a name of %d bytes is over the limit of %d", len(name), MaxNameBytes)
	}
	if len(name) > 0 && name[0] == 0 { // which is how the types' prefixes begin
		return fault.Invalid.Errorf("the name %q begins with a NUL", string(name))
	}
	return nil
}

// OpenService is Open for a service of the client protocol. One that is no type has no object.
func (r *Registry) OpenService(service string, name []byte) (*Object, error) {
	if typ := r.typeOf(service); typ != nil {
		return r.Open(typ.ID, name)
	}
	return nil, CheckName(name)
}

// Open returns the object of that type and user's name. Every name has one.
func (r *Registry) Open(id TypeID, name []byte) (*Object, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return r.Named(r.appendName(nil, id, name))
}

func (r *Registry) appendName(dst []byte, id TypeID, userName []byte) []byte {
	i := slices.IndexFunc(r.types, func(typ *registeredType) bool { return typ.ID == id })
	return append(append(dst, r.types[i].Prefix...), userName...)
}

// Named returns the object whose [Object.Name] is name.
func (r *Registry) Named(name []byte) (*Object, error) {
	r.mu.RLock()
	o := r.objects[string(name)].Value()
	r.mu.RUnlock()
	if o != nil {
		return o, nil
	}
	typ := r.typeOfName(name)
	if typ == nil {
		return nil, fault.Invalid.Errorf("%.100q is the name of no type's object", string(name))
	}
	if err := CheckName(name[len(typ.Prefix):]); err != nil {
		return nil, err
	}
	return r.create(typ, string(name))
}

func (r *Registry) create(typ *registeredType, name string) (*Object, error) {
	var policy Policy
	userName := name[len(typ.Prefix):]
	if typ.PolicyOf != nil {
		var err error
		policy, err = typ.PolicyOf(userName)
		if err != nil {
			return nil, fault.Invalid.New(err.Error())
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if o := r.objects[name].Value(); o != nil {
		return o, nil
	}
	o := &Object{typ: typ, Policy: policy, name: name, registry: r, fragments: make([]atomic.Pointer[fragment], r.cfg.Partitions)}
	o.plain = policy.TimeToLive|policy.MaxIdle == 0 && !policy.evicts() && policy.Merge != config.MergeLatestUpdate
	o.home = r.homeOf(typ, userName)
	r.objects[name] = weak.Make(o)
	// The cleanup holds the registry weakly too: the registry can be all that
	// is left of a stopped member.
	registry := weak.Make(r)
	runtime.AddCleanup(o, func(name string) {
		if r := registry.Value(); r != nil {
			r.forget(name)
		}
	}, name)
	return o, nil
}

func (r *Registry) homeOf(typ *registeredType, userName string) partition.ID {
	if typ.HomeKey != nil {
		userName = typ.HomeKey(userName)
	}
	key, _ := serial.CodecFor[string]().Append(nil, userName) // a string always encodes
	return partition.Of(serial.Data(key).PartitionHash(), r.cfg.Partitions)
}

func (r *Registry) forget(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.objects[name].Value() == nil {
		delete(r.objects, name)
	}
}
