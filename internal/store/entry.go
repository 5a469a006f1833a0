package maps

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

const hashFieldBytes = 4

// entry is a borrowed view of a stored key and value. Both are stored without
// their partition hash fields, which are nearly always zero and kept in the meta.
// The value may be packed, so its bytes leave only through value.
type entry struct{ nativemem.Entry }

// split is a Data in two parts, as it is stored. A nil body is null.
type split struct {
	hash    uint32
	packing nativemem.Tag
	body    []byte
}

func splitOf(d serial.Data) split {
	if d == nil {
		return split{}
	}
	return split{hash: uint32(d.HashField()), body: d.Body()}
}

func (s split) bytes() int {
	if s.body == nil {
		return 0
	}
	return hashFieldBytes + unpackedBytes(s.packing, s.body)
}

func (s split) appendTo(dst []byte) []byte {
	if s.body == nil {
		return dst
	}
	return appendUnpacked(binary.BigEndian.AppendUint32(dst, s.hash), s.packing, s.body)
}

func (e entry) meta() meta { return parseMeta(e.Meta()) }

func (e entry) hashField(field int) uint32 {
	if stored := e.Meta(); len(stored) > 0 && stored[0]&(1<<field) != 0 {
		return uint32(parseMeta(stored)[field])
	}
	return 0
}

func (e entry) key() split   { return split{e.hashField(keyHash), notPacked, e.Key()} }
func (e entry) value() split { return split{e.hashField(valueHash), e.Tag(), e.Value()} }

func (e entry) holds(value serial.Data) bool {
	tag, content := pack(value.Body())
	return e.Tag() == tag && string(e.Value()) == string(content)
}

func (p Pairs) appendSplit(key, value split) Pairs {
	p = key.appendTo(binary.LittleEndian.AppendUint32(p, uint32(key.bytes())))
	return value.appendTo(binary.LittleEndian.AppendUint32(p, uint32(value.bytes())))
}
