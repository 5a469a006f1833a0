package serial

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// nullCount stands in for the length of a null string or array.
const nullCount = -1

// AppendBytes appends the content of a byte array, a string or a JSON value to dst.
func AppendBytes(dst []byte, d Data) ([]byte, error) {
	content, err := decode(d, "[]byte", readContent)
	return append(dst, content...), err
}

func stringCodec(name string) builtin {
	return &Codec[string]{
		Append: func(dst []byte, v string) ([]byte, error) { return appendSized(dst, TypeString, v) },
		Decode: func(d Data) (string, error) { return decode(d, name, readString) },
	}
}

func bytesCodec(name string) builtin {
	return &Codec[[]byte]{
		Append: func(dst, v []byte) ([]byte, error) {
			if v == nil {
				return put32(AppendHeader(dst, TypeByteArray), nullCount), nil
			}
			return appendSized(dst, TypeByteArray, v)
		},
		Decode: func(d Data) ([]byte, error) {
			content, err := decode(d, name, readContent)
			return bytes.Clone(content), err
		},
	}
}

func appendRawJSON(dst []byte, v json.RawMessage) ([]byte, error) {
	return appendSized(dst, TypeJSON, v)
}

func decodeRawJSON(d Data) (json.RawMessage, error) {
	text, err := decode(d, "json.RawMessage", readJSON)
	return bytes.Clone(text), err
}

func appendJSON[T any](dst []byte, v T) ([]byte, error) {
	text, err := json.Marshal(v)
	if err != nil {
		return dst, fmt.Errorf("cannot serialize as JSON: %w", err)
	}
	return appendSized(dst, TypeJSON, text)
}

func decodeJSON[T any](d Data) (T, error) {
	var v, zero T
	name := reflect.TypeFor[T]().String()
	text, err := decode(d, name, readJSON)
	if err != nil {
		return zero, err
	}
	if err := json.Unmarshal(text, &v); err != nil {
		if _, ok := errors.AsType[*json.SyntaxError](err); ok {
			return zero, fmt.Errorf("%w of type JSON: %w", ErrMalformed, err)
		}
		return zero, &TypeError{Stored: TypeJSON, Wanted: name, Err: err}
	}
	return v, nil
}

func appendSized[S ~string | ~[]byte](dst []byte, t TypeID, v S) ([]byte, error) {
	if len(v) > math.MaxInt32 {
		return dst, errTooLong
	}
	return putSized(AppendHeader(dst, t), v), nil
}

func putSized[S ~string | ~[]byte](dst []byte, v S) []byte {
	return append(put32(dst, int32(len(v))), v...)
}

// readCount reads a count, or nullCount, of items that take at least a byte each.
func readCount(p []byte) (int, []byte, error) {
	if len(p) < 4 {
		return 0, nil, ErrMalformed
	}
	count := int(int32(binary.BigEndian.Uint32(p)))
	if count < nullCount || count > len(p)-4 {
		return 0, nil, ErrMalformed
	}
	return count, p[4:], nil
}

// readSized returns a view of counted bytes; nil if they are null.
func readSized(p []byte) (content, rest []byte, err error) {
	count, p, err := readCount(p)
	if err != nil || count == nullCount {
		return nil, p, err
	}
	return p[:count], p[count:], nil
}

func readContent(stored TypeID, p []byte) (content, rest []byte, err error) {
	if stored != TypeByteArray && stored != TypeString && stored != TypeJSON {
		return nil, nil, errMismatch
	}
	return readSized(p)
}

func readString(stored TypeID, p []byte) (string, []byte, error) {
	content, rest, err := readContent(stored, p)
	return string(content), rest, err
}

func readJSON(stored TypeID, p []byte) (text, rest []byte, err error) {
	if stored != TypeJSON {
		return nil, nil, errMismatch
	}
	return readSized(p)
}
