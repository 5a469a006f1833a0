package store

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

func TestRepeatedLockOperationsAreHarmlessAfterAPromotion(t *testing.T) {
	owner, backup := newMember(t, setup{}), newMember(t, setup{})
	twice := func(kind Kind, thread, reference int64, between func()) {
		t.Helper()
		op := Op{Kind: kind, Key: data("k"), Terms: Terms{Thread: thread, Reference: reference}}
		for range 2 {
			r, j := owner.try(0, op)
			require.NoError(t, r.Err)
			require.NoError(t, backup.stores[0].Apply(backup.object, 1, j.Records))
			owner, backup = backup, owner
			between()
		}
	}
	locked := func() bool { return owner.do(0, Op{Kind: IsLocked, Key: data("k")}).OK }
	twice(Lock, 1, 1, func() {})
	twice(TryLock, 1, 2, func() {})
	twice(Unlock, 1, 3, func() {})
	require.True(t, locked())
	twice(Unlock, 1, 4, func() { require.False(t, locked()) })

	twice(Lock, 1, 5, func() {})
	var afterwards []bool
	twice(ForceUnlock, 0, 6, func() {
		afterwards = append(afterwards, locked())
		twice(Lock, 2, 7, func() {})
	})
	require.Equal(t, []bool{false, true}, afterwards, "the repetition must leave the next holder alone")
}

func TestLocksAreBoundedInNumberAndInBytes(t *testing.T) {
	for keyBytes, most := range map[int]int{8: 16384, 60 << 10: 17} {
		m := newMember(t, setup{})
		lock := func(i int) error {
			key := strconv.Itoa(i)
			r, _ := m.try(0, Op{Kind: Lock, Key: data(key + strings.Repeat(" ", keyBytes-len(key))), Terms: Terms{Reference: 1}})
			return r.Err
		}
		for _, release := range []Kind{ReleaseLocks, Destroy, Destroy} {
			for i := range most {
				require.NoError(t, lock(i))
			}
			require.ErrorIs(t, lock(most), fault.Overload)
			require.NoError(t, lock(0), "a lock that is held takes no more room")
			m.do(0, Op{Kind: release})
			require.False(t, m.stores[0].HasLocks())
		}
	}
}

func TestALateRepetitionOfALockTakesNothing(t *testing.T) {
	m := newMember(t, setup{})
	run := func(kind Kind, key string, reference int64) bool {
		return m.do(0, Op{Kind: kind, Key: data(key), Terms: Terms{Reference: reference}}).OK
	}
	run(Lock, "k", 1)
	run(Lock, "k", 2)
	run(Lock, "k", 1)
	run(Unlock, "k", 3)
	run(Unlock, "k", 4)
	run(Lock, "k", 2)
	require.False(t, run(IsLocked, "k", 0))

	run(Lock, "other", 1)
	require.True(t, run(IsLocked, "other", 0), "the same reference on another key is another call")
}

func TestALeaseEndsOnTimeWithoutASweep(t *testing.T) {
	m := newMember(t, setup{})
	for _, key := range []string{"a", "b", "c", "d"} {
		m.do(0, Op{Kind: Set, Key: data(key), Value: data("v"), Terms: Terms{TTL: 50}})
		m.do(0, Op{Kind: Lock, Key: data(key), Terms: Terms{TTL: 100, Reference: 1}})
	}
	m.now += 99
	require.EqualValues(t, 4, m.do(0, Op{Kind: Size}).Count)
	m.now++
	require.Zero(t, m.do(0, Op{Kind: Size}).Count)
	require.False(t, m.do(0, Op{Kind: IsLocked, Key: data("a")}).OK)
	require.False(t, m.do(0, Op{Kind: Get, Key: data("b")}).OK)
	r, _ := m.try(0, Op{Kind: Unlock, Key: data("c"), Terms: Terms{Reference: 2}})
	require.ErrorIs(t, r.Err, fault.NotLockOwner)
	_, locked := m.stores[0].LockHolder(m.object, data("d").Body())
	require.False(t, locked)
}
