package client

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// FuzzMessage takes a member's message for every kind of response and event. What
// the client accepts must be safe for its callers and listeners to use unchecked.
func FuzzMessage(f *testing.F) {
	const partitions = 3
	data, id := append(serial.AppendHeader(nil, 1), 'k'), uuid.Max
	items, ids := []serial.Data{data}, []uuid.UUID{id}
	for _, seed := range [][]byte{
		protocol.AppendDataResponse(nil, protocol.MapGet, 1, data),
		protocol.AppendIntResponse(nil, protocol.MapSize, 1, 1),
		protocol.AppendDataListResponse(nil, protocol.MapKeySet, 1, items),
		protocol.AppendError(nil, 1, protocol.CodeIO, "lost"),
		(&protocol.MapFetchKeysResponse{IterationPointers: []pointer{{Key: 1, Value: 2}, {Key: 3, Value: 4}}, Keys: items}).Append(nil, protocol.MapFetchKeys, 1),
		(&protocol.MapFetchEntriesResponse{IterationPointers: []pointer{{Key: 1}}, Entries: []protocol.Entry{{Key: data, Value: data}}}).Append(nil, protocol.MapFetchEntries, 1),
		(&protocol.MapGetEntryViewResponse{View: &protocol.SimpleEntryView{Key: data, Value: data}}).Append(nil, protocol.MapGetEntryView, 1),
		(&protocol.MembersViewEvent{Version: 1, MemberInfos: []protocol.MemberInfo{{UUID: id}}}).Append(nil, 1, 0),
		(&protocol.PartitionsViewEvent{Version: 1, Partitions: []protocol.PartitionOwner{{UUID: id, Partitions: []int32{0, 2}}}}).Append(nil, 1, 0),
		(&protocol.EntryEvent{Key: data, Value: data, EventType: int32(store.Added)}).Append(nil, 1, 0),
		(&protocol.KeyEntryEvent{Key: data, OldValue: data, EventType: int32(store.Removed)}).Append(nil, 1, 0),
		(&protocol.TopicEvent{Item: data}).Append(nil, 1, 0),
		(&protocol.InvalidationEvent{Key: data, Sequence: 1}).Append(nil, 1, 0),
		(&protocol.BatchInvalidationEvent{Keys: items, SourceUUIDs: ids, PartitionUUIDs: ids, Sequences: []int64{1}}).Append(nil, 1, 0),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		fuzztest.BoundAllocation(t, len(in))
		m, _, _ := new(protocol.Splitter).Next(in)
		if m == nil {
			return
		}
		c := &Client{cfg: config.DefaultClient(), changed: make(chan struct{})}
		c.partition(partitions)
		c.reroute()
		requireUsableResults(t, c, m)
		requireUsableEvents(t, c, m)
		if c.onView(nil, m) == nil {
			for p := range partition.ID(partitions) {
				require.Contains(t, append(c.Members(), Member{}), c.Owner(p))
			}
		}
	})
}

func requireUsableResults(t *testing.T, c *Client, m protocol.Message) {
	target, err := c.registry.Open(maps.ID, []byte("m"))
	require.NoError(t, err)
	read := func(kind store.Kind) (r *store.Result, ok bool) {
		op := &call.Call{Op: store.Op{Kind: kind, Object: target}}
		return &op.Result, c.readResult(op, m) == nil
	}
	if r, ok := read(maps.Get); ok && r.OK {
		require.True(t, r.Value().Valid())
	}
	if r, ok := read(maps.GetView); ok && r.OK {
		require.True(t, store.ParseView(r.Data).Value.Valid())
	}
	for _, kind := range []store.Kind{maps.Set, maps.ContainsKey, maps.Size, maps.Keys, maps.Entries, maps.FetchKeys, maps.FetchEntries} {
		r, ok := read(kind)
		if !ok {
			continue
		}
		for key, value := range store.Pairs(r.Data).All() {
			require.True(t, key.Valid() && (value == nil || value.Valid()))
		}
		if (kind == maps.FetchKeys || kind == maps.FetchEntries) && r.OK {
			cursor, more := c.cursors.after(c.cursors.pointers(int64(r.Cursor)))
			require.True(t, more)
			require.Equal(t, c.cursors.pointers(int64(r.Cursor)), c.cursors.pointers(cursor))
		}
	}
}

func requireUsableEvents(t *testing.T, c *Client, m protocol.Message) {
	target, err := c.registry.Open(maps.ID, []byte("m"))
	require.NoError(t, err)
	deliver := func(_ *call.Thread, from *listen.Origin, e *store.Event) {
		require.NoError(t, c.checkPartition(int32(from.Partition)))
		for _, data := range []serial.Data{e.Key, e.Value, e.Old} {
			require.True(t, data == nil || data.Valid())
		}
	}
	s := &subscriber{listen.Subscription{Mask: store.EntryEvents, Deliver: deliver}, target, c.Local.Partitions}
	for _, handle := range []eventHandler{s.onEntry, s.onMessage, s.onInvalidation} {
		_ = handle(nil, m) // most messages are not of its kind
	}
}
