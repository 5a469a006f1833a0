package serial

import (
	"bytes"
	"fmt"
	"math"
)

// FieldReader reads the fields of a DataSerializable, identified or not, in the
// order they were written. After the first fault every read returns zero, so
// Err need only be checked at the end. No result refers to the Data.
type FieldReader struct {
	rest []byte
	err  error
}

// NewFieldReader starts at d's first field. If d is no DataSerializable, Err says so.
func NewFieldReader(d Data) *FieldReader {
	id, r, err := identify(d)
	if err == nil && id.Type != TypeDataSerializable {
		err = fmt.Errorf("%v is not a DataSerializable", id)
	}
	if err != nil {
		r = FieldReader{err: err}
	}
	return &r
}

// Err returns the first fault. Fields that are left unread are none.
func (r *FieldReader) Err() error { return r.err }

// ReadBool reads a boolean.
func (r *FieldReader) ReadBool() bool { return r.number("a boolean", 1) != 0 }

// ReadInt8 reads a Java byte.
func (r *FieldReader) ReadInt8() int8 { return int8(r.number("an int8", 1)) }

// ReadInt16 reads a Java short.
func (r *FieldReader) ReadInt16() int16 { return int16(r.number("an int16", 2)) }

// ReadInt32 reads a Java int.
func (r *FieldReader) ReadInt32() int32 { return int32(r.number("an int32", 4)) }

// ReadInt64 reads a Java long.
func (r *FieldReader) ReadInt64() int64 { return int64(r.number("an int64", 8)) }

// ReadFloat32 reads a Java float.
func (r *FieldReader) ReadFloat32() float32 {
	return math.Float32frombits(uint32(r.number("a float32", 4)))
}

// ReadFloat64 reads a Java double.
func (r *FieldReader) ReadFloat64() float64 { return math.Float64frombits(r.number("a float64", 8)) }

// ReadString reads a string. Null is "".
func (r *FieldReader) ReadString() string { return string(r.sized("a string")) }

// ReadBytes reads a byte array. Null is nil.
func (r *FieldReader) ReadBytes() []byte { return bytes.Clone(r.sized("a byte array")) }

func (r *FieldReader) number(what string, size int) uint64 {
	if len(r.rest) < size {
		r.fail(what)
		return 0
	}
	v := bigEndian(r.rest[:size])
	r.rest = r.rest[size:]
	return v
}

func (r *FieldReader) sized(what string) []byte {
	content, rest, err := readSized(r.rest)
	if err != nil {
		r.fail(what)
		return nil
	}
	r.rest = rest
	return content
}

func (r *FieldReader) fail(what string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: cannot read %s from the last %d bytes", ErrMalformed, what, len(r.rest))
	}
	r.rest = nil
}

// bigEndian reads all of p, which is at most 8 bytes, as one number.
func bigEndian(p []byte) (v uint64) {
	for _, b := range p {
		v = v<<8 | uint64(b)
	}
	return v
}
