package maps

import (
	"strings"
	"sync/atomic"

	"golang.org/x/sys/cpu"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// Map is what the partitions of one map share on this member.
type Map struct {
	Policy
	name     string
	registry *Registry
	home     partition.ID
	plain    bool // its configuration puts nothing in an entry's meta
	interest atomic.Uint32
	// fragments[p] is written by the thread that holds p, and is nil until the
	// first entry. Other threads load it only to prefetch, or to ask it to evict.
	fragments []atomic.Pointer[fragment]
	largest   largestValue
	// surveyed is set once an owner elsewhere has told of its largest value.
	surveyed atomic.Bool

	// The rest is for a map that evicts, and every partition writes it.
	_ cpu.CacheLinePad
	mapEviction
}

// Name tells m from every other map and topic.
func (m *Map) Name() string { return m.name }

// UserName is the name that users know.
func (m *Map) UserName() string { return UserNameOf(m.name) }

// NameRef is [Map.Name] in one word. The string must not be changed.
func (m *Map) NameRef() *string { return &m.name }

// UserNameOf is [Map.UserName] for a [Map.Name].
func UserNameOf(name string) string { return strings.TrimPrefix(name, topicPrefix) }

// Home is the partition of the name. It orders a topic's messages, and the events
// that concern a whole map.
func (m *Map) Home() partition.ID { return m.home }

// Admit checks op against the limits. Every operation passes it once, where it
// enters the member.
func (op *Op) Admit() error {
	if op.Pairs == nil {
		return op.Map.admit(op.Key, op.Value)
	}
	for key, value := range op.Pairs.All() {
		if op.Kind == Publish {
			key, value = nil, key
		}
		if err := op.Map.admit(key, value); err != nil {
			return err
		}
	}
	return op.Map.admit(nil, op.Value)
}

func (m *Map) admit(key, value serial.Data) error {
	limits := &m.registry.cfg
	if len(key) > limits.KeyBytes {
		return fault.TooLarge.Errorf("a key of %d bytes is over the limit of %d (cobnut.key.max.bytes)", len(key), limits.KeyBytes)
	}
	if len(value) > limits.ValueBytes {
		return fault.TooLarge.Errorf("a value of %d bytes is over the limit of %d (cobnut.value.max.bytes)", len(value), limits.ValueBytes)
	}
	m.noteValue(int64(len(value)))
	return nil
}
