package maps

import (
	"encoding/binary"
	"errors"

	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// fragment is one map's entries in one partition.
type fragment struct {
	// Set before the fragment is published, and read by prefetching threads.
	owner *Map
	table *nativemem.Table

	position int // in Store.fragments
}

func (f *fragment) hash(key serial.Data) nativemem.Hash { return f.table.Hash(key.Body()) }

// get accepts a nil fragment, which holds nothing.
func (f *fragment) get(key serial.Data) (entry, bool) {
	if f == nil {
		return entry{}, false
	}
	e, ok := f.table.Get(f.hash(key), key.Body())
	return entry{e}, ok
}

// put leaves the old value in place when it fails.
func (f *fragment) put(key, value serial.Data) error {
	var buf [maxMetaBytes]byte
	_, err := f.table.Put(f.hash(key), key.Body(), appendMeta(buf[:0], key, value), value.Body())
	if errors.Is(err, nativemem.ErrOutOfMemory) {
		return fault.OutOfMemory.Errorf("map %q: %v (cobnut.memory.max.bytes)", f.owner.name, err)
	}
	return err
}

func (f *fragment) delete(key serial.Data) bool {
	return f != nil && f.table.Delete(f.hash(key), key.Body())
}

// Hint is the state between the two steps of a prefetch.
type Hint struct {
	table *nativemem.Table
	hash  nativemem.Hash
}

// PrefetchEntry starts to load the entry that the slot points to.
func (h Hint) PrefetchEntry() {
	if h.table != nil {
		h.table.PrefetchEntry(h.hash)
	}
}

// entry is a borrowed view of a stored key and value.
//
// Both are stored without their partition hash fields, which do not count in
// equality and are nearly always zero. The meta bytes are then empty. Otherwise
// they are the key's field and the value's.
type entry struct{ nativemem.Entry }

const (
	hashFieldBytes = 4
	maxMetaBytes   = 2 * hashFieldBytes
)

func appendMeta(dst []byte, key, value serial.Data) []byte {
	if key.HashField()|value.HashField() == 0 {
		return dst
	}
	return append(append(dst, key[:hashFieldBytes]...), value[:hashFieldBytes]...)
}

// appendValue appends the value as the Data that was stored.
func (e entry) appendValue(dst []byte) []byte {
	var field uint32
	if meta := e.Meta(); len(meta) > 0 {
		field = binary.BigEndian.Uint32(meta[hashFieldBytes:])
	}
	return append(binary.BigEndian.AppendUint32(dst, field), e.Value()...)
}

func (e entry) valueBytes() int { return hashFieldBytes + len(e.Value()) }

func (e entry) holds(value serial.Data) bool { return string(e.Value()) == string(value.Body()) }

// appendEntry adds key with e's value.
func (p Pairs) appendEntry(key serial.Data, e entry) Pairs {
	p = append(binary.LittleEndian.AppendUint32(p, uint32(len(key))), key...)
	return e.appendValue(binary.LittleEndian.AppendUint32(p, uint32(e.valueBytes())))
}
