package serial

import "strconv"

// TypeID names a serializer. Hazelcast's own are zero or negative.
type TypeID int32

// Hazelcast's type ids, under their Java names.
const (
	TypeNull               TypeID = 0
	TypePortable           TypeID = -1
	TypeDataSerializable   TypeID = -2
	TypeByte               TypeID = -3
	TypeBoolean            TypeID = -4
	TypeChar               TypeID = -5
	TypeShort              TypeID = -6
	TypeInt                TypeID = -7
	TypeLong               TypeID = -8
	TypeFloat              TypeID = -9
	TypeDouble             TypeID = -10
	TypeString             TypeID = -11
	TypeByteArray          TypeID = -12
	TypeBooleanArray       TypeID = -13
	TypeCharArray          TypeID = -14
	TypeShortArray         TypeID = -15
	TypeIntArray           TypeID = -16
	TypeLongArray          TypeID = -17
	TypeFloatArray         TypeID = -18
	TypeDoubleArray        TypeID = -19
	TypeStringArray        TypeID = -20
	TypeUUID               TypeID = -21
	TypeDate               TypeID = -25
	TypeObjectArray        TypeID = -28
	TypeArrayList          TypeID = -29
	TypeLinkedList         TypeID = -30
	TypeOffsetDateTime     TypeID = -54
	TypeCompact            TypeID = -55
	TypeCompactWithSchema  TypeID = -56
	TypeJavaSerializable   TypeID = -100
	TypeJavaExternalizable TypeID = -101
	TypePickle             TypeID = -120
	TypeJSON               TypeID = -130
	TypeGob                TypeID = -140
)

// arrayOffset leads from the id of a primitive or a string to that of its array.
const arrayOffset = TypeByteArray - TypeByte

var typeNames = map[TypeID]string{
	TypeNull: "null", TypePortable: "Portable", TypeDataSerializable: "DataSerializable",
	TypeByte: "byte", TypeBoolean: "boolean", TypeChar: "char", TypeShort: "short",
	TypeInt: "int", TypeLong: "long", TypeFloat: "float", TypeDouble: "double",
	TypeString: "string", TypeUUID: "UUID", TypeDate: "Date", TypeOffsetDateTime: "OffsetDateTime",
	TypeObjectArray: "object array", TypeArrayList: "ArrayList", TypeLinkedList: "LinkedList",
	TypeCompact: "Compact", TypeJavaSerializable: "Java Serializable",
	TypeCompactWithSchema: "Compact with schema", TypeJavaExternalizable: "Java Externalizable",
	TypePickle: "Python pickle", TypeJSON: "JSON", TypeGob: "Go gob",
}

func (t TypeID) String() string {
	if t.isArray() {
		return typeNames[t-arrayOffset] + " array"
	}
	if name, ok := typeNames[t]; ok {
		return name
	}
	return "type " + strconv.Itoa(int(t))
}

// isArray reports whether t holds a count and then items of one type.
func (t TypeID) isArray() bool { return TypeStringArray <= t && t <= TypeByteArray }

// isList reports whether t holds a count and then items that each carry a type id.
func (t TypeID) isList() bool { return TypeLinkedList <= t && t <= TypeObjectArray }
