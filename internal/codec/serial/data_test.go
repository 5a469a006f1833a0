package serial

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

func TestKeysHashAsInHazelcast(t *testing.T) {
	require.Equal(t, fromHex(t, "00000000 fffffff9 00000001"), encode(t, int32(1)))
	for _, c := range []struct {
		key       Data
		hash      int32
		partition partition.ID
	}{
		{encode(t, int32(1)), 768969306, 31},
		{encode(t, int32(2)), -832990049, 5},
		{encode(t, int32(5)), -2017479994, 169},
		{encode(t, int32(9)), -465986168, 42},
		{encode(t, int32(50)), 866507700, 105},
		{encode(t, 1), 1824103549, 110},
		{encode(t, 1.0), -302536677, 136},
		{encode(t, "a"), 2099876635, 73},
		{encode(t, "key-1"), 2132451398, 94},
		{fromHex(t, "fffffffe fffffff9 00000001"), -2, 2},
	} {
		require.Equal(t, c.hash, c.key.PartitionHash())
		require.Equal(t, c.partition, partition.Of(c.hash, 271))
	}
}

func TestEqualIgnoresOnlyTheHashField(t *testing.T) {
	one := encode(t, int32(1))
	require.True(t, one.Equal(fromHex(t, "12345678 fffffff9 00000001")))
	require.False(t, one.Equal(fromHex(t, "00000000 fffffff7 00000001")))
	require.False(t, one.Equal(encode(t, int32(2))))
	require.False(t, one.Equal(nil))
	require.True(t, Data(nil).Equal(nil))
}
