package serial

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// FieldKind is the type of a Compact field. Kinds from 1 to 46 are valid in a
// schema; those named here can be read.
type FieldKind int32

// The kinds that a CompactReader reads, also in their nullable forms.
const (
	KindBool    FieldKind = 1
	KindInt8    FieldKind = 3
	KindBytes   FieldKind = 4
	KindInt16   FieldKind = 7
	KindInt32   FieldKind = 9
	KindInt64   FieldKind = 11
	KindFloat32 FieldKind = 13
	KindFloat64 FieldKind = 15
	KindString  FieldKind = 17

	kindChar FieldKind = 5
	lastKind FieldKind = 46
)

// kindFacts describes the kinds that are laid out or read in their own way.
var kindFacts = map[FieldKind]struct {
	name       string
	fixedBytes int       // 0 for a boolean, which takes a bit, and for variable sizes
	nullable   FieldKind // the variable-size kind that holds the same values, and null
}{
	KindBool:    {"boolean", 0, 33},
	KindInt8:    {"int8", 1, 35},
	kindChar:    {"char", 2, 0},
	KindInt16:   {"int16", 2, 37},
	KindInt32:   {"int32", 4, 39},
	KindInt64:   {"int64", 8, 41},
	KindFloat32: {"float32", 4, 43},
	KindFloat64: {"float64", 8, 45},
	KindBytes:   {name: "int8 array"},
	KindString:  {name: "string"},
}

func (k FieldKind) String() string {
	return cmp.Or(kindFacts[k].name, "kind "+strconv.Itoa(int(k)))
}

// Field is one field of a Compact type.
type Field struct {
	Name string
	Kind FieldKind
}

// Schema is the name and the fields of a Compact type. It never changes.
type Schema struct {
	id            int64
	typeName      string
	fields        []Field // in name order
	slots         map[string]slot
	fixedBytes    int // of the fixed-size fields and the booleans
	variableCount int
}

// slot says where a record keeps a field.
type slot struct {
	kind FieldKind
	// at is a byte offset for a fixed-size field, a bit offset for a boolean,
	// and otherwise an index into the record's offsets.
	at int
}

// NewSchema takes fields in any order. It refuses unknown kinds and repeated names.
func NewSchema(typeName string, fields []Field) (*Schema, error) {
	s := &Schema{typeName: typeName, fields: slices.Clone(fields), slots: make(map[string]slot, len(fields))}
	// Java and Node.js order names by UTF-16 unit, Python and Go by code point.
	// The rare names that tell these apart keep the order of the client that sent them.
	if !slices.IsSortedFunc(s.fields, compareUTF16) {
		slices.SortFunc(s.fields, func(a, b Field) int { return strings.Compare(a.Name, b.Name) })
	}
	for _, f := range s.fields {
		if f.Kind < KindBool || f.Kind > lastKind {
			return nil, fmt.Errorf("field %s of Compact type %s has the unknown %v", quote(f.Name), quote(typeName), f.Kind)
		}
		if _, repeated := s.slots[f.Name]; repeated {
			return nil, fmt.Errorf("field %s of Compact type %s is repeated", quote(f.Name), quote(typeName))
		}
		s.slots[f.Name] = slot{}
	}
	s.layOut()
	s.id = int64(s.fingerprint())
	return s, nil
}

func compareUTF16(a, b Field) int {
	return slices.Compare(utf16.Encode([]rune(a.Name)), utf16.Encode([]rune(b.Name)))
}

// ID is the number by which records and clients refer to s.
func (s *Schema) ID() int64 { return s.id }

// TypeName is the name that all versions of the type share.
func (s *Schema) TypeName() string { return s.typeName }

// Fields returns a copy of the fields, in name order.
func (s *Schema) Fields() []Field { return slices.Clone(s.fields) }

// layOut puts fixed-size fields first, the largest leading, and then booleans.
func (s *Schema) layOut() {
	bySize := slices.Clone(s.fields)
	slices.SortStableFunc(bySize, func(a, b Field) int {
		return kindFacts[b.Kind].fixedBytes - kindFacts[a.Kind].fixedBytes
	})
	bits := 0
	for _, f := range bySize {
		switch size := kindFacts[f.Kind].fixedBytes; {
		case size > 0:
			s.slots[f.Name] = slot{f.Kind, s.fixedBytes}
			s.fixedBytes += size
		case f.Kind == KindBool:
			s.slots[f.Name] = slot{f.Kind, 8*s.fixedBytes + bits}
			bits++
		default:
			s.slots[f.Name] = slot{f.Kind, s.variableCount}
			s.variableCount++
		}
	}
	s.fixedBytes += (bits + 7) / 8
}

// fingerprint is the 64-bit Rabin fingerprint of the name and the fields.
func (s *Schema) fingerprint() uint64 {
	const polynomial = 0xc15d213aa4d7a795
	le := binary.LittleEndian
	input := append(le.AppendUint32(nil, uint32(len(s.typeName))), s.typeName...)
	input = le.AppendUint32(input, uint32(len(s.fields)))
	for _, f := range s.fields {
		input = append(le.AppendUint32(input, uint32(len(f.Name))), f.Name...)
		input = le.AppendUint32(input, uint32(f.Kind))
	}
	fp := uint64(polynomial)
	for _, b := range input {
		fp ^= uint64(b)
		for range 8 {
			fp = fp>>1 ^ polynomial&-(fp&1)
		}
	}
	return fp
}
