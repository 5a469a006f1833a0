package e2e

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// invalidationWatcher checks what an official client's near cache relies on: that each
// sequence follows the last, under the partition UUID that the metadata gave.
type invalidationWatcher struct {
	*wiretest.Client
	t       *testing.T
	name    string
	known   invalidationMetadata
	waiting []protocol.InvalidationEvent
	batches []int // the size of each
}

type invalidationMetadata struct {
	histories map[int32]uuid.UUID
	sequences map[int32]int64
}

func watchInvalidations(t *testing.T, m wiretest.Member, name string) *invalidationWatcher {
	w := &invalidationWatcher{Client: wiretest.Connect(t, m.Addr()), t: t, name: name}
	_, err := protocol.DecodeUUIDResponse(w.Call(&protocol.MapAddNearCacheInvalidationListenerRequest{Name: []byte(name), ListenerFlags: 256}, wiretest.NoPartition))
	require.NoError(t, err)
	w.known = w.metadata(m)
	return w
}

// metadata asks about every member of m's cluster, on the one connection.
func (w *invalidationWatcher) metadata(m wiretest.Member) invalidationMetadata {
	all := invalidationMetadata{map[int32]uuid.UUID{}, map[int32]int64{}}
	for _, member := range m.Members() {
		var r protocol.MapFetchNearCacheInvalidationMetadataResponse
		request := &protocol.MapFetchNearCacheInvalidationMetadataRequest{Names: [][]byte{[]byte("unused"), []byte(w.name)}, UUID: uuid.MustParse(member.UUID)}
		require.NoError(w.t, r.Decode(w.Call(request, wiretest.NoPartition)))
		require.Len(w.t, r.NamePartitionSequenceList, 2)
		require.Empty(w.t, r.NamePartitionSequenceList[0].Value)
		require.Equal(w.t, w.name, r.NamePartitionSequenceList[1].Key)
		for _, p := range r.NamePartitionSequenceList[1].Value {
			all.sequences[p.Key] = p.Value
		}
		for _, p := range r.PartitionUUIDList {
			require.NotContains(w.t, all.histories, p.Key, "it has two owners")
			require.NotZero(w.t, p.Value)
			all.histories[p.Key] = p.Value
		}
	}
	require.Len(w.t, all.histories, int(w.Welcome.PartitionCount))
	return all
}

func (w *invalidationWatcher) next() protocol.InvalidationEvent {
	w.t.Helper()
	if len(w.waiting) == 0 {
		w.receive()
	}
	e := w.waiting[0]
	w.waiting = w.waiting[1:]
	p := w.PartitionOf(data(w.name))
	if e.Key != nil {
		p = w.PartitionOf(e.Key)
	}
	w.known.sequences[p]++
	require.Equal(w.t, w.known.sequences[p], e.Sequence)
	require.Equal(w.t, w.known.histories[p], e.PartitionUUID)
	require.NotZero(w.t, e.SourceUUID)
	return e
}

func (w *invalidationWatcher) receive() {
	m := w.AwaitEvent()
	if m.Type() == protocol.InvalidationEventType {
		w.waiting = make([]protocol.InvalidationEvent, 1)
		require.NoError(w.t, w.waiting[0].Decode(m))
		return
	}
	var b protocol.BatchInvalidationEvent
	require.NoError(w.t, b.Decode(m))
	require.Equal(w.t, w.PartitionOf(data(w.name)), m.PartitionID(), "clients keep the order only of events that name one partition")
	w.batches = append(w.batches, len(b.Keys))
	for i, key := range b.Keys {
		require.NotNil(w.t, key, "a clear is never batched")
		w.waiting = append(w.waiting, protocol.InvalidationEvent{Key: key, SourceUUID: b.SourceUUIDs[i], PartitionUUID: b.PartitionUUIDs[i], Sequence: b.Sequences[i]})
	}
}

func (w *invalidationWatcher) requireKeys(keys ...serial.Data) {
	w.t.Helper()
	var got []serial.Data
	for range keys {
		got = append(got, w.next().Key)
	}
	require.ElementsMatch(w.t, keys, got)
}

func numberKeys(n int) (keys []serial.Data) {
	for key := range n {
		keys = append(keys, wiretest.Data(key))
	}
	return keys
}

func TestEveryChangeReachesTheWireAsOneInvalidation(t *testing.T) {
	inParallel(t)
	for _, batch := range []bool{false, true} {
		c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{nearSetter}, wiretest.FewPartitions,
			func(cfg *config.Config) { cfg.Invalidation.Batch = batch },
			wiretest.WithMap("small", config.Map{Eviction: config.Eviction{Policy: config.EvictLRU, SizePolicy: config.EntriesPerPartition, Size: 1}}))
		ctx, zero := t.Context(), wiretest.Data(0)
		for _, member := range c.Members {
			w, m := watchInvalidations(t, member, "m"), numbers(c.Members[0], "m")
			unusual := map[string][]serial.Data{
				"PutIfAbsent": nil, "not the same": nil, "Clear": {nil}, "EvictAll": {nil}, "Destroy": {nil},
				"SetAsync": {zero, zero}, "PutAll": numberKeys(2), "OnKeys": numberKeys(2),
			}
			for kind, write := range nearWrites(ctx) {
				require.NoError(t, m.Clear(ctx))
				w.requireKeys(nil)
				require.NoError(t, m.Set(ctx, 0, 1))
				w.requireKeys(zero)
				_, err := write(m)
				require.NoError(t, err, kind)
				if keys, ok := unusual[kind]; ok {
					w.requireKeys(keys...)
				} else {
					w.requireKeys(zero)
				}
				require.Equal(t, w.known, w.metadata(member), "after %s", kind)
			}
			require.NoError(t, m.Set(ctx, 0, 1, cobnut.TTL(time.Millisecond)))
			w.requireKeys(zero, zero)
			require.Equal(t, batch, len(w.batches) > 0)
		}

		w, small := watchInvalidations(t, c.Members[0], "small"), cobnut.PartitionBy(numbers(c.Members[1], "small"), func(int) int { return 7 })
		require.NoError(t, small.Set(ctx, 0, 0))
		first := w.next().Key
		require.NoError(t, small.Set(ctx, 1, 1))
		require.Contains(t, []serial.Data{w.next().Key, w.next().Key}, first, "it was evicted")
	}
}

func TestAnInvalidationNamesTheClientThatWroteOrElseTheMember(t *testing.T) {
	member := wiretest.Start(t)
	w, writer, hello := watchInvalidations(t, member, "m"), wiretest.Dial(t, member.Addr()), wiretest.Hello("dev")
	hello.UUID = uuid.New()
	writer.Authenticate(hello)
	writer.Call(&protocol.MapSetRequest{Name: []byte("m"), Key: data("k"), Value: data("v"), TTL: 1}, w.PartitionOf(data("k")))
	require.Equal(t, hello.UUID, w.next().SourceUUID)
	require.Equal(t, member.Self().UUID, w.next().SourceUUID.String(), "of the expiry")
}

func TestAFullBatchGoesAtOnceAndAClearTakesAPartialOneAlong(t *testing.T) {
	member := wiretest.Start(t, func(cfg *config.Config) { cfg.Invalidation.BatchSize, cfg.Invalidation.BatchDelay = 10, time.Hour })
	w, m := watchInvalidations(t, member, "m"), numbers(member, "m")
	for key := range 25 {
		require.NoError(t, m.Set(t.Context(), key, key))
	}
	w.requireKeys(numberKeys(20)...)
	require.NoError(t, m.Clear(t.Context()))
	w.requireKeys(numberKeys(25)[20:]...)
	w.requireKeys(nil)
	require.Equal(t, []int{10, 10, 5}, w.batches)
}

func TestSequencesSurviveAMoveAndTheirHistoryEndsWithACrash(t *testing.T) {
	inParallel(t)
	const keys = 200
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	first := c.Members[0]
	w := watchInvalidations(t, first, "m")
	for _, change := range []func(){func() {}, func() { c.Add() }, func() { c.Stop(c.Members[1]) }} {
		change()
		c.AwaitSafe()
		require.Equal(t, w.known, w.metadata(first))
		fillNumbers(t, numbers(first, "m"), keys)
		w.requireKeys(numberKeys(keys)...)
	}
	before, table := w.known, tableOf(t, first, len(w.known.histories))
	c.Crash(c.Members[1])
	c.AwaitSafe()
	w.known = w.metadata(first)
	for _, p := range table {
		require.Equal(t, p.Owner == first.Self(), before.histories[int32(p.ID)] == w.known.histories[int32(p.ID)], "partition %d", p.ID)
	}
	fillNumbers(t, numbers(first, "m"), keys)
	w.requireKeys(numberKeys(keys)...)
}

func TestMergedEntriesAreInvalidatedOnTheWire(t *testing.T) {
	inParallel(t)
	smaller, bridge := wiretest.StartCluster(t, 0, wiretest.FewPartitions), wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	loser, larger := smaller.Add(wiretest.Join(bridge)), wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	fillNumbers(t, numbers(loser, "m"), 50)
	w := watchInvalidations(t, larger.Members[0], "m")
	wiretest.StartRelay(t, bridge, larger.Members[1].Addr())
	w.requireKeys(numberKeys(50)...)
	wiretest.AwaitSafe(t, append(larger.Members, loser)...)
	require.Equal(t, w.known, w.metadata(loser))
}

func TestADestroyedMapsSequencesLastAsLongAsItsNearCaches(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		ctx, first := t.Context(), c.Members[0]
		watch := func(name string) *invalidationWatcher {
			m, w := numbers(first, name), watchInvalidations(t, youngest(c), name)
			require.NoError(t, m.Set(ctx, 0, 0))
			require.NoError(t, m.Clear(ctx))
			return w
		}
		sequences := func(name string) map[int32]int64 {
			asker := &invalidationWatcher{Client: wiretest.Connect(t, first.Addr()), t: t, name: name}
			defer asker.Conn.Close()
			return asker.metadata(first).sequences
		}
		cleared, abandoned := watch("cleared"), watch("abandoned")
		watch("watched")
		require.NoError(t, numbers(first, "watched").Destroy(ctx))
		require.NoError(t, numbers(first, "abandoned").Destroy(ctx))
		kept := map[string]map[int32]int64{"cleared": sequences("cleared"), "watched": sequences("watched")}
		require.NotEmpty(t, sequences("abandoned"))

		require.NoError(t, cleared.Conn.Close())
		require.NoError(t, abandoned.Conn.Close())
		for deadline := time.Now().Add(wiretest.Timeout); len(sequences("abandoned")) > 0; time.Sleep(wiretest.Tick) {
			require.True(t, time.Now().Before(deadline), "the sequences are still there")
		}
		for name, want := range kept {
			require.NotEmpty(t, want, name)
			require.Equal(t, want, sequences(name), name)
		}
	})
}
