package store

import (
	"fmt"
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// Object is one named structure, such as a map: what its partitions share on this member.
type Object struct {
	typ *registeredType
	Policy
	name     string
	registry *Registry
	home     partition.ID
	plain    bool // its policy puts nothing in an entry's meta
	interest atomic.Uint32
	// fragments[p] is written by the thread that holds p, and is nil until the
	// first entry. Other threads load it only to prefetch, or to ask it to evict.
	fragments []atomic.Pointer[fragment]
	largest   largestValue
	// largestReported is set once an owner elsewhere has told of its largest value.
	largestReported atomic.Bool

	// The rest is for an object that evicts, and every partition writes it.
	_ cpu.CacheLinePad
	objectEviction
}

// Type returns o's type.
func (o *Object) Type() *Type { return &o.typ.Type }

// Name tells o from every other object of any type.
func (o *Object) Name() string { return o.name }

// UserName is the name that users know.
func (o *Object) UserName() string { return o.name[len(o.typ.Prefix):] }

// NameRef is [Object.Name] in one word. The string must not be changed.
func (o *Object) NameRef() *string { return &o.name }

// String names o in a message.
func (o *Object) String() string { return fmt.Sprintf("%s %q", o.typ.Noun, o.UserName()) }

// Home is the partition of the name. It has all the entries of some types, and it
// orders the events that concern a whole object.
func (o *Object) Home() partition.ID { return o.home }

// Index is the place of one of o's operations in [Registry.Labels].
func (o *Object) Index(kind Kind) int { return o.typ.operations[kind%maxNumbers].index }

// Admit checks a key and a value, either of which may be null, against the limits.
func (o *Object) Admit(key, value serial.Data) error {
	limits := &o.registry.cfg
	if len(key) > limits.KeyBytes {
		return fault.TooLarge.Errorf("a key of %d bytes is over the limit of %d (cobnut.key.max.bytes)", len(key), limits.KeyBytes)
	}
	if len(value) > limits.ValueBytes {
		return fault.TooLarge.Errorf("a value of %d bytes is over the limit of %d (cobnut.value.max.bytes)", len(value), limits.ValueBytes)
	}
	o.noteValue(int64(len(value)))
	return nil
}

// CheckResultBytes fails if a result of n bytes is too large to build.
func (o *Object) CheckResultBytes(n int) error {
	if limit := o.registry.cfg.ResultBytes; n > limit {
		return fault.ResultTooLarge.Errorf("the result from %v is over the limit of %d bytes (cobnut.message.max.bytes); ask for less at a time", o, limit)
	}
	return nil
}
