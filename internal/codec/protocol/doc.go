// Package protocol frames, encodes and decodes Hazelcast's client protocol 2.x,
// in both directions. The codecs are generated from the table in messages.txt.
//
// A [Splitter] belongs to the goroutine that reads its connection. All else is
// stateless and safe for concurrent use.
//
// Decoding copies no []byte and no Data: they are views of the Message, which
// is usually a view of a read buffer, so whoever keeps one must copy it. The
// strings of a request are such views too. Decode overwrites every field, and
// reuses the room of the lists that it finds in the struct. A parameter that an
// older peer leaves out is zero, and those that a newer peer adds are skipped.
// Decoding an error message as a response returns its [*Error].
//
// Null is nil, uuid.Nil or, for a Go string, "".
package protocol

//go:generate go run ./gen
