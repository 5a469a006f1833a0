// Package wire reads and writes the fields of messages between members.
// Numbers are little-endian, and a byte string follows its length as a varint.
package wire

import (
	"encoding/binary"
	"errors"

	"github.com/google/uuid"
)

// ErrMalformed means that a message ended before its fields did.
var ErrMalformed = errors.New("a member's message is malformed")

// AppendBytes appends b with its length.
func AppendBytes[B ~[]byte | ~string](dst []byte, b B) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(b))), b...)
}

// AppendUint appends v as a varint.
func AppendUint(dst []byte, v uint64) []byte { return binary.AppendUvarint(dst, v) }

// AppendInt appends v as a signed varint.
func AppendInt(dst []byte, v int64) []byte { return binary.AppendVarint(dst, v) }

// AppendBool appends one byte.
func AppendBool(dst []byte, v bool) []byte {
	if v {
		return append(dst, 1)
	}
	return append(dst, 0)
}

// Reader takes fields from the front of a message. After a fault every field is
// zero, so the caller need check Err only once. Byte strings are views.
type Reader struct {
	rest   []byte
	failed bool
}

// NewReader returns a reader of message.
func NewReader(message []byte) Reader { return Reader{rest: message} }

// Err returns ErrMalformed if a field was missing, or after Fail.
func (r *Reader) Err() error {
	if r.failed {
		return ErrMalformed
	}
	return nil
}

// Fail records a fault that the caller found.
func (r *Reader) Fail() { r.rest, r.failed = nil, true }

// More reports whether any bytes are left.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// Len returns the bytes that are left.
func (r *Reader) Len() int { return len(r.rest) }

// Rest takes all that is left.
func (r *Reader) Rest() []byte { return r.Take(len(r.rest)) }

// Take takes n bytes. It returns nil for none.
func (r *Reader) Take(n int) []byte {
	if n < 0 || n > len(r.rest) {
		r.Fail()
		return nil
	}
	if n == 0 {
		return nil
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

// Bytes takes what AppendBytes wrote.
func (r *Reader) Bytes() []byte { return r.Take(int(r.Uint())) }

// Byte takes one byte.
func (r *Reader) Byte() byte {
	if b := r.Take(1); b != nil {
		return b[0]
	}
	return 0
}

// Bool takes what AppendBool wrote.
func (r *Reader) Bool() bool { return r.Byte() != 0 }

// Uint takes what AppendUint wrote.
func (r *Reader) Uint() uint64 {
	v, n := binary.Uvarint(r.rest)
	if n <= 0 {
		r.Fail()
		return 0
	}
	r.rest = r.rest[n:]
	return v
}

// Int takes what AppendInt wrote.
func (r *Reader) Int() int64 {
	zigzag := r.Uint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// UUID takes 16 bytes.
func (r *Reader) UUID() (id uuid.UUID) {
	copy(id[:], r.Take(len(id)))
	return id
}
