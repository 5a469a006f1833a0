package maps

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

// FuzzRemote copies records from another member into a store, and then runs a
// forwarded operation there. What that produces must be fit to send on.
func FuzzRemote(f *testing.F) {
	records, entries := seedRecords(f)
	for kind := range store.MakeRoom + 1 {
		op := store.Op{Kind: kind, Key: data("c"), Value: data("v"), Expected: data("v")}
		op.Terms = store.Terms{Caller: uuid.Max, Thread: 1, TTL: 3, MaxIdle: 4, Timeout: 5, Reference: 2, Count: 2}
		if kind > IsLocked && kind != Process {
			op.Key, op.Pairs = nil, store.Pairs(nil).Append(data("a"), data("w")).Append(data("e"), data("w"))
		}
		if kind == store.Merge {
			op.Value = []byte(entries)
		}
		f.Add(uint8(kind), []byte(records), op.Append(nil))
	}
	f.Add(uint8(0), []byte(records), (&store.Op{Kind: RemoveIfSame, Key: data("a")}).Append(nil))
	f.Add(uint8(0), []byte(records), (&store.Op{Kind: PutAll, Pairs: store.Pairs(nil).Append(data("a"), nil)}).Append(nil))
	policies := []config.Map{{}, {Merge: config.MergeLatestUpdate}, {Eviction: config.Eviction{Policy: config.EvictLFU, Size: 2}}}

	f.Fuzz(func(t *testing.T, policy uint8, records, encoded []byte) {
		fuzztest.BoundAllocation(t, len(records)+len(encoded))
		cfg, limits := policies[int(policy)%len(policies)], storetest.Limits{MemoryBytes: 1 << 20}
		owner, backup := newPartition(t, cfg, limits), newPartition(t, cfg, limits)
		owner.Object.SetInterest(^store.EventType(0))
		// After an error the stores have the records before it.
		require.Equal(t, owner.ReplaceRange(owner.Object, 1, store.Everything(), records), backup.Apply(backup.Object, 1, records))
		requireReadable(t, owner, records)

		op, again := store.Op{Object: owner.Object}, store.Op{Object: owner.Object}
		if op.Decode(encoded) == nil {
			require.NoError(t, again.Decode(op.Append(nil)))
			require.Equal(t, op.Append(nil), again.Append(nil))
			runForwarded(t, owner, backup, op)
		}
		runForwarded(t, owner, backup, store.Op{Kind: Entries})
		owner.Now += 1 << 20
		owner.Sweep(func(j *store.Journal) { require.NoError(t, backup.Apply(backup.Object, 1, j.Records)) })
		require.Equal(t, owner.Sum(), backup.Sum())
	})
}

// seedRecords returns one of each kind of record, and some that only store entries.
func seedRecords(f *testing.F) (all, entries store.Records) {
	p := newPartition(f, config.Map{Eviction: config.Eviction{Policy: config.EvictLFU}}, storetest.Limits{})
	p.Object.SetInterest(store.Invalidated)
	hashed := data("b")
	hashed[3] = 1
	for _, op := range []store.Op{
		{Kind: Set, Key: data("d"), Value: data("v")},
		{Kind: Clear},
		{Kind: Set, Key: data("a"), Value: data("v")},
		{Kind: Set, Key: hashed, Value: data("v"), Terms: store.Terms{TTL: 5000}},
		{Kind: Set, Key: data("c"), Value: data("v"), Terms: store.Terms{MaxIdle: 2000}},
		{Kind: Get, Key: data("c")},
		{Kind: Lock, Key: data("c"), Terms: store.Terms{Caller: uuid.Max, Thread: 1, Reference: 1, TTL: 5000}},
		{Kind: Set, Key: data("d"), Value: data("v")},
		{Kind: Delete, Key: data("d")},
	} {
		_, j := p.Try(op)
		all = append(all, j.Records...)
		p.Now += 500
	}
	batch, _ := p.Detach().Next()
	return all, store.Records(batch.Value)
}

func runForwarded(t *testing.T, owner, backup *storetest.Partition, op store.Op) {
	op.Object = owner.Object
	if op.Is(store.RespectsLocks) {
		if holder, locked := owner.LockHolder(op.Object, op.Key.Body()); locked && holder != op.LockOwner() {
			return
		}
	}
	r, j := owner.Try(op)
	if r.Err != nil && (fault.KindOf(r.Err) != fault.Handler || text(op.Value) != "panic") {
		require.NotContains(t, r.Err.Error(), "panicked")
	}
	require.NoError(t, backup.Apply(backup.Object, 1, j.Records))
	if r.Err == nil {
		var got store.Result
		got.Decode(append(r.AppendHead(nil, &op), r.Data...), &op)
		require.NoError(t, got.Err)
		require.Equal(t, []any{r.OK, r.Count, r.Cursor, string(r.Data)}, []any{got.OK, got.Count, got.Cursor, string(got.Data)})
	}
}

// requireReadable takes in for events and for results, and reads them as their receivers do.
func requireReadable(t *testing.T, m *storetest.Partition, in []byte) {
	for e := range store.Events(in).All() {
		for _, d := range []serial.Data{e.Key, e.Value, e.Old} {
			require.True(t, d == nil || d.Valid())
		}
	}
	var r store.Result
	r.Decode(in, &store.Op{Kind: Entries, Object: m.Object})
	if r.Err == nil {
		for key := range store.Pairs(r.Data).All() {
			require.True(t, key.Valid())
		}
	}
	r.Decode(in, &store.Op{Kind: GetView, Object: m.Object})
	if r.Err == nil && r.OK {
		require.Equal(t, r.Data, store.ParseView(r.Data).Append(nil))
	}
}
