// Package serial reads and writes Data, Hazelcast's serialized form of a key or
// a value.
//
// A [FieldReader] or a [CompactReader] belongs to one goroutine. All else is
// immutable and safe for concurrent use. A Data is usually a view of someone
// else's buffer: whoever keeps one must copy it.
//
// Payloads are big-endian, the default of every client. Nothing in a Data says
// that its writer was configured otherwise, so such values can be stored and
// returned but not decoded.
package serial
