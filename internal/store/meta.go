package store

import "encoding/binary"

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
func (m *meta) deadline() Millis {
	at := Forever
	if m[ttl] != 0 {
		at = Millis(m[updatedAt] + m[ttl])
	}
	if m[maxIdle] != 0 {
		at = min(at, Millis(m[usedAt]+m[maxIdle]))
	}
	return at
}
