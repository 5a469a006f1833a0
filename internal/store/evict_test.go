package store

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

func evicting(policy config.EvictionPolicy, by config.SizePolicy, size int) Policy {
	return Policy{Eviction: config.Eviction{Policy: policy, SizePolicy: by, Size: size}}
}

func (m *member) set(p, key, bytes int) {
	m.t.Helper()
	m.do(p, Op{Kind: Set, Key: data(strconv.Itoa(key)), Value: filler(bytes)})
}

func (m *member) has(p, key int) bool {
	return m.do(p, Op{Kind: GetView, Key: data(strconv.Itoa(key))}).OK
}

func TestEvictionKeepsWhatThePolicyValues(t *testing.T) {
	const size, favoured = 400, 50
	survivors := func(policy config.EvictionPolicy, usedUntil int) (n int) {
		m := newMember(t, setup{Policy: evicting(policy, config.EntriesPerPartition, size)})
		for key := range 10 * size {
			m.set(0, key, 10)
			if key < usedUntil {
				m.do(0, Op{Kind: Get, Key: data(strconv.Itoa(key % favoured))})
			}
			require.EqualValues(t, min(key+1, size), m.usage().Entries)
		}
		for key := range favoured {
			if m.has(0, key) {
				n++
			}
		}
		return n
	}
	require.Equal(t, favoured, survivors(config.EvictLRU, 10*size), "in use throughout")
	require.Zero(t, survivors(config.EvictLRU, size), "used often, long ago")
	require.Equal(t, favoured, survivors(config.EvictLFU, size))
	require.Less(t, survivors(config.EvictRandom, 10*size), favoured/5)
}

func TestEvictionPassesOverPartitionsThatCannotGive(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, config.EntriesPerMember, 4), partitions: 8})
	for key := range 100 {
		m.set(key%8, key, 10)
		if key < 2 {
			m.do(key, Op{Kind: Lock, Key: data(strconv.Itoa(key)), Terms: Terms{Reference: 1}})
		}
		m.sweep()
		require.EqualValues(t, min(key+1, 4), m.usage().Entries)
	}
	require.True(t, m.has(0, 0) && m.has(1, 1), "locked entries stay")
}

func TestEvictionWorksOffAnExcessInOnePartition(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, config.EntriesPerMember, 10), partitions: 4})
	m.stores[0].SetOwning(false)
	for key := range 500 {
		m.set(0, key, 10)
	}
	m.stores[0].SetOwning(true)
	m.set(0, 500, 10)
	m.sweep()
	require.EqualValues(t, 10, m.usage().Entries)
}

func TestValueThatCanNeverFitEvictsNothing(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 2, memoryBytes: 1 << 20})
	for key := range 100 {
		m.set(key%2, key, 100)
	}
	r, _ := m.try(0, Op{Kind: Set, Key: data("0"), Value: filler(2 << 20)})
	require.ErrorIs(t, r.Err, fault.OutOfMemory)
	require.False(t, r.Outcome == Starved)
	m.sweep()
	require.EqualValues(t, 100, m.usage().Entries)
}
