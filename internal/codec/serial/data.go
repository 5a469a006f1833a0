package serial

import (
	"bytes"
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/partition"
)

// HeaderBytes is the size of the hash field and the type id that start a Data.
const HeaderBytes = 8

// Data is a partition hash field, a type id and a payload. Nil is null.
// Methods other than Valid and Equal require a valid Data.
type Data []byte

// AppendHeader starts a Data of type t with no partition hash of its own.
func AppendHeader(dst []byte, t TypeID) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(uint32(t)))
}

// Valid reports whether d holds a whole header.
func (d Data) Valid() bool { return len(d) >= HeaderBytes }

// HashField is the hash of a partition-aware key's partition key, or 0.
func (d Data) HashField() int32 { return int32(binary.BigEndian.Uint32(d)) }

// TypeID names the serializer that wrote the payload.
func (d Data) TypeID() TypeID { return TypeID(binary.BigEndian.Uint32(d[4:])) }

// Body is the type id and the payload: the identity of d.
func (d Data) Body() []byte { return d[4:] }

// PartitionHash is the hash that chooses d's partition.
func (d Data) PartitionHash() int32 {
	if h := d.HashField(); h != 0 {
		return h
	}
	return partition.Hash(d[HeaderBytes:])
}

// Equal compares bodies; the hash field does not count. Null equals only null.
func (d Data) Equal(other Data) bool {
	if !d.Valid() || !other.Valid() {
		return bytes.Equal(d, other)
	}
	return bytes.Equal(d.Body(), other.Body())
}
