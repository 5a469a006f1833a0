package serial

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"

	"github.com/google/uuid"
)

// item writes and reads the payload of one E, alone or inside an array.
type item[E any] struct {
	id  TypeID
	put func(dst []byte, v E) []byte
	// read takes a value of type stored from the front of p and returns the rest.
	read func(stored TypeID, p []byte) (E, []byte, error)
}

// anyItem is an item whose E is known only at run time.
type anyItem interface {
	single(name string) builtin
	slice(name string) builtin
}

func itemFor(kind reflect.Kind) anyItem {
	switch kind {
	case reflect.Bool:
		return item[bool]{TypeBoolean, putBool, readBool}
	case reflect.String:
		return item[string]{TypeString, putSized[string], readString}
	case reflect.Int8:
		return item[int8]{TypeByte, put8[int8], readInteger[int8]}
	case reflect.Uint8:
		return item[uint8]{TypeByte, put8[uint8], readUint8}
	case reflect.Int16:
		return item[int16]{TypeShort, put16[int16], readInteger[int16]}
	case reflect.Uint16:
		return item[uint16]{TypeChar, put16[uint16], readInteger[uint16]}
	case reflect.Int32:
		return item[int32]{TypeInt, put32, readInteger[int32]}
	case reflect.Int64:
		return item[int64]{TypeLong, put64[int64], readInteger[int64]}
	case reflect.Int:
		return item[int]{TypeLong, put64[int], readInteger[int]}
	case reflect.Uint:
		return item[uint]{TypeGob, putGob[uint]("uint"), readInteger[uint]}
	case reflect.Uint32:
		return item[uint32]{TypeGob, putGob[uint32]("uint32"), readInteger[uint32]}
	case reflect.Uint64:
		return item[uint64]{TypeGob, putGob[uint64]("uint64"), readInteger[uint64]}
	case reflect.Float32:
		return item[float32]{TypeFloat, putFloat32, readFloat[float32]}
	case reflect.Float64:
		return item[float64]{TypeDouble, putFloat64, readFloat[float64]}
	}
	return nil
}

func (it item[E]) single(name string) builtin {
	return &Codec[E]{
		Append: func(dst []byte, v E) ([]byte, error) { return it.put(AppendHeader(dst, it.id), v), nil },
		Decode: func(d Data) (E, error) { return decode(d, name, it.read) },
	}
}

func (it item[E]) slice(name string) builtin {
	return &Codec[[]E]{
		Append: func(dst []byte, vs []E) ([]byte, error) {
			out := AppendHeader(dst, it.id+arrayOffset)
			if vs == nil {
				return put32(out, nullCount), nil
			}
			out = put32(out, int32(len(vs)))
			for _, v := range vs {
				out = it.put(out, v)
			}
			if len(out)-len(dst) > math.MaxInt32 {
				return dst, errTooLong
			}
			return out, nil
		},
		Decode: func(d Data) ([]E, error) {
			if d.Valid() && d.TypeID() == TypeJSON {
				return decodeJSON[[]E](d) // how Node.js writes an empty or a mixed array
			}
			return decode(d, name, it.readSlice)
		},
	}
}

func (it item[E]) readSlice(stored TypeID, p []byte) ([]E, []byte, error) {
	if !stored.isArray() && !stored.isList() {
		return nil, nil, errMismatch
	}
	count, p, err := readCount(p)
	if err != nil || count == nullCount {
		return nil, p, err
	}
	vs := make([]E, count)
	for i := range vs {
		t := stored - arrayOffset
		if stored.isList() {
			if len(p) < 4 {
				return nil, nil, ErrMalformed
			}
			t, p = TypeID(binary.BigEndian.Uint32(p)), p[4:]
		}
		vs[i], p, err = it.read(t, p)
		if err != nil {
			return nil, nil, err
		}
	}
	return vs, p, nil
}

// decode reads all of d's payload with read.
func decode[E any](d Data, wanted string, read func(TypeID, []byte) (E, []byte, error)) (E, error) {
	var zero E
	stored, err := typeOf(d)
	if err != nil {
		return zero, err
	}
	v, rest, err := read(stored, d[min(HeaderBytes, len(d)):])
	if err == nil && len(rest) > 0 {
		err = ErrMalformed
	}
	if err != nil {
		return zero, explain(err, stored, wanted)
	}
	return v, nil
}

func putBool(dst []byte, v bool) []byte {
	if v {
		return append(dst, 1)
	}
	return append(dst, 0)
}

func readBool(stored TypeID, p []byte) (bool, []byte, error) {
	switch {
	case stored != TypeBoolean:
		return false, nil, errMismatch
	case len(p) < 1:
		return false, nil, ErrMalformed
	}
	return p[0] != 0, p[1:], nil
}

func putUUID(dst []byte, v uuid.UUID) []byte { return append(dst, v[:]...) }

func readUUID(stored TypeID, p []byte) (uuid.UUID, []byte, error) {
	switch {
	case stored != TypeUUID:
		return uuid.Nil, nil, errMismatch
	case len(p) < 16:
		return uuid.Nil, nil, ErrMalformed
	}
	return uuid.UUID(p), p[16:], nil
}

func putTime(dst []byte, v time.Time) []byte {
	millis := v.UnixMilli()
	if millis < 0 && v.Nanosecond()%1e6 != 0 {
		millis++ // the official client rounds toward 1970
	}
	return put64(dst, millis)
}

func readTime(stored TypeID, p []byte) (time.Time, []byte, error) {
	switch {
	case stored == TypeDate && len(p) >= 8:
		return time.UnixMilli(int64(binary.BigEndian.Uint64(p))), p[8:], nil
	case stored == TypeOffsetDateTime && len(p) >= 17:
		at := func(i int) int { return int(int32(binary.BigEndian.Uint32(p[i:]))) }
		zone := time.FixedZone("", at(13))
		return time.Date(at(0), time.Month(p[4]), int(p[5]), int(p[6]), int(p[7]), int(p[8]), at(9), zone), p[17:], nil
	case stored == TypeDate || stored == TypeOffsetDateTime:
		return time.Time{}, nil, ErrMalformed
	}
	return time.Time{}, nil, errMismatch
}
