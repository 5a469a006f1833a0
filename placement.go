package cobnut

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Partition says where a key lives.
type Partition struct {
	ID int
	// Owner is nobody while the cluster has only lite members.
	Owner MemberInfo
	// Backups are in the order of their ranks. A map uses as many as it has backups.
	Backups []MemberInfo
}

// PartitionOf returns the partition of a key with the default serialization.
func PartitionOf[K any](g Grid, key K) (Partition, error) {
	return partitionOf(g, serial.CodecFor[K](), key)
}

// PartitionOf returns key's partition, as m serializes and places its keys.
func (m *Map[K, V]) PartitionOf(key K) (Partition, error) { return partitionOf(m.grid, m.keys, key) }

func partitionOf[K any](g Grid, codec serial.Codec[K], key K) (Partition, error) {
	hash, err := hashOf(codec, key)
	if err != nil {
		return Partition{}, err
	}
	return g.backend().locate(hash), nil
}

func hashOf[K any](codec serial.Codec[K], key K) (int32, error) {
	data, err := codec.Append(nil, key)
	if err != nil {
		return 0, fmt.Errorf("%w: a key: %w", ErrSerialization, err)
	}
	return serial.Data(data).PartitionHash(), nil
}
