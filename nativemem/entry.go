package nativemem

import (
	"fmt"
	"unsafe"
)

// An entry's block is a header, then key, meta and value with nothing between them.
// The header is one word if the table's id and the three lengths are small.
const (
	shortTableShift, shortTables     = 1, 1 << 6
	shortKeyShift, shortKeyBound     = 7, 1 << 7
	shortMetaShift, shortMetaBound   = 14, 1 << 6
	shortValueShift, shortValueBound = 20, 1 << 10

	maxKeyBytes   = 1<<24 - 1
	maxMetaBytes  = 1<<8 - 1
	maxValueBytes = 1<<32 - 1
)

type longHeader struct {
	header
	keyAndMetaBytes uint32 // key:24 above meta:8
	valueBytes      uint32
}

// Entry is a borrowed view of an entry. It and its slices are valid until the next
// change to any table of the same heap. The slices have no spare capacity.
type Entry struct {
	key        unsafe.Pointer
	keyBytes   uint32
	metaAndTag uint32 // the tag lies where it does in a header; a fifth field would keep an Entry out of registers
	valueBytes uint32
}

// Tag is a number of the caller's, from 0 to 3, that costs an entry no space.
type Tag uint8

const (
	maxTag  = 1<<(32-tagShift) - 1
	tagMask = maxTag << tagShift
)

// Tag returns what [Table.PutTagged] was given, and 0 after [Table.Put].
func (e Entry) Tag() Tag { return Tag(e.metaAndTag >> tagShift) }

func (e Entry) metaBytes() uint32 { return e.metaAndTag & maxMetaBytes }

// Key returns the key, which must not be written to.
func (e Entry) Key() []byte { return unsafe.Slice((*byte)(e.key), e.keyBytes) }

// Meta returns the bytes stored beside the value. They may be written in place.
func (e Entry) Meta() []byte {
	return unsafe.Slice((*byte)(unsafe.Add(e.key, e.keyBytes)), e.metaBytes())
}

// Value returns the value.
func (e Entry) Value() []byte {
	return unsafe.Slice((*byte)(unsafe.Add(e.key, e.keyBytes+e.metaBytes())), e.valueBytes)
}

func entryAt(block unsafe.Pointer) Entry {
	if h := *(*uint32)(block); h&1 != 0 {
		return Entry{
			unsafe.Add(block, headerBytes),
			h >> shortKeyShift % shortKeyBound, h>>shortMetaShift%shortMetaBound | h&tagMask, h >> shortValueShift % shortValueBound,
		}
	}
	h := (*longHeader)(block)
	return Entry{unsafe.Add(block, unsafe.Sizeof(*h)), h.keyAndMetaBytes >> 8, h.keyAndMetaBytes&maxMetaBytes | uint32(h.header)&tagMask, h.valueBytes}
}

// entryBlockBytes returns the block size that the entry asked for. The block that
// it got at the limit may be larger.
func entryBlockBytes(block unsafe.Pointer) int {
	e := entryAt(block)
	return blockBytesFor(int(uintptr(e.key)-uintptr(block)) + int(e.keyBytes+e.metaBytes()) + int(e.valueBytes))
}

// draft is an entry yet to be written.
type draft struct {
	table            tableID
	tag              Tag
	key, meta, value []byte
}

func (d *draft) validate() error {
	switch {
	case len(d.key) > maxKeyBytes:
		return errTooLong("key", len(d.key), maxKeyBytes)
	case len(d.meta) > maxMetaBytes:
		return errTooLong("meta", len(d.meta), maxMetaBytes)
	case len(d.value) > maxValueBytes:
		return errTooLong("value", len(d.value), maxValueBytes)
	case d.tag > maxTag:
		return fmt.Errorf("the tag is %d, and can be at most %d", d.tag, maxTag)
	}
	return nil
}

func errTooLong(part string, size, most int) error {
	return fmt.Errorf("%s of %d bytes is longer than the %d that an entry can hold", part, size, most)
}

func (d *draft) isShort() bool {
	return d.table < shortTables && len(d.key) < shortKeyBound &&
		len(d.meta) < shortMetaBound && len(d.value) < shortValueBound
}

func (d *draft) size() int {
	size := len(d.key) + len(d.meta) + len(d.value)
	if d.isShort() {
		return headerBytes + size
	}
	return int(unsafe.Sizeof(longHeader{})) + size
}

func (d *draft) writeTo(block unsafe.Pointer) {
	key, meta, value := uint32(len(d.key)), uint32(len(d.meta)), uint32(len(d.value))
	if d.isShort() {
		*(*uint32)(block) = 1 | uint32(d.table)<<shortTableShift |
			key<<shortKeyShift | meta<<shortMetaShift | value<<shortValueShift | uint32(d.tag)<<tagShift
	} else {
		*(*longHeader)(block) = longHeader{newHeader(kindLongEntry, uint32(d.table)) | header(d.tag)<<tagShift, key<<8 | meta, value}
	}
	e := entryAt(block)
	copy(e.Key(), d.key)
	copy(e.Meta(), d.meta)
	copy(e.Value(), d.value)
}
