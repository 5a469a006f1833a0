package serial

import (
	"bytes"
	"fmt"
	"math"
)

// CompactReader reads the fields of one Compact record by name. After the first
// fault every read returns zero, so Err need only be checked at the end. No
// result refers to the Data.
//
// A boolean or a number is also read from a field of its nullable kind, which
// is how Java writes an Integer; there, null is a fault.
type CompactReader struct {
	schema      *Schema
	data        []byte // at least schema.fixedBytes; variable-size fields follow those
	offsets     []byte // into data, one for each variable-size field; all ones is null
	offsetBytes int
	err         error
}

// NewCompactReader opens d. If d is not a record of schema, Err says so.
func NewCompactReader(schema *Schema, d Data) *CompactReader {
	r := &CompactReader{schema: schema}
	id, payload, err := identify(d)
	switch {
	case err != nil:
		r.err = err
	case id != Identity{Type: TypeCompact, SchemaID: schema.id}:
		r.err = fmt.Errorf("%v is not a record of Compact type %s with schema id %d", id, quote(schema.typeName), schema.id)
	case !r.open(payload.rest):
		r.err = fmt.Errorf("%w of Compact type %s", ErrMalformed, quote(schema.typeName))
	}
	return r
}

// open reports whether p is large enough for the schema's fields and offsets.
func (r *CompactReader) open(p []byte) bool {
	r.data = p
	if r.schema.variableCount > 0 {
		var err error
		r.data, r.offsets, err = readSized(p)
		if err != nil || r.data == nil {
			return false
		}
	}
	switch {
	case len(r.data) < math.MaxUint8:
		r.offsetBytes = 1
	case len(r.data) < math.MaxUint16:
		r.offsetBytes = 2
	default:
		r.offsetBytes = 4
	}
	return len(r.data) >= r.schema.fixedBytes && len(r.offsets) >= r.schema.variableCount*r.offsetBytes
}

// Err returns the first fault.
func (r *CompactReader) Err() error { return r.err }

// Has reports whether the record has that field and it is not null. It lets
// one handler read several versions of a type.
func (r *CompactReader) Has(name string) bool {
	s, ok := r.schema.slots[name]
	if !ok || r.err != nil {
		return false
	}
	return s.kind == KindBool || kindFacts[s.kind].fixedBytes > 0 || r.variable(name, s) != nil
}

// ReadBool reads a boolean field.
func (r *CompactReader) ReadBool(name string) bool { return r.number(name, KindBool, 1) != 0 }

// ReadInt8 reads an int8 field.
func (r *CompactReader) ReadInt8(name string) int8 { return int8(r.number(name, KindInt8, 1)) }

// ReadInt16 reads an int16 field.
func (r *CompactReader) ReadInt16(name string) int16 { return int16(r.number(name, KindInt16, 2)) }

// ReadInt32 reads an int32 field.
func (r *CompactReader) ReadInt32(name string) int32 { return int32(r.number(name, KindInt32, 4)) }

// ReadInt64 reads an int64 field.
func (r *CompactReader) ReadInt64(name string) int64 { return int64(r.number(name, KindInt64, 8)) }

// ReadFloat32 reads a float32 field.
func (r *CompactReader) ReadFloat32(name string) float32 {
	return math.Float32frombits(uint32(r.number(name, KindFloat32, 4)))
}

// ReadFloat64 reads a float64 field.
func (r *CompactReader) ReadFloat64(name string) float64 {
	return math.Float64frombits(r.number(name, KindFloat64, 8))
}

// ReadString reads a string field. Null is "".
func (r *CompactReader) ReadString(name string) string { return string(r.sized(name, KindString)) }

// ReadBytes reads an int8 array field. Null is nil.
func (r *CompactReader) ReadBytes(name string) []byte { return bytes.Clone(r.sized(name, KindBytes)) }

// find returns the slot of a field of that kind, or of its nullable form.
func (r *CompactReader) find(name string, kind FieldKind) (slot, bool) {
	s, ok := r.schema.slots[name]
	switch {
	case !ok:
		r.fail(name, "does not exist")
	case s.kind != kind && s.kind != kindFacts[kind].nullable:
		r.fail(name, fmt.Sprintf("is %v, not %v", s.kind, kind))
	}
	return s, r.err == nil
}

func (r *CompactReader) number(name string, kind FieldKind, size int) uint64 {
	s, ok := r.find(name, kind)
	switch {
	case !ok:
		return 0
	case s.kind == KindBool:
		return uint64(r.data[s.at/8] >> (s.at % 8) & 1)
	case s.kind == kind:
		return bigEndian(r.data[s.at : s.at+size])
	}
	switch p := r.variable(name, s); {
	case p == nil:
		r.fail(name, "is null")
	case len(p) < size:
		r.malformed(name)
	default:
		return bigEndian(p[:size])
	}
	return 0
}

func (r *CompactReader) sized(name string, kind FieldKind) []byte {
	s, ok := r.find(name, kind)
	if !ok {
		return nil
	}
	p := r.variable(name, s)
	if p == nil {
		return nil
	}
	content, _, err := readSized(p)
	if err != nil {
		r.malformed(name)
	}
	return content
}

// variable returns the data from a variable-size field on; nil if it is null or misplaced.
func (r *CompactReader) variable(name string, s slot) []byte {
	offset := bigEndian(r.offsets[s.at*r.offsetBytes:][:r.offsetBytes])
	switch {
	case offset == 1<<(8*r.offsetBytes)-1:
		return nil
	case offset < uint64(r.schema.fixedBytes) || offset >= uint64(len(r.data)):
		r.malformed(name)
		return nil
	}
	return r.data[offset:]
}

func (r *CompactReader) fail(name, problem string) {
	if r.err == nil {
		r.err = fmt.Errorf("field %s of Compact type %s %s", quote(name), quote(r.schema.typeName), problem)
	}
}

// malformed must be the first fault.
func (r *CompactReader) malformed(name string) {
	r.err = fmt.Errorf("%w: field %s of Compact type %s lies outside the record", ErrMalformed, quote(name), quote(r.schema.typeName))
}
