package serial

import "math/bits"

// Java has no unsigned integers, so the official Go client writes uint, uint32
// and uint64 as a byte array that holds the gob of an interface value:
//
//	size, gobInterface, 0, size, type name, gobUint, size, 0, number
//
// Each size is one byte and counts what it precedes. Writing this by hand gives
// the same keys without allocating, and keeps stored bytes away from
// encoding/gob, which is not meant for untrusted input.
const (
	gobInterface = 0x10
	gobUint      = 0x06
)

func putGob[E uint | uint32 | uint64](typeName string) func([]byte, E) []byte {
	return func(dst []byte, v E) []byte {
		// A number under 128 is itself; others are a negated byte count, then the bytes.
		first, extra := byte(v), 0
		if v >= 0x80 {
			extra = (bits.Len64(uint64(v)) + 7) / 8
			first = byte(-extra)
		}
		size := 7 + len(typeName) + extra
		dst = append(put32(dst, int32(1+size)), byte(size), gobInterface, 0, byte(len(typeName)))
		dst = append(dst, typeName...)
		dst = append(dst, gobUint, byte(2+extra), 0, first)
		for i := extra - 1; i >= 0; i-- {
			dst = append(dst, byte(uint64(v)>>(8*i)))
		}
		return dst
	}
}

// readGob reads what putGob writes. Any other gob is a mismatch.
func readGob(p []byte) (v uint64, rest []byte, err error) {
	gob, rest, err := readSized(p)
	if err != nil {
		return 0, nil, err
	}
	if len(gob) < 4 || int(gob[0]) != len(gob)-1 || gob[1] != gobInterface || len(gob) < 8+int(gob[3]) {
		return 0, nil, errMismatch
	}
	value := gob[4+int(gob[3]):]
	if value[0] != gobUint {
		return 0, nil, errMismatch
	}
	first, extra := value[3], value[4:]
	if first < 0x80 && len(extra) == 0 {
		return uint64(first), rest, nil
	}
	if len(extra) > 8 || first != byte(-len(extra)) {
		return 0, nil, ErrMalformed
	}
	return bigEndian(extra), rest, nil
}
