package store

import (
	"encoding/binary"
	"math/bits"
)

// meta is what an entry holds besides its key and value. Stored, it is a byte of
// flags and then the fields that are not zero, six bytes each; or no bytes at
// all, as for every entry of an object that neither expires nor evicts.
type meta [fieldCount]int64

// The fields. Those that reads change are never zero once in use, so they can be
// written in place.
const (
	keyHash = iota // the partition hash fields, which do not count in equality
	valueHash
	updatedAt // the last write
	ttl       // from updatedAt
	usedAt    // the last use
	maxIdle   // from usedAt
	useOrder  // the last use again, as a useTime, for eviction
	hits      // from 1
	fieldCount

	fieldBytes   = 6
	maxField     = 1<<(8*fieldBytes) - 1
	maxMetaBytes = 1 + fieldCount*fieldBytes
)

func (m *meta) append(dst []byte) []byte {
	if *m == (meta{}) {
		return dst
	}
	flags := len(dst)
	dst = append(dst, 0)
	for i, v := range m {
		if v != 0 {
			dst[flags] |= 1 << i
			dst = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(dst, uint32(v)), uint16(v>>32))
		}
	}
	return dst
}

// parseMeta takes a missing field for zero.
func parseMeta(stored []byte) (m meta) {
	if len(stored) == 0 {
		return m
	}
	flags, rest := stored[0], stored[1:]
	for i := range m {
		if flags&(1<<i) != 0 && len(rest) >= fieldBytes {
			m[i] = int64(binary.LittleEndian.Uint32(rest)) | int64(binary.LittleEndian.Uint16(rest[4:]))<<32
			rest = rest[fieldBytes:]
		}
	}
	return m
}

// storedMeta is a meta as an entry holds it, for reading and changing single fields.
type storedMeta []byte

func (m storedMeta) hasAny(fields byte) bool { return len(m) > 0 && m[0]&fields != 0 }

// bytesOf returns nil for a field that is missing.
func (m storedMeta) bytesOf(field int) []byte {
	if !m.hasAny(1 << field) {
		return nil
	}
	if at := 1 + fieldBytes*bits.OnesCount8(m[0]&(1<<field-1)); at+fieldBytes <= len(m) {
		return m[at : at+fieldBytes]
	}
	return nil
}

func (m storedMeta) get(field int) int64 {
	if b := m.bytesOf(field); len(b) == fieldBytes {
		return int64(binary.LittleEndian.Uint32(b)) | int64(binary.LittleEndian.Uint16(b[4:]))<<32
	}
	return 0
}

// set does nothing to a field that is missing.
func (m storedMeta) set(field int, v int64) {
	if b := m.bytesOf(field); len(b) == fieldBytes {
		binary.LittleEndian.PutUint32(b, uint32(v))
		binary.LittleEndian.PutUint16(b[4:], uint16(v>>32))
	}
}

func (m storedMeta) deadline() Millis {
	return deadlineOf(m.get(updatedAt), m.get(ttl), m.get(usedAt), m.get(maxIdle))
}

// storedSpan is how a duration is kept: 0 if it will never run out.
func storedSpan(asked, ofObject Millis) int64 {
	if asked == 0 {
		asked = ofObject
	}
	if asked < 0 || asked > maxField {
		return 0
	}
	return int64(asked)
}

// deadline is when the entry expires.
func (m *meta) deadline() Millis { return deadlineOf(m[updatedAt], m[ttl], m[usedAt], m[maxIdle]) }

func deadlineOf(updated, timeToLive, used, idleTime int64) Millis {
	at := Forever
	if timeToLive != 0 {
		at = Millis(updated + timeToLive)
	}
	if idleTime != 0 {
		at = min(at, Millis(used+idleTime))
	}
	return at
}
