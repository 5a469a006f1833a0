package cobnut

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// Handler is a [Processor] or a [Task], or one of their bindings, to give to [Start].
type Handler interface {
	bind(*Member) handler.Binding
}

// IdentifiedReader reads the fields of an IdentifiedDataSerializable, in the order
// in which its client wrote them. A read past the end fails the call. Like
// [CompactReader], it is Cobnut's to implement, and may gain methods.
type IdentifiedReader interface {
	ReadBool() bool
	ReadInt8() int8
	ReadInt16() int16
	ReadInt32() int32
	ReadInt64() int64
	ReadFloat32() float32
	ReadFloat64() float64
	ReadString() string
	ReadBytes() []byte
}

// CompactReader reads the fields of a Compact record by name. Reading one that is
// missing, or of another kind, fails the call.
type CompactReader interface {
	Has(name string) bool
	ReadBool(name string) bool
	ReadInt8(name string) int8
	ReadInt16(name string) int16
	ReadInt32(name string) int32
	ReadInt64(name string) int64
	ReadFloat32(name string) float32
	ReadFloat64(name string) float64
	ReadString(name string) string
	ReadBytes(name string) []byte
}

// argumentOf finds a handler's argument in an object of one class.
type argumentOf[A any] func(handler.Input) (A, error)

// function is what processors and tasks have in common.
type function[A, R any] struct {
	name      string
	arguments serial.Codec[A]
	results   serial.Codec[R]
	// binding makes a handler of the function for one class.
	binding func(*Member, argumentOf[A]) handler.Binding
}

func newFunction[A, R any](name string) function[A, R] {
	return function[A, R]{name: name, arguments: serial.CodecFor[A](), results: serial.CodecFor[R]()}
}

// Name returns the name by which Go programs call the function.
func (f *function[A, R]) Name() string { return f.name }

func (f *function[A, R]) bind(m *Member) handler.Binding {
	return f.as(handler.Class{Name: f.name}, func(in handler.Input) (argument A, _ error) {
		if len(in.Argument) == 0 {
			return argument, nil
		}
		return f.arguments.Decode(in.Argument)
	}).bind(m)
}

// Identified returns a handler that runs the function for an IdentifiedDataSerializable
// from any language's client. read makes the argument of its fields.
func (f *function[A, R]) Identified(factoryID, classID int32, read func(IdentifiedReader) A) Handler {
	return f.as(handler.Class{Identified: true, FactoryID: factoryID, ClassID: classID}, func(in handler.Input) (A, error) {
		argument := read(in.Identified)
		return argument, in.Identified.Err()
	})
}

// Compact is Identified for a Compact record, such as a plain Java record, whose
// type name is then that of its class. A record that is also Serializable, as an
// EntryProcessor is, must be added to its client's Compact configuration.
func (f *function[A, R]) Compact(typeName string, read func(CompactReader) A) Handler {
	return f.as(handler.Class{Compact: typeName}, func(in handler.Input) (A, error) {
		argument := read(in.Compact)
		return argument, in.Compact.Err()
	})
}

type bindFunc func(*Member) handler.Binding

func (f bindFunc) bind(m *Member) handler.Binding { return f(m) }

func (f *function[A, R]) as(class handler.Class, read argumentOf[A]) Handler {
	return bindFunc(func(m *Member) handler.Binding {
		b := f.binding(m, func(in handler.Input) (A, error) {
			argument, err := read(in)
			return argument, f.failure("its argument", err)
		})
		b.Class = class
		return b
	})
}

// failure keeps only err's text, which is all that can reach a caller elsewhere.
func (f *function[A, R]) failure(where string, err error) error {
	if err == nil {
		return nil
	}
	return fault.Handler.Errorf("handler %q failed in %s: %v", f.name, where, err)
}

// object is the serialized call of the function.
func (f *function[A, R]) object(argument A) (serial.Data, error) {
	encoded, err := encodeUnlessEmpty(f.arguments, argument)
	if err != nil {
		return nil, fmt.Errorf("%w: the argument of %q: %w", ErrSerialization, f.name, err)
	}
	return handler.AppendNamed(nil, f.name, encoded), nil
}

// encodeUnlessEmpty makes null of a struct{}, and of a nil interface.
func encodeUnlessEmpty[T any](codec serial.Codec[T], v T) (serial.Data, error) {
	switch any(v).(type) {
	case struct{}, nil:
		return nil, nil
	default:
		return codec.Append(nil, v)
	}
}

func (f *function[A, R]) encodeResult(result R, err error) (serial.Data, error) {
	if err != nil {
		return nil, f.failure("its function", err)
	}
	encoded, err := encodeUnlessEmpty(f.results, result)
	return encoded, f.failure("its result", err)
}

func (f *function[A, R]) decodeResult(r *store.Result) (result R, err error) {
	if len(r.Data) == 0 {
		return result, nil
	}
	result, err = f.results.Decode(r.Data)
	if err != nil {
		err = fmt.Errorf("%w: the result of %q: %w", ErrSerialization, f.name, err)
	}
	return result, err
}
