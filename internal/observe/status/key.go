package status

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// KeyTypes lists the types that ParseKey takes, by their names in Java. The first is the default.
func KeyTypes() []string {
	return []string{"string", "int", "long", "short", "byte", "double", "float", "boolean", "uuid"}
}

// ParseKey serializes text as a client would a key of that type. An empty type is a string.
func ParseKey(text, keyType string) (key serial.Data, err error) {
	switch strings.ToLower(cmp.Or(keyType, "string")) {
	case "string":
		key, err = encode(text, nil)
	case "int":
		key, err = encodeInt[int32](text, 32)
	case "long":
		key, err = encodeInt[int64](text, 64)
	case "short":
		key, err = encodeInt[int16](text, 16)
	case "byte":
		n, parseErr := strconv.ParseInt(text, 10, 8)
		key, err = encode(byte(n), parseErr)
	case "double":
		key, err = encode(strconv.ParseFloat(text, 64))
	case "float":
		f, parseErr := strconv.ParseFloat(text, 32)
		key, err = encode(float32(f), parseErr)
	case "boolean":
		key, err = encode(strconv.ParseBool(text))
	case "uuid":
		key, err = encode(uuid.Parse(text))
	default:
		return nil, fmt.Errorf("unknown type %q: use one of %s", keyType, strings.Join(KeyTypes(), ", "))
	}
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		err = number.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%q is not of type %s: %w", text, keyType, err)
	}
	return key, nil
}

func encodeInt[T int16 | int32 | int64](text string, bits int) (serial.Data, error) {
	n, err := strconv.ParseInt(text, 10, bits)
	return encode(T(n), err)
}

func encode[T any](v T, err error) (serial.Data, error) {
	if err != nil {
		return nil, err
	}
	return serial.CodecFor[T]().Append(nil, v)
}
