package serial

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

// The bits of the byte that starts a DataSerializable.
const (
	flagIdentified = 1
	flagVersioned  = 2 // two bytes of cluster version precede the fields
)

// Identity is what a Data is an instance of. The fields that do not apply to
// its Type are zero, so that it can be the key of a map of handlers.
type Identity struct {
	Type TypeID
	// FactoryID and ClassID identify a Portable, or a DataSerializable with no ClassName.
	FactoryID, ClassID int32
	// ClassName is the Java class of a plain DataSerializable, an Externalizable
	// or a Serializable. It is empty for a Java stream that is compressed, or
	// that starts with no named class.
	ClassName string
	SchemaID  int64 // of a Compact
}

// Identify reads d's identity. With ErrMalformed it still gives the Type, if d has one.
func Identify(d Data) (Identity, error) {
	id, _, err := identify(d)
	return id, err
}

// identify also returns a reader of what follows the identity.
func identify(d Data) (Identity, FieldReader, error) {
	t, err := typeOf(d)
	if err != nil {
		return Identity{}, FieldReader{}, err
	}
	id, r := Identity{Type: t}, FieldReader{rest: d[min(HeaderBytes, len(d)):]}
	switch t {
	case TypeDataSerializable:
		flags := r.ReadInt8()
		if flags&flagIdentified != 0 {
			id.FactoryID, id.ClassID = r.ReadInt32(), r.ReadInt32()
		} else {
			id.ClassName = r.readClassName()
		}
		if flags&flagVersioned != 0 {
			r.ReadInt16()
		}
	case TypePortable:
		id.FactoryID, id.ClassID = r.ReadInt32(), r.ReadInt32()
	case TypeCompact, TypeCompactWithSchema:
		id.SchemaID = r.ReadInt64()
	case TypeJavaExternalizable:
		id.ClassName = r.readClassName()
	case TypeJavaSerializable:
		id.ClassName = firstJavaClass(r.rest)
	}
	if r.err != nil {
		return Identity{Type: t}, FieldReader{}, fmt.Errorf("%w of type %v", ErrMalformed, t)
	}
	return id, r, nil
}

// readClassName refuses an empty name, which would pass for factory 0 and class 0.
func (r *FieldReader) readClassName() string {
	name := r.ReadString()
	if name == "" {
		r.fail("a class name")
	}
	return name
}

// firstJavaClass returns the class of the value that starts a Java object stream, or "".
func firstJavaClass(stream []byte) string {
	const (
		magicAndVersion = "\xac\xed\x00\x05"
		classDescriptor = 0x72
	)
	// Then come the value's tag, its descriptor's tag, and a name with a uint16 size.
	p, ok := bytes.CutPrefix(stream, []byte(magicAndVersion))
	if !ok || len(p) < 4 || !hasJavaClass(p[0]) || p[1] != classDescriptor {
		return ""
	}
	size := int(binary.BigEndian.Uint16(p[2:]))
	if size > len(p)-4 {
		return ""
	}
	return string(p[4 : 4+size])
}

func hasJavaClass(tag byte) bool {
	const object, array, enum = 0x73, 0x75, 0x7e
	return tag == object || tag == array || tag == enum
}

// String describes id for an error message, with a class name quoted and bounded.
func (id Identity) String() string {
	switch {
	case id.ClassName != "":
		return fmt.Sprintf("%v of class %s", id.Type, quote(id.ClassName))
	case id.Type == TypeDataSerializable:
		return fmt.Sprintf("IdentifiedDataSerializable with factory id %d and class id %d", id.FactoryID, id.ClassID)
	case id.Type == TypePortable:
		return fmt.Sprintf("Portable with factory id %d and class id %d", id.FactoryID, id.ClassID)
	case id.Type == TypeCompact || id.Type == TypeCompactWithSchema:
		return fmt.Sprintf("Compact with schema id %d", id.SchemaID)
	}
	return id.Type.String()
}

// quote makes a name that a peer chose fit for a message.
func quote(name string) string { return fmt.Sprintf("%.200q", name) }
