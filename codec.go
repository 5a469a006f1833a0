package cobnut

import (
	"encoding/binary"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Codec replaces the serialization of a map's keys or values. Keys are equal
// when their bytes are, so a key's codec must be deterministic.
type Codec[T any] struct {
	// TypeID, if it is positive, is the id of a custom serializer in other
	// languages' clients, which then see the bytes exactly as Append wrote them.
	// Otherwise the bytes are stored as a byte array.
	TypeID int32
	// Append appends v to dst.
	Append func(dst []byte, v T) ([]byte, error)
	// Decode must not keep data, which is only borrowed.
	Decode func(data []byte) (T, error)
}

// WithKeyCodec returns a view of m that serializes keys with c. Apply it before
// [PartitionBy].
func (m *Map[K, V]) WithKeyCodec(c Codec[K]) *Map[K, V] {
	view := *m
	view.keys = c.framed()
	return view.withOwnNearView()
}

// WithValueCodec returns a view of m that serializes values with c.
func (m *Map[K, V]) WithValueCodec(c Codec[V]) *Map[K, V] {
	view := *m
	view.values = c.framed()
	return view.withOwnNearView()
}

// PartitionBy returns a view of m in which a key lives in the partition of
// partitionKey(key), like Hazelcast's partition-aware keys. Everyone who uses
// the map must place its keys the same way.
func PartitionBy[K, V, P any](m *Map[K, V], partitionKey func(K) P) *Map[K, V] {
	view, places := *m, serial.CodecFor[P]()
	view.keys.Append = func(dst []byte, key K) ([]byte, error) {
		start := len(dst)
		dst, err := places.Append(dst, partitionKey(key))
		if err != nil {
			return dst, err
		}
		hash := serial.Data(dst[start:]).PartitionHash()
		dst, err = m.keys.Append(dst[:start], key)
		if err == nil {
			binary.BigEndian.PutUint32(dst[start:], uint32(hash))
		}
		return dst, err
	}
	return view.withOwnNearView()
}

// framed wraps c's bytes in a Data.
func (c Codec[T]) framed() serial.Codec[T] {
	const countBytes = 4
	typeID, prefixBytes := serial.TypeByteArray, countBytes
	if c.TypeID > 0 {
		typeID, prefixBytes = serial.TypeID(c.TypeID), 0
	}
	return serial.Codec[T]{
		Append: func(dst []byte, v T) ([]byte, error) {
			dst = append(serial.AppendHeader(dst, typeID), make([]byte, prefixBytes)...)
			start := len(dst)
			dst, err := c.Append(dst, v)
			if err == nil && prefixBytes > 0 {
				binary.BigEndian.PutUint32(dst[start-countBytes:], uint32(len(dst)-start))
			}
			return dst, err
		},
		Decode: func(d serial.Data) (v T, _ error) {
			if d.TypeID() != typeID || len(d) < serial.HeaderBytes+prefixBytes {
				return v, fmt.Errorf("found %v where the codec writes %v", d.TypeID(), typeID)
			}
			return c.Decode(d[serial.HeaderBytes+prefixBytes:])
		},
	}
}
