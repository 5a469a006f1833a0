package listen_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/membertest"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

func mapOn(t *testing.T, m *member.Member) *store.Object {
	t.Helper()
	o, err := m.Engine.Objects.Open(maps.ID, []byte("m"))
	require.NoError(t, err)
	return o
}

// subscribe returns once every member knows of s. A nil Deliver discards the events.
func subscribe(t *testing.T, m *member.Member, s listen.Subscription) (cancel func()) {
	t.Helper()
	if s.Deliver == nil {
		s.Deliver = func(*call.Thread, *listen.Origin, *store.Event) {}
	}
	unsubscribe := m.Grid.Hub.Subscribe(mapOn(t, m), s)
	require.NoError(t, m.Grid.Hub.Spread(t.Context()))
	return func() {
		unsubscribe()
		require.NoError(t, m.Grid.Hub.Spread(t.Context()))
	}
}

func TestAnOwnerJournalsOnlyWhatSomebodyWants(t *testing.T) {
	members := membertest.Cluster(t, 2)
	here, there := mapOn(t, members[0]), mapOn(t, members[1])
	cancelBoth := subscribe(t, members[0], listen.Subscription{Mask: store.Added | store.Removed})
	cancelAdded := subscribe(t, members[0], listen.Subscription{Mask: store.Added})
	subscribe(t, members[0], listen.Subscription{Mask: store.Evicted, Local: true})
	require.Equal(t, store.Added|store.Removed|store.Evicted, here.Interest())
	require.Equal(t, store.Added|store.Removed, there.Interest())

	cancelBoth()
	cancelBoth() // which must not count against the other
	require.Equal(t, store.Added, there.Interest())
	cancelAdded()
	require.Zero(t, there.Interest())
	require.Equal(t, store.Evicted, here.Interest())
}

func TestWantsReachANewMemberAndEndWithTheirOwn(t *testing.T) {
	members := membertest.Cluster(t, 1)
	subscribe(t, members[0], listen.Subscription{Mask: store.Invalidated})
	added := membertest.Grow(t, members)[1]
	m, uncached := mapOn(t, added), make(chan *store.Object, 1)
	require.Equal(t, store.Invalidated, m.Interest())
	added.Grid.Hub.Uncached.Subscribe(func(o *store.Object) { uncached <- o })

	membertest.Crash(members[0])
	require.Eventually(t, func() bool { return len(uncached) > 0 }, wiretest.Timeout, wiretest.Tick)
	require.Same(t, m, <-uncached)
	require.Zero(t, m.Interest())
}

func TestMoreChangesThanAreKeptStillAllArrive(t *testing.T) {
	const count = 5000
	members := membertest.Cluster(t, 2)
	open := func(m *member.Member, i int) *store.Object {
		o, err := m.Engine.Objects.Open(maps.ID, []byte(strconv.Itoa(i)))
		require.NoError(t, err)
		return o
	}
	hub := members[0].Grid.Hub
	for i := range count {
		hub.Subscribe(open(members[0], i), listen.Subscription{Mask: store.Added})
	}
	require.NoError(t, hub.Spread(t.Context()))
	require.False(t, hub.Stale())
	for i := range count {
		require.Equal(t, store.Added, open(members[1], i).Interest(), "map %d", i)
	}
}
