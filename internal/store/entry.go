package store

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

const hashFieldBytes = 4

// Entry is a view of a stored key and value, valid until the partition's entries next change.
type Entry struct {
	// raw has both without their partition hash fields, which are nearly always zero and
	// kept in the meta. The value may be packed.
	raw nativemem.Entry
}

// Borrowed is a view of a Data in the parts that it is stored in. The zero value is null.
type Borrowed struct {
	hash    uint32
	packing nativemem.Tag
	body    []byte
}

// Borrow returns a view of d.
func Borrow(d serial.Data) Borrowed {
	if d == nil {
		return Borrowed{}
	}
	return Borrowed{hash: uint32(d.HashField()), body: d.Body()}
}

// Bytes is the length of the Data.
func (b Borrowed) Bytes() int {
	if b.body == nil {
		return 0
	}
	return hashFieldBytes + unpackedBytes(b.packing, b.body)
}

// AppendTo appends the Data.
func (b Borrowed) AppendTo(dst []byte) []byte {
	if b.body == nil {
		return dst
	}
	return appendUnpacked(binary.BigEndian.AppendUint32(dst, b.hash), b.packing, b.body)
}

// Content returns what a byte array, a string or a JSON value holds, and false for other values.
func (b Borrowed) Content() ([]byte, bool) { return b.body, b.packing != notPacked }

// AppendBody appends the Data without its hash field, which does not count in equality.
func (b Borrowed) AppendBody(dst []byte) []byte { return appendUnpacked(dst, b.packing, b.body) }

func (e Entry) meta() meta { return parseMeta(e.raw.Meta()) }

func (e Entry) hashField(field int) uint32 {
	if stored := e.raw.Meta(); len(stored) > 0 && stored[0]&(1<<field) != 0 {
		return uint32(parseMeta(stored)[field])
	}
	return 0
}

// Key returns e's key.
func (e Entry) Key() Borrowed { return Borrowed{e.hashField(keyHash), notPacked, e.raw.Key()} }

// Value returns e's value.
func (e Entry) Value() Borrowed { return Borrowed{e.hashField(valueHash), e.raw.Tag(), e.raw.Value()} }

// Holds reports whether e has that value.
func (e Entry) Holds(value serial.Data) bool {
	tag, content := pack(value.Body())
	return e.raw.Tag() == tag && string(e.raw.Value()) == string(content)
}

// AppendBorrowed adds one pair.
func (p Pairs) AppendBorrowed(key, value Borrowed) Pairs {
	p = key.AppendTo(binary.LittleEndian.AppendUint32(p, uint32(key.Bytes())))
	return value.AppendTo(binary.LittleEndian.AppendUint32(p, uint32(value.Bytes())))
}
