package partition

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestKeysLandWhereHazelcastPutsThem(t *testing.T) {
	be := binary.BigEndian
	text := func(s string) []byte { return append(be.AppendUint32(nil, uint32(len(s))), s...) }
	for _, tc := range []struct {
		key     string
		payload []byte
		hash    int32
		id      ID
	}{
		{"int 1", be.AppendUint32(nil, 1), 768969306, 31},
		{"int 2", be.AppendUint32(nil, 2), -832990049, 5},
		{"int 5", be.AppendUint32(nil, 5), -2017479994, 169},
		{"int 9", be.AppendUint32(nil, 9), -465986168, 42},
		{"int 50", be.AppendUint32(nil, 50), 866507700, 105},
		{"long 1", be.AppendUint64(nil, 1), 1824103549, 110},
		{"double 1", be.AppendUint64(nil, math.Float64bits(1)), -302536677, 136},
		{"a", text("a"), 2099876635, 73},
		{"key-1", text("key-1"), 2132451398, 94},
	} {
		assert.Equal(t, tc.hash, Hash(tc.payload), tc.key)
		assert.Equal(t, tc.id, Of(tc.hash, DefaultCount), tc.key)
	}
}

func TestOfAtTheEndsOfTheHashRange(t *testing.T) {
	assert.Equal(t, ID(0), Of(math.MinInt32, DefaultCount))
	assert.Equal(t, ID(math.MaxInt32%DefaultCount), Of(math.MaxInt32, DefaultCount))
	assert.Equal(t, ID(math.MaxInt32%DefaultCount), Of(-math.MaxInt32, DefaultCount))
	assert.Equal(t, ID(0), Of(-7, 1))
}

func TestHashLeavesItsArgumentOnTheStack(t *testing.T) {
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		var payload [21]byte
		payload[0] = byte(Hash(payload[:]))
	}))
}
