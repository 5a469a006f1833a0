package command

import (
	"encoding/base64"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

// Type says how a Value is serialized, and how its text is to be read.
type Type string

// The types of Value.
const (
	TypeNull   Type = "null"
	TypeString Type = "string"
	TypeInt32  Type = "int32"  // decimal
	TypeInt64  Type = "int64"  // decimal
	TypeDouble Type = "double" // the IEEE 754 bits, as 16 hex digits
	TypeBool   Type = "bool"   // true or false
	TypeBytes  Type = "bytes"  // base64
	TypeJSON   Type = "json"   // HazelcastJsonValue
	TypeAware  Type = "aware"  // see AwareKey
	TypePerson Type = "person" // see Person
	TypeJVM    Type = "jvm"    // see JVMTask
	TypeCall   Type = "call"   // see Call
	TypeSuffix Type = "suffix" // see Suffix
	TypeMillis Type = "millis" // decimal; a duration, never stored
	TypeList   Type = "list"   // several results; never sent to a server
)

// Value is a typed key, value or result. Each has one spelling in all
// languages, so Equal need only compare text.
type Value struct {
	Type  Type    `json:"type"`
	Text  string  `json:"text,omitempty"`
	Items []Value `json:"items,omitempty"`
}

// Null is the result of an absent key, or of a call that returns nothing.
func Null() Value { return Value{Type: TypeNull} }

// String returns a string value.
func String(s string) Value { return Value{Type: TypeString, Text: s} }

// Int32 returns a Java int.
func Int32(n int32) Value { return Value{Type: TypeInt32, Text: strconv.Itoa(int(n))} }

// Int64 returns a Java long.
func Int64(n int64) Value { return Value{Type: TypeInt64, Text: strconv.FormatInt(n, 10)} }

// Double returns a Java double.
func Double(f float64) Value {
	return Value{Type: TypeDouble, Text: fmt.Sprintf("%016x", math.Float64bits(f))}
}

// Bool returns a boolean value.
func Bool(b bool) Value { return Value{Type: TypeBool, Text: strconv.FormatBool(b)} }

// Bytes returns a byte array.
func Bytes(b []byte) Value { return Value{Type: TypeBytes, Text: base64.StdEncoding.EncodeToString(b)} }

// JSON returns a JSON value with exactly this text.
func JSON(text string) Value { return Value{Type: TypeJSON, Text: text} }

// AwareKey returns a partition-aware key: an IdentifiedDataSerializable
// (factory 1, class 1) whose only field is id. The partition key reaches the
// server as a hash alone, so a key that is read back has no Items.
func AwareKey(id, partitionKey string) Value {
	return Value{Type: TypeAware, Text: id, Items: []Value{String(partitionKey)}}
}

// Person returns a Compact value of the type "Person", which in Java is a plain record.
func Person(name string, age int32) Value {
	return Value{Type: TypePerson, Text: name, Items: []Value{Int32(age)}}
}

// JVMTask returns a Serializable task and entry processor of the class JvmTask,
// which no member has. Only Java can write it.
func JVMTask() Value { return Value{Type: TypeJVM} }

// CallFactory is the factory id of a Call.
const CallFactory = 2

// The class ids of a Call, which the member in internal/custom binds.
const (
	ClassAppend int32 = iota + 1 // a processor: appends the argument, and returns the new value
	ClassTake                    // a processor: removes the entry, and returns its value
	ClassFail                    // a processor: writes, and then fails with the argument
	ClassWhere                   // a task: returns its member's address
	ClassHold                    // a task: runs until the map that the argument names has the key "release"
	ClassPanic                   // a task: panics with the argument
)

// Call returns a task or an entry processor: an IdentifiedDataSerializable whose
// only field is argument. Java and Python can write it.
func Call(class int32, argument string) Value {
	return Value{Type: TypeCall, Text: argument, Items: []Value{Int32(class)}}
}

// Suffix returns a Compact entry processor of the type "Suffix", whose only field
// is text. Java and Python can write it.
func Suffix(text string) Value { return Value{Type: TypeSuffix, Text: text} }

// Millis returns a TTL, a lease or a timeout.
func Millis(d time.Duration) Value {
	return Value{Type: TypeMillis, Text: strconv.FormatInt(d.Milliseconds(), 10)}
}

// List returns a list of results.
func List(items ...Value) Value { return Value{Type: TypeList, Items: items} }

// String abbreviates v for failure messages.
func (v Value) String() string {
	const maxText, maxItems = 60, 20
	s := fmt.Sprintf("%s(%.*q", v.Type, maxText, v.Text)
	if len(v.Text) > maxText {
		s += fmt.Sprintf(" of %d bytes", len(v.Text))
	}
	if len(v.Items) > 0 {
		s += fmt.Sprintf(", %d items %v", len(v.Items), v.Items[:min(len(v.Items), maxItems)])
	}
	return s + ")"
}

// Equal reports whether v and other are the same value of the same type.
func (v Value) Equal(other Value) bool {
	return v.Type == other.Type && v.Text == other.Text && slices.EqualFunc(v.Items, other.Items, Value.Equal)
}
