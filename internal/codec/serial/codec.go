package serial

import (
	"encoding/json"
	"errors"
	"reflect"
	"time"
	"unsafe"

	"github.com/google/uuid"
)

// Codec converts between T and Data.
type Codec[T any] struct {
	// Append appends v to dst as one whole Data. On an error it returns dst as it was.
	Append func(dst []byte, v T) ([]byte, error)
	// Decode keeps no reference to its input.
	Decode func(Data) (T, error)
}

// CodecFor returns the codec that agrees with the official Go client:
//
//	bool, string             boolean, string
//	int8, uint8              byte
//	uint16                   char
//	int16, int32             short, int
//	int, int64               long
//	float32, float64         float, double
//	slices of the above      arrays of the same (but not []int8)
//	uint, uint32, uint64     gob, which only Go reads
//	uuid.UUID, [16]byte      UUID
//	time.Time                Date, which keeps milliseconds and no zone
//	json.RawMessage          JSON, as it is
//
// A named type goes as the type it is made from, and all else as JSON. An
// interface type is written by its dynamic type, and read as the Go type that
// matches what is stored, with json.RawMessage for JSON.
//
// Decode also takes any stored type that T holds without loss, and otherwise
// returns a *TypeError. A stored byte is signed unless it is read as a uint8.
func CodecFor[T any]() Codec[T] {
	t := reflect.TypeFor[T]()
	if t.Kind() == reflect.Interface {
		return dynamicCodec[T]()
	}
	if b := builtinFor(t); b != nil {
		// b is a *Codec[U] where U and T differ only in names, so their values
		// have one layout and are passed alike. Converting each value instead
		// would cost a second indirect call, or an allocation with reflect.
		return *(*Codec[T])(b.address())
	}
	return Codec[T]{
		Append: func(dst []byte, v T) ([]byte, error) { return appendJSON(dst, &v) },
		Decode: decodeJSON[T],
	}
}

// builtin is a *Codec[U] whose U is known only at run time.
type builtin interface {
	address() unsafe.Pointer
	appendValue(dst []byte, v reflect.Value) ([]byte, error)
	decodeValue(d Data) (reflect.Value, error)
}

func (c *Codec[T]) address() unsafe.Pointer { return unsafe.Pointer(c) }

func (c *Codec[T]) appendValue(dst []byte, v reflect.Value) ([]byte, error) {
	p := reflect.New(v.Type())
	p.Elem().Set(v)
	return c.Append(dst, *(*T)(p.UnsafePointer()))
}

func (c *Codec[T]) decodeValue(d Data) (reflect.Value, error) {
	v, err := c.Decode(d)
	return reflect.ValueOf(v), err
}

// builtinFor returns the codec of the type that t is made from, or nil if t goes as JSON.
func builtinFor(t reflect.Type) builtin {
	name := t.String()
	switch {
	case t == reflect.TypeFor[json.RawMessage]():
		return &Codec[json.RawMessage]{Append: appendRawJSON, Decode: decodeRawJSON}
	case t.Kind() == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[time.Time]()):
		return item[time.Time]{TypeDate, putTime, readTime}.single(name)
	case t.Kind() == reflect.Array && t.ConvertibleTo(reflect.TypeFor[uuid.UUID]()):
		return item[uuid.UUID]{TypeUUID, putUUID, readUUID}.single(name)
	case t.Kind() == reflect.String:
		return stringCodec(name)
	case t.Kind() != reflect.Slice:
		if it := itemFor(t.Kind()); it != nil {
			return it.single(name)
		}
		return nil
	}
	switch kind := t.Elem().Kind(); kind {
	case reflect.Uint8:
		return bytesCodec(name)
	case reflect.Int8, reflect.Uint, reflect.Uint32, reflect.Uint64:
		// The official client writes these as gob with type numbers that differ
		// from one process to the next, so there are no bytes to agree with.
		return nil
	default:
		if it := itemFor(kind); it != nil {
			return it.slice(name)
		}
		return nil
	}
}

// typeOf is d.TypeID for a Data that may be null or cut short.
func typeOf(d Data) (TypeID, error) {
	switch {
	case d.Valid():
		return d.TypeID(), nil
	case len(d) == 0:
		return TypeNull, nil
	}
	return 0, ErrMalformed
}

// dynamicCodec is the codec of an interface type.
func dynamicCodec[T any]() Codec[T] {
	name := reflect.TypeFor[T]().String()
	return Codec[T]{
		Append: func(dst []byte, v T) ([]byte, error) {
			value := reflect.ValueOf(v)
			if !value.IsValid() {
				return dst, errors.New("cannot serialize a nil " + name)
			}
			if b := builtinFor(value.Type()); b != nil {
				return b.appendValue(dst, value)
			}
			return appendJSON(dst, v)
		},
		Decode: func(d Data) (T, error) {
			var zero T
			stored, err := typeOf(d)
			if err != nil {
				return zero, err
			}
			t := naturalTypes[stored]
			if t == nil || !t.Implements(reflect.TypeFor[T]()) {
				return zero, explain(errMismatch, stored, name)
			}
			value, err := builtinFor(t).decodeValue(d)
			if err != nil {
				return zero, err
			}
			v, _ := reflect.TypeAssert[T](value)
			return v, nil
		},
	}
}

// naturalTypes gives the Go type that a stored value takes in an interface.
var naturalTypes = map[TypeID]reflect.Type{
	TypeByte: reflect.TypeFor[uint8](), TypeByteArray: reflect.TypeFor[[]uint8](),
	TypeBoolean: reflect.TypeFor[bool](), TypeBooleanArray: reflect.TypeFor[[]bool](),
	TypeChar: reflect.TypeFor[uint16](), TypeCharArray: reflect.TypeFor[[]uint16](),
	TypeShort: reflect.TypeFor[int16](), TypeShortArray: reflect.TypeFor[[]int16](),
	TypeInt: reflect.TypeFor[int32](), TypeIntArray: reflect.TypeFor[[]int32](),
	TypeLong: reflect.TypeFor[int64](), TypeLongArray: reflect.TypeFor[[]int64](),
	TypeFloat: reflect.TypeFor[float32](), TypeFloatArray: reflect.TypeFor[[]float32](),
	TypeDouble: reflect.TypeFor[float64](), TypeDoubleArray: reflect.TypeFor[[]float64](),
	TypeString: reflect.TypeFor[string](), TypeStringArray: reflect.TypeFor[[]string](),
	TypeDate: reflect.TypeFor[time.Time](), TypeOffsetDateTime: reflect.TypeFor[time.Time](),
	TypeUUID: reflect.TypeFor[uuid.UUID](),
	TypeJSON: reflect.TypeFor[json.RawMessage](),
	TypeGob:  reflect.TypeFor[uint64](),
}
