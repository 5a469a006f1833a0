package grid_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/membertest"
	"github.com/cobnut-grid/cobnut/partition"
)

func objectsOf(t *testing.T, m *member.Member) []grid.Object {
	t.Helper()
	objects, err := m.Grid.Objects(t.Context())
	require.NoError(t, err)
	return objects
}

func TestEveryMemberHasAChangeOnceFlushOrDestroyReturns(t *testing.T) {
	members, source := membertest.Cluster(t, 2), uuid.New()
	here, there := members[0], members[1]
	events := make(chan grid.ObjectEvent, 10)
	there.Grid.ObjectEvents.Subscribe(func(e grid.ObjectEvent) { events <- e })
	aMap, aQueue := grid.Object{Service: grid.MapService, Name: "same"}, grid.Object{Service: grid.QueueService, Name: "same"}

	for _, o := range []grid.Object{aQueue, aQueue, aMap} {
		require.NoError(t, here.Grid.Create(o, source))
		require.NoError(t, here.Grid.Flush(t.Context()))
	}
	require.Equal(t, []grid.Object{aMap, aQueue}, objectsOf(t, there))
	require.NoError(t, here.Grid.Destroy(t.Context(), aMap, source))
	require.Equal(t, []grid.Object{aQueue}, objectsOf(t, there))

	require.Len(t, events, 3)
	require.Equal(t, grid.ObjectEvent{Object: aQueue, Created: true, Source: source}, <-events)
	require.Equal(t, grid.ObjectEvent{Object: aMap, Created: true, Source: source}, <-events)
	require.Equal(t, grid.ObjectEvent{Object: aMap, Source: source}, <-events)
}

func TestANewMemberLearnsTheObjectsAndSchemas(t *testing.T) {
	members := membertest.Cluster(t, 1)
	topic := grid.Object{Service: grid.TopicService, Name: "t"}
	require.NoError(t, members[0].Grid.Create(topic, uuid.Nil))
	schema, err := serial.NewSchema("flag", []serial.Field{{Name: "on", Kind: serial.KindBool}})
	require.NoError(t, err)
	holders, err := members[0].Grid.AddSchemas(t.Context(), schema)
	require.NoError(t, err)
	require.Equal(t, []uuid.UUID{members[0].Engine.Self()}, holders)

	added := membertest.Grow(t, members)[1]
	require.Equal(t, []grid.Object{topic}, objectsOf(t, added))
	learned, err := added.Grid.Schema(t.Context(), schema.ID())
	require.NoError(t, err)
	require.Equal(t, schema, learned)
	unknown, err := added.Grid.Schema(t.Context(), schema.ID()+1)
	require.NoError(t, err)
	require.Nil(t, unknown)
}

func TestBadNamesAreRefusedAndNotListed(t *testing.T) {
	m, long := membertest.Cluster(t, 1)[0], strings.Repeat("x", store.MaxNameBytes+1)
	for _, o := range []grid.Object{{Service: "a\x00b", Name: "n"}, {Service: long, Name: "n"}, {Service: grid.MapService, Name: long}} {
		require.ErrorIs(t, m.Grid.Create(o, uuid.Nil), fault.Invalid)
	}
	require.Empty(t, objectsOf(t, m))
}

func TestEachPartitionsSequencesComeFromItsOwnerAlone(t *testing.T) {
	members := membertest.Cluster(t, 2)
	g, owners := members[0].Grid, map[partition.ID]int{}
	for _, m := range members {
		all, err := g.Sequences(t.Context(), m.Engine.Self(), []string{"a", "b"})
		require.NoError(t, err)
		require.NotEmpty(t, all)
		for _, s := range all {
			require.Equal(t, []int64{0, 0}, s.Last)
			owners[s.Partition]++
		}
	}
	for id := range partition.ID(membertest.Partitions) {
		require.Equal(t, 1, owners[id], "answers for partition %d", id)
	}
	_, err := g.Sequences(t.Context(), uuid.New(), nil)
	require.ErrorIs(t, err, fault.NotMember)
	_, err = g.Sequences(t.Context(), members[1].Engine.Self(), slices.Repeat([]string{"a"}, 1<<14+1))
	require.ErrorIs(t, err, fault.Invalid)
}

func TestAStoppedGridRefusesToFlush(t *testing.T) {
	m := membertest.Cluster(t, 1)[0]
	membertest.Crash(m)
	require.ErrorIs(t, m.Grid.Flush(t.Context()), fault.Shutdown)
}
