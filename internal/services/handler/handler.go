// Package handler finds the Go function that a serialized task or entry processor
// stands for. The bytes name a class and hold its fields; they never hold code.
//
// A [Set] never changes once it is made, so any thread may use it.
package handler

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/executor"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// A handler is called by name with an IdentifiedDataSerializable of these ids,
// whose fields are the name and a byte array that holds the argument's Data.
const (
	NamedFactoryID = 0x434f424e // "COBN"
	namedClassID   = 1
)

// Class says which objects a handler takes. One of its three forms is set.
type Class struct {
	Name               string
	Compact            string
	Identified         bool
	FactoryID, ClassID int32
}

func (c Class) String() string {
	switch {
	case c.Identified:
		return fmt.Sprintf("IdentifiedDataSerializable factory %d, class %d", c.FactoryID, c.ClassID)
	case c.Compact != "":
		return fmt.Sprintf("the Compact type %q", c.Compact)
	default:
		return fmt.Sprintf("the name %q", c.Name)
	}
}

// Input is an object's fields, in the form that its Class has.
type Input struct {
	Argument   serial.Data
	Compact    *serial.CompactReader
	Identified *serial.FieldReader
}

// Binding makes a processor or a task of each object of one class. Users' code
// may run in both steps.
type Binding struct {
	Class     Class
	Processor func(Input) (maps.Processor, error)
	Task      func(Input) (executor.Task, error)
}

// Set is a member's handlers.
type Set struct {
	bindings map[Class]Binding
	schemaOf func(id int64) *serial.Schema
}

// NewSet fails if a class is bound twice. schemaOf returns nil for an unknown id.
func NewSet(bindings []Binding, schemaOf func(id int64) *serial.Schema) (*Set, error) {
	s := &Set{bindings: map[Class]Binding{}, schemaOf: schemaOf}
	for _, b := range bindings {
		if _, twice := s.bindings[b.Class]; twice {
			return nil, fmt.Errorf("two handlers are registered for %v", b.Class)
		}
		if b.Class == (Class{}) || b.Class.Identified && b.Class.FactoryID == NamedFactoryID {
			return nil, fmt.Errorf("a handler cannot be registered for %v", b.Class)
		}
		s.bindings[b.Class] = b
	}
	return s, nil
}

// AppendNamed appends the object that calls the handler of that name.
func AppendNamed(dst []byte, name string, argument serial.Data) []byte {
	be := binary.BigEndian
	dst = be.AppendUint32(be.AppendUint32(append(serial.AppendHeader(dst, serial.TypeDataSerializable), 1), NamedFactoryID), namedClassID)
	dst = append(be.AppendUint32(dst, uint32(len(name))), name...)
	return append(be.AppendUint32(dst, uint32(len(argument))), argument...)
}

// Processor returns the entry processor that object stands for.
func (s *Set) Processor(object serial.Data) (maps.Processor, error) {
	class, input, err := s.identify(object, "entry processor")
	if b := s.bindings[class]; err == nil && b.Processor != nil {
		return b.Processor(input)
	}
	return nil, cmp.Or(err, unbound("entry processor", class))
}

// Task returns the task that object stands for, which must not change until that
// has run. The object is read when the task runs, on its own goroutine.
func (s *Set) Task(object serial.Data) (executor.Task, error) {
	class, input, err := s.identify(object, "task")
	b := s.bindings[class]
	if err != nil || b.Task == nil {
		return nil, cmp.Or(err, unbound("task", class))
	}
	return func(ctx context.Context) (serial.Data, error) {
		task, err := b.Task(input)
		if err != nil {
			return nil, err
		}
		return task(ctx)
	}, nil
}

const advice = "Cobnut runs Go functions that are compiled into the member: make one with cobnut.NewProcessor or cobnut.NewTask, " +
	"bind it with Identified or Compact, and pass it to cobnut.Start on every member"

func unbound(what string, arrived fmt.Stringer) error {
	return fault.NoHandler.Errorf("no %s is registered for %v. %s", what, arrived, advice)
}

func (s *Set) identify(object serial.Data, what string) (Class, Input, error) {
	id, err := serial.Identify(object)
	switch {
	case err != nil:
		return Class{}, Input{}, fault.NoHandler.Errorf("a malformed %s: %v", what, err)
	case id.Type == serial.TypeCompact:
		schema := s.schemaOf(id.SchemaID)
		if schema == nil {
			return Class{}, Input{}, fault.NoHandler.Errorf("the %s is %v, whose schema no client has sent", what, id)
		}
		return Class{Compact: schema.TypeName()}, Input{Compact: serial.NewCompactReader(schema, object)}, nil
	case id.Type != serial.TypeDataSerializable || id.ClassName != "":
		return Class{}, Input{}, fault.NoHandler.Errorf("the %s is %v, which Cobnut cannot run. %s", what, id, advice)
	}
	fields := serial.NewFieldReader(object)
	if id.FactoryID != NamedFactoryID || id.ClassID != namedClassID {
		return Class{Identified: true, FactoryID: id.FactoryID, ClassID: id.ClassID}, Input{Identified: fields}, nil
	}
	class, input := Class{Name: fields.ReadString()}, Input{Argument: fields.ReadBytes()}
	if fields.Err() != nil || len(input.Argument) > 0 && !input.Argument.Valid() {
		return Class{}, Input{}, fault.NoHandler.Errorf("a malformed call of a %s by name", what)
	}
	return class, input, nil
}
