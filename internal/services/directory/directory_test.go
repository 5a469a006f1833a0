package directory

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/store"
)

var alice, bob = uuid.UUID{1}, uuid.UUID{2}

// newDirectory returns one that has no other members, and reads the time from now.
func newDirectory(now *store.Millis) *Directory {
	return New(new(cluster.Cluster), func() store.Millis { return *now })
}

func object(name string) Key { return Key{Object, name} }

// table is the request that brings all of d to another member.
func table(d *Directory) []byte { return d.encodeAll(wire.AppendBool(nil, false)) }

func receive(t *testing.T, d *Directory, requests ...[]byte) {
	t.Helper()
	for _, request := range requests {
		_, err := d.serve(0, request)
		require.NoError(t, err)
	}
}

func TestTheLaterChangeWinsInAnyOrderOfArrival(t *testing.T) {
	now := store.Millis(1000) // it stands still, and the changes are ordered all the same
	d := newDirectory(&now)
	require.NoError(t, d.Add(object("k"), []byte("first"), bob))
	added := table(d)
	d.Remove(object("k"), alice)
	removed := table(d)
	require.NoError(t, d.Add(object("k"), []byte("again"), alice))
	again := table(d)

	for _, order := range [][][]byte{{added, removed, again}, {again, removed, added}, {removed, again, added, removed}} {
		other := newDirectory(&now)
		receive(t, other, order...)
		value, _ := other.Get(object("k"))
		require.Equal(t, "again", string(value))
	}
	other := newDirectory(&now)
	receive(t, other, removed, added)
	require.Empty(t, other.Names(Object))
}

func TestBothSidesOfASplitKeepWhatTheyLearned(t *testing.T) {
	now := store.Millis(1000)
	left, right := newDirectory(&now), newDirectory(&now)
	require.NoError(t, left.Add(object("doomed"), nil, alice))
	receive(t, right, table(left))
	right.Remove(object("doomed"), bob)
	require.NoError(t, errors.Join(
		left.Add(object("left"), nil, alice), left.Add(object("both"), []byte("alice's"), alice),
		right.Add(object("right"), nil, bob), right.Add(object("both"), []byte("bob's"), bob),
		right.Add(Key{Schema, "left"}, nil, bob),
	))

	answer, err := right.serve(0, left.encodeAll(wire.AppendBool(nil, true)))
	require.NoError(t, err)
	r := wire.NewReader(answer)
	require.NoError(t, left.merge(&r))
	for _, d := range []*Directory{left, right} {
		require.Equal(t, []string{"both", "left", "right"}, d.Names(Object))
		require.Equal(t, []string{"left"}, d.Names(Schema))
		value, _ := d.Get(object("both"))
		require.Equal(t, "bob's", string(value), "a tie goes to the greater source")
	}
}

func TestSubscribersHearOnlyOfKeysThatAppearOrGo(t *testing.T) {
	now := store.Millis(1000)
	d := newDirectory(&now)
	var heard []bool
	d.Changes.Subscribe(func(e Entry) { heard = append(heard, e.Present) })
	d.Remove(object("k"), alice)
	require.NoError(t, d.Add(object("k"), nil, alice))
	require.NoError(t, d.Add(object("k"), nil, bob))
	receive(t, d, table(d))
	d.Remove(object("k"), alice)
	d.Remove(object("k"), bob)
	require.Equal(t, []bool{true, false}, heard)
}

func TestARemovalIsRememberedForItsLifeAndNoLonger(t *testing.T) {
	now := store.Millis(1000)
	d := newDirectory(&now)
	require.NoError(t, d.Add(object("removed"), nil, alice))
	stale := table(d)
	require.NoError(t, d.Add(object("kept"), nil, alice))
	d.Remove(object("removed"), alice)

	now += tombstoneLife
	d.Prune()
	receive(t, d, stale)
	require.Equal(t, []string{"kept"}, d.Names(Object))

	now += 2
	d.Prune()
	require.Len(t, d.entries, 1)
	require.Equal(t, []string{"kept"}, d.Names(Object))
}

func TestAFullDirectoryRefusesItsOwnMemberButNotOthers(t *testing.T) {
	now := store.Millis(1000)
	d, other, half := newDirectory(&now), newDirectory(&now), make([]byte, maxBytes/2)
	require.NoError(t, d.Add(object("a"), half, alice))
	require.ErrorIs(t, d.Add(object("b"), half, alice), fault.Overload)
	d.Remove(object("a"), alice)
	require.NoError(t, d.Add(object("b"), half, alice))

	require.NoError(t, other.Add(object("c"), half, bob))
	receive(t, d, table(other))
	require.Equal(t, []string{"b", "c"}, d.Names(Object))
}

func TestTooManyRemovalsPushOutTheOldest(t *testing.T) {
	const nameBytes, count = 64 << 10, 2 * maxTombstoneBytes / (64 << 10)
	now := store.Millis(1000)
	d := newDirectory(&now)
	key := func(i int) Key { return object(strconv.Itoa(i) + strings.Repeat("x", nameBytes)) }
	for i := range count {
		now++
		require.NoError(t, d.Add(key(i), nil, alice))
		d.Remove(key(i), alice)
		require.LessOrEqual(t, len(d.entries)*nameBytes, maxTombstoneBytes)
	}
	_, oldest := d.entries[key(0)]
	_, newest := d.entries[key(count-1)]
	require.False(t, oldest)
	require.True(t, newest)
}

func TestAnEntryThatIsCutShortIsRefusedAndNotStored(t *testing.T) {
	now := store.Millis(1000)
	from := newDirectory(&now)
	require.NoError(t, from.Add(object("k"), []byte("value"), alice))
	whole := table(from)
	for n := 2; n < len(whole); n++ {
		d := newDirectory(&now)
		_, err := d.serve(0, whole[:n])
		require.ErrorIs(t, err, wire.ErrMalformed, "%d bytes", n)
		require.Empty(t, d.entries)
	}
}
