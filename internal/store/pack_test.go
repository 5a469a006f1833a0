package store

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

func sized(t serial.TypeID, length int, content []byte) serial.Data {
	return append(binary.BigEndian.AppendUint32(serial.AppendHeader(nil, t), uint32(length)), content...)
}

// The values differ in little besides what packing drops.
func nearlyAlike() *rapid.Generator[serial.Data] {
	return rapid.Custom(func(t *rapid.T) serial.Data {
		content := make([]byte, rapid.SampledFrom([]int{0, 1, 8, 2000}).Draw(t, "bytes"))
		kind := rapid.SampledFrom([]serial.TypeID{serial.TypeByteArray, serial.TypeString, serial.TypeJSON, 0, 1}).Draw(t, "type")
		return sized(kind, len(content)+rapid.SampledFrom([]int{0, 0, 0, -1, 1}).Draw(t, "lie"), content)
	})
}

func TestPackedValuesReadCompareAndCopyAsWritten(t *testing.T) {
	owner, backup, key := newMember(t, setup{}), newMember(t, setup{}), data("k")
	rapid.Check(t, func(t *rapid.T) {
		first, second := nearlyAlike().Draw(t, "first"), nearlyAlike().Draw(t, "second")
		owner.do(0, Op{Kind: Set, Key: key, Value: first})
		before := owner.digest()
		require.Equal(t, first.Equal(second), owner.do(0, Op{Kind: ContainsValue, Value: second}).OK)
		require.EqualValues(t, first, owner.do(0, Op{Kind: Put, Key: key, Value: second}).Data)
		require.Equal(t, first.Equal(second), owner.digest() == before)
		require.EqualValues(t, second, owner.do(0, Op{Kind: Get, Key: key}).Data)
		require.EqualValues(t, Pairs(nil).Append(key, second), owner.do(0, Op{Kind: Entries}).Data)

		owner.do(0, Op{Kind: SetTTL, Key: key, Terms: Terms{TTL: 1000}})
		records, covered := owner.stores[0].AppendRange(nil, owner.object, 0, math.MaxInt32)
		require.NoError(t, backup.stores[0].ReplaceRange(backup.object, 1, covered, records))
		require.EqualValues(t, second, backup.do(0, Op{Kind: Get, Key: key}).Data)
		require.Equal(t, owner.digest(), backup.digest())
	})
}

func TestAByteArrayIsStoredWithoutItsHead(t *testing.T) {
	bytesOf := func(kind serial.TypeID) int64 {
		m := newMember(t, setup{})
		m.do(0, Op{Kind: Set, Key: data("k"), Value: sized(kind, 100, make([]byte, 100))})
		return m.usage().Bytes
	}
	require.Equal(t, bytesOf(1)-packedHeadBytes, bytesOf(serial.TypeByteArray))
}
