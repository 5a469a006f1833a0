package store

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// A byte array, a string or a JSON value begins with a type id and a length. The
// entry knows the length anyway, so such a value is stored without the two, and
// with its type as the entry's tag. Equal values always pack alike.
const (
	notPacked nativemem.Tag = iota
	packedBytes
	packedString
	packedJSON

	packedHeadBytes = 8
)

func packedTypes() [4]serial.TypeID {
	return [...]serial.TypeID{packedBytes: serial.TypeByteArray, packedString: serial.TypeString, packedJSON: serial.TypeJSON}
}

// pack returns what to store of a value's body.
func pack(body []byte) (nativemem.Tag, []byte) {
	if len(body) < packedHeadBytes || int(binary.BigEndian.Uint32(body[4:])) != len(body)-packedHeadBytes {
		return notPacked, body
	}
	switch content := body[packedHeadBytes:]; serial.TypeID(binary.BigEndian.Uint32(body)) {
	case serial.TypeByteArray:
		return packedBytes, content
	case serial.TypeString:
		return packedString, content
	case serial.TypeJSON:
		return packedJSON, content
	default:
		return notPacked, body
	}
}

func unpackedBytes(tag nativemem.Tag, stored []byte) int {
	if tag == notPacked {
		return len(stored)
	}
	return packedHeadBytes + len(stored)
}

// appendUnpacked appends the body that pack was given.
func appendUnpacked(dst []byte, tag nativemem.Tag, stored []byte) []byte {
	if tag != notPacked {
		dst = binary.BigEndian.AppendUint64(dst, uint64(packedTypes()[tag])<<32|uint64(len(stored)))
	}
	return append(dst, stored...)
}
