package serial

import (
	"encoding/binary"
	"math"
)

func put8[E int8 | uint8](dst []byte, v E) []byte { return append(dst, byte(v)) }

func put16[E int16 | uint16](dst []byte, v E) []byte {
	return binary.BigEndian.AppendUint16(dst, uint16(v))
}

func put32(dst []byte, v int32) []byte { return binary.BigEndian.AppendUint32(dst, uint32(v)) }

func put64[E int | int64](dst []byte, v E) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(v))
}

func putFloat32(dst []byte, v float32) []byte {
	return binary.BigEndian.AppendUint32(dst, math.Float32bits(v))
}

func putFloat64(dst []byte, v float64) []byte {
	return binary.BigEndian.AppendUint64(dst, math.Float64bits(v))
}

// whole is an integer of any stored type: a uint64, or an int64 if negative.
type whole struct {
	bits     uint64
	negative bool
}

func signed(v int64) whole { return whole{uint64(v), v < 0} }

func (w whole) float() float64 {
	if w.negative {
		return float64(int64(w.bits))
	}
	return float64(w.bits)
}

// wholeOf converts f if it is an integer in range.
func wholeOf(f float64) (whole, bool) {
	switch {
	case f != math.Trunc(f) || f < -0x1p63 || f >= 0x1p64:
		return whole{}, false
	case f < 0:
		return signed(int64(f)), true
	}
	return whole{bits: uint64(f)}, true
}

func readWhole(stored TypeID, p []byte) (whole, []byte, error) {
	switch {
	case stored == TypeLong && len(p) >= 8:
		return signed(int64(binary.BigEndian.Uint64(p))), p[8:], nil
	case stored == TypeInt && len(p) >= 4:
		return signed(int64(int32(binary.BigEndian.Uint32(p)))), p[4:], nil
	case stored == TypeShort && len(p) >= 2:
		return signed(int64(int16(binary.BigEndian.Uint16(p)))), p[2:], nil
	case stored == TypeChar && len(p) >= 2:
		return signed(int64(binary.BigEndian.Uint16(p))), p[2:], nil
	case stored == TypeByte && len(p) >= 1:
		return signed(int64(int8(p[0]))), p[1:], nil
	case stored == TypeLong, stored == TypeInt, stored == TypeShort, stored == TypeChar, stored == TypeByte:
		return whole{}, nil, ErrMalformed
	case stored == TypeGob:
		v, rest, err := readGob(p)
		return whole{bits: v}, rest, err
	case stored == TypeFloat, stored == TypeDouble:
		f, rest, err := readFloat[float64](stored, p)
		if w, ok := wholeOf(f); ok {
			return w, rest, err
		}
	}
	return whole{}, nil, errMismatch
}

func readInteger[E int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64](stored TypeID, p []byte) (E, []byte, error) {
	w, rest, err := readWhole(stored, p)
	v := E(w.bits)
	if err == nil && (uint64(v) != w.bits || (v < 0) != w.negative) {
		err = errMismatch
	}
	return v, rest, err
}

func readUint8(stored TypeID, p []byte) (uint8, []byte, error) {
	if stored == TypeByte && len(p) >= 1 {
		return p[0], p[1:], nil
	}
	return readInteger[uint8](stored, p)
}

func readFloat[E float32 | float64](stored TypeID, p []byte) (E, []byte, error) {
	switch {
	case stored == TypeFloat && len(p) >= 4:
		return E(math.Float32frombits(binary.BigEndian.Uint32(p))), p[4:], nil
	case stored == TypeDouble && len(p) >= 8:
		f := math.Float64frombits(binary.BigEndian.Uint64(p))
		if float64(E(f)) != f && !math.IsNaN(f) {
			return 0, nil, errMismatch
		}
		return E(f), p[8:], nil
	case stored == TypeFloat, stored == TypeDouble:
		return 0, nil, ErrMalformed
	}
	w, rest, err := readWhole(stored, p)
	v := E(w.float())
	if back, ok := wholeOf(float64(v)); err == nil && (!ok || back != w) {
		err = errMismatch
	}
	return v, rest, err
}
