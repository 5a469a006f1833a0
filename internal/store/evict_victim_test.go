package store

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

// beside returns the same member as seen through another map.
func (m *member) beside(name string, cfg Policy) *member {
	other := *m
	m.object.typ.PolicyOf = func(string) (Policy, error) { return cfg, nil }
	var err error
	other.object, err = m.object.registry.Open(0, []byte(name))
	require.NoError(m.t, err)
	return &other
}

func (m *member) partitionOf(key int) int { return key % len(m.stores) }

// write sets a key as a partition would: it tries again while room is being made.
func (m *member) write(key, bytes int) {
	m.t.Helper()
	for range 10 {
		r, _ := m.try(m.partitionOf(key), Op{Kind: Set, Key: data(strconv.Itoa(key)), Value: filler(bytes)})
		m.sweep()
		if r.Outcome != Starved {
			require.NoError(m.t, r.Err)
			return
		}
	}
	m.t.Fatal("no room was made")
}

func (m *member) fill(from, to, bytes int) {
	m.t.Helper()
	for key := from; key < to; key++ {
		m.write(key, bytes)
	}
}

func (m *member) read(keys int) {
	for key := range keys {
		m.do(m.partitionOf(key), Op{Kind: Get, Key: data(strconv.Itoa(key))})
	}
}

func (m *member) present(from, to int) (n int) {
	for key := from; key < to; key++ {
		if m.has(m.partitionOf(key), key) {
			n++
		}
	}
	return n
}

func forEachPolicy(t *testing.T, test func(*testing.T, config.EvictionPolicy)) {
	for name, policy := range map[string]config.EvictionPolicy{"LRU": config.EvictLRU, "LFU": config.EvictLFU, "RANDOM": config.EvictRandom} {
		t.Run(name, func(t *testing.T) { test(t, policy) })
	}
}

func TestLargeValueStaysUnderEverySize(t *testing.T) {
	const limit, count = 8 << 20, 600
	forEachPolicy(t, func(t *testing.T, policy config.EvictionPolicy) {
		for by, size := range map[config.SizePolicy]int{
			config.UsedMegabytes: 2, config.UsedPercent: 25, config.FreeMegabytes: 6, config.FreePercent: 75, config.EntriesPerMember: 0,
		} {
			m := newMember(t, setup{Policy: evicting(policy, by, size), partitions: 61, memoryBytes: limit})
			m.fill(0, count, 16<<10)
			m.read(count)
			m.write(count, 1<<20)
			require.Equal(t, 1, m.present(count, count+1), "size policy %v", by)
			require.Greater(t, m.present(0, count), 40, "size policy %v", by)
		}
	})
}

func TestEntryAloneInItsPartitionIsNotEvictedForThat(t *testing.T) {
	const size, inUse = 40, 10
	for _, policy := range []config.EvictionPolicy{config.EvictLRU, config.EvictLFU} {
		m := newMember(t, setup{Policy: evicting(policy, config.EntriesPerMember, size), partitions: 271})
		m.fill(0, inUse, 10)
		for key := inUse; key < 1000; key++ {
			m.read(inUse)
			m.write(key, 10)
			newest := max(key-size/2, inUse)
			require.Equal(t, key+1-newest, m.present(newest, key+1), "policy %v, key %d", policy, key)
		}
		require.Equal(t, inUse, m.present(0, inUse))
		require.EqualValues(t, size, m.usage().Entries)
	}
}

func TestValueLargerThanItsMapDisplacesNothing(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, config.UsedMegabytes, 1), partitions: 8})
	m.fill(0, 100, 1000)
	m.write(100, 2<<20)
	require.Equal(t, 100, m.present(0, 101))
}

func TestColdestMapPaysForTheMemoryLimit(t *testing.T) {
	const limit, valueBytes, count = 8 << 20, 16 << 10, 140 // three times count nearly fit
	forEachPolicy(t, func(t *testing.T, policy config.EvictionPolicy) {
		for name, cfg := range map[string]Policy{"evicts": evicting(config.EvictLRU, 0, 0), "plain": {}, "expires": {TimeToLive: 1 << 50}} {
			read := newMember(t, setup{Policy: evicting(policy, 0, 0), partitions: 23, memoryBytes: limit})
			idle, written := read.beside("idle", evicting(policy, 0, 0)), read.beside("written", cfg)
			read.fill(0, count, valueBytes)
			idle.fill(0, 2*count, valueBytes)
			read.now += 1000
			read.read(count)
			written.fill(0, count, valueBytes)
			require.Equal(t, count, written.present(0, count), name)
			require.Equal(t, count, read.present(0, count), name)
			require.Greater(t, idle.present(0, 2*count), count/2, name)
		}
	})
}

func TestValueOfHalfTheLimitStays(t *testing.T) {
	const limit = 8 << 20
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 8, memoryBytes: limit})
	m.fill(0, 600, 16<<10)
	m.write(600, limit/2)
	require.Equal(t, 1, m.present(600, 601))
	require.Greater(t, m.usage().Bytes, int64(limit*2/3))
}

func TestWriteThatEvictionCannotMakeRoomForEvictsNothing(t *testing.T) {
	const limit = 8 << 20
	cache := newMember(t, setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 2, memoryBytes: limit})
	plain := cache.beside("plain", Policy{})
	cache.fill(0, 50, 16<<10)
	plain.write(0, limit/2)
	r, _ := plain.try(1, Op{Kind: Set, Key: data("1"), Value: filler(limit * 2 / 3)})
	require.ErrorIs(t, r.Err, fault.OutOfMemory)
	require.False(t, r.Outcome == Starved)
	cache.sweep()
	require.Equal(t, 50, cache.present(0, 50))
}

func TestHeadroomShrinksAfterALargeValue(t *testing.T) {
	const limit = 8 << 20
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 8, memoryBytes: limit})
	m.write(0, limit/4)
	m.fill(1, 600, 16<<10)
	require.GreaterOrEqual(t, m.pool.FreeBytes(), int64(limit/4))
	m.now += MillisOf(largeWriteMemory)
	m.fill(600, 1200, 16<<10)
	require.Less(t, m.pool.FreeBytes(), int64(limit/8))
}

func TestPartitionThatCannotEvictHoldsUpNoOther(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, config.EntriesPerMember, 4), partitions: 8})
	m.fill(0, 4, 10)
	m.stores = append([]*Store{NewStore(0, m.pool, 7, m.clock)}, m.stores[1:]...) // partition 0 is never swept
	m.write(4, 10)
	m.now += 10
	m.write(5, 10)
	require.EqualValues(t, 4, m.object.ownedEntries.Load())
}

func TestMapsThatHoldNothingAreNotListedForEviction(t *testing.T) {
	m := newMember(t, setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 2})
	for i := range 10 {
		other := m.beside(fmt.Sprint(i), m.object.Policy)
		other.fill(0, 2, 10)
		require.Len(t, m.object.registry.evictor.objects, 1)
		other.do(0, Op{Kind: Destroy})
		other.do(1, Op{Kind: Delete, Key: data("1")})
	}
	require.Empty(t, m.object.registry.evictor.objects)
}

// backupPair is an owner with room to spare, and a backup of all its partitions that has little.
type backupPair struct {
	owner, backup *member
	// firstRelease makes the owner write counts for use times, and answer a MakeRoom with no score.
	firstRelease bool
}

func newBackupPair(t *testing.T, backupBytes int64) backupPair {
	s := setup{Policy: evicting(config.EvictLRU, 0, 0), partitions: 16}
	owner := newMember(t, s)
	s.memoryBytes = backupBytes
	backup := newMember(t, s)
	for _, store := range backup.stores {
		store.SetOwning(false)
		store.host = owner.clock
	}
	backup.clock = owner.clock
	return backupPair{owner: owner, backup: backup}
}

func (b *backupPair) run(p int, op Op) Result {
	op.Object = nil
	r, j := b.owner.try(p, op)
	require.NoError(b.owner.t, r.Err)
	if b.firstRelease {
		r.Data = nil
		require.NoError(b.owner.t, j.Records.each(func(r record) error {
			if m := parseMeta(r.meta); m[useOrder] != 0 {
				m[useOrder] = 1
				m.append(r.meta[:0])
			}
			return nil
		}))
	}
	require.NoError(b.owner.t, b.backup.stores[p].Apply(b.backup.object, 1, j.Records))
	return r
}

// settle passes the backup's requests on until there is none.
func (b *backupPair) settle() {
	for again := true; again; {
		again = false
		for p, s := range b.backup.stores {
			if s.owning || !s.evictionRequested.Load() {
				continue
			}
			again = true
			s.AskOwner(func(op Op, done func(*Result)) {
				if b.firstRelease {
					op.Terms = Terms{}
				}
				r := b.run(p, op)
				done(&r)
			})
		}
	}
}

func (b *backupPair) write(key, bytes int) {
	b.run(b.owner.partitionOf(key), Op{Kind: Set, Key: data(strconv.Itoa(key)), Value: filler(bytes)})
	b.settle()
}

func TestBackupSparesWhatIsReadOnTheOwner(t *testing.T) {
	const inUse = 8
	b := newBackupPair(t, 512<<10) // one or two entries in each partition
	for key := range 300 {
		b.write(key, 16<<10)
		b.owner.read(inUse)
		require.Equal(t, 1, b.owner.present(key, key+1))
	}
	require.Equal(t, inUse, b.owner.present(0, inUse))
	require.Equal(t, b.owner.usage(), b.backup.usage())
}

func TestBackupsOfTheFirstReleaseGiveTheirShare(t *testing.T) {
	const valueBytes, count = 16 << 10, 110
	b := newBackupPair(t, 4<<20)
	b.firstRelease = true
	for key := range 2 * count {
		b.write(key*16, valueBytes) // all in partition 0
	}
	own := b.backup.beside("own", b.backup.object.Policy)
	own.stores[1].SetOwning(true)
	for key := range 10 * count {
		own.set(1, key, valueBytes)
		own.stores[1].SweepDue(func(op *Op) { own.try(1, *op) })
		b.settle()
	}
	backedUp := b.backup.stores[0].Usage().Entries
	require.Less(t, backedUp, int64(2*count), "they never gave")
	require.Positive(t, backedUp, "they were emptied")
}
