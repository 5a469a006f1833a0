package maps

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// Millis is a time since the Unix epoch, or a duration.
type Millis int64

// entry is a borrowed view of a stored key and value. Both are stored without
// their partition hash fields, which do not count in equality.
type entry struct{ nativemem.Entry }

// meta is what an entry holds besides. Stored, it is a byte of flags and then
// the fields that are not zero; or no bytes at all, as for nearly every entry.
type meta struct {
	keyHash, valueHash int32
	updated            Millis
}

const (
	hasHashes = 1 << iota
	hasUpdated

	hashFieldBytes = 4
	maxMetaBytes   = 1 + 2*8
)

func (m *meta) append(dst []byte) []byte {
	if *m == (meta{}) {
		return dst
	}
	flags := len(dst)
	dst = append(dst, 0)
	if m.keyHash|m.valueHash != 0 {
		dst[flags] |= hasHashes
		dst = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(dst, uint32(m.keyHash)), uint32(m.valueHash))
	}
	if m.updated != 0 {
		dst[flags] |= hasUpdated
		dst = binary.LittleEndian.AppendUint64(dst, uint64(m.updated))
	}
	return dst
}

// parseMeta takes a missing field for zero.
func parseMeta(stored []byte) (m meta) {
	if len(stored) == 0 {
		return m
	}
	flags, rest := stored[0], stored[1:]
	field := func(flag byte) (v uint64) {
		if flags&flag != 0 && len(rest) >= 8 {
			v, rest = binary.LittleEndian.Uint64(rest), rest[8:]
		}
		return v
	}
	hashes := field(hasHashes)
	return meta{keyHash: int32(hashes), valueHash: int32(hashes >> 32), updated: Millis(field(hasUpdated))}
}

// appendValue appends the value as the Data that was stored.
func (e entry) appendValue(dst []byte) []byte {
	var field int32
	if stored := e.Meta(); len(stored) > 0 {
		field = parseMeta(stored).valueHash
	}
	return append(binary.BigEndian.AppendUint32(dst, uint32(field)), e.Value()...)
}

func (e entry) valueBytes() int { return hashFieldBytes + len(e.Value()) }

func (e entry) holds(value serial.Data) bool { return string(e.Value()) == string(value.Body()) }

func (e entry) record() record { return record{putRecord, e.Key(), e.Meta(), e.Value()} }

// appendEntry adds key with e's value.
func (p Pairs) appendEntry(key serial.Data, e entry) Pairs {
	p = append(binary.LittleEndian.AppendUint32(p, uint32(len(key))), key...)
	return e.appendValue(binary.LittleEndian.AppendUint32(p, uint32(e.valueBytes())))
}
