package maps

import (
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
)

// FuzzRemote copies records from another member into a store, and then runs a
// forwarded operation there. What that produces must be fit to send on.
func FuzzRemote(f *testing.F) {
	const now = 1_700_000_000_000
	expiring, used := meta{updatedAt: now, ttl: 5, keyHash: 1}, meta{usedAt: now - 9000, maxIdle: 10_000, useOrder: 1, hits: 1}
	entries := Records(nil).
		append(record{putRecord, data("a").Body(), nil, data("v").Body()}).
		append(record{putRecord, data("b").Body(), expiring.append(nil), data("v").Body()}).
		append(record{putRecord, data("c").Body(), used.append(nil), data("v").Body()})
	records := slices.Concat(Records(nil).append(record{kind: clearRecord}), entries).
		append(record{touchRecord, data("c").Body(), used.append(nil), nil}).
		append((&lock{claim{LockOwner{uuid.Max, 1}, 1}, 1, now + 5}).record(data("c").Body())).
		append(record{kind: sequenceRecord, value: wire.AppendInt(nil, 9)}).
		append(record{kind: deleteRecord, key: data("d").Body()})
	for kind := range kindCount {
		op := Op{Kind: kind, Key: data("c"), Value: data("v"), Expected: data("v"), Terms: Terms{uuid.Max, 1, 3, 4, 5, 2, 2}}
		if !kind.has(keyed) {
			op.Key, op.Pairs = nil, Pairs(nil).Append(data("a"), data("w")).Append(data("e"), data("w"))
		}
		if kind == Merge {
			op.Value = []byte(entries)
		}
		f.Add(uint8(kind), []byte(records), op.Append(nil))
	}
	f.Add(uint8(0), []byte(records), (&Op{Kind: RemoveIfSame, Key: data("a")}).Append(nil))
	f.Add(uint8(0), []byte(records), (&Op{Kind: PutAll, Pairs: Pairs(nil).Append(data("a"), nil)}).Append(nil))
	policies := []config.Map{{}, {Merge: config.MergeLatestUpdate}, {Eviction: config.Eviction{Policy: config.EvictLFU, Size: 2}}}

	f.Fuzz(func(t *testing.T, policy uint8, records, encoded []byte) {
		fuzztest.BoundAllocation(t, len(records)+len(encoded))
		s := setup{Map: policies[int(policy)%len(policies)], memoryBytes: 1 << 20}
		owner, backup := newMember(t, s), newMember(t, s)
		owner.m.SetInterest(^EventType(0))
		// After an error the stores have the records before it.
		require.Equal(t, owner.stores[0].ReplaceRange(owner.m, 1, everything(), records), backup.stores[0].Apply(backup.m, 1, records))
		requireReadable(t, owner, records)

		op, again := Op{Map: owner.m}, Op{Map: owner.m}
		if op.Decode(encoded) == nil {
			require.NoError(t, again.Decode(op.Append(nil)))
			require.Equal(t, op.Append(nil), again.Append(nil))
			runForwarded(t, owner, backup, op)
		}
		runForwarded(t, owner, backup, Op{Kind: Entries})
		owner.now += 1 << 20
		owner.sweep(func(j *Journal) { require.NoError(t, backup.stores[0].Apply(backup.m, 1, j.Records)) })
		require.Equal(t, owner.digest(), backup.digest())
	})
}

func runForwarded(t *testing.T, owner, backup *member, op Op) {
	if op.Map = owner.m; op.Kind.RespectsLocks() {
		if holder, locked := owner.stores[0].LockHolder(op.Map, op.Key.Body()); locked && holder != op.LockOwner() {
			return
		}
	}
	r, j := owner.try(0, op)
	if r.Err != nil && (fault.KindOf(r.Err) != fault.Handler || text(op.Value) != "panic") {
		require.NotContains(t, r.Err.Error(), "panicked")
	}
	require.NoError(t, backup.stores[0].Apply(backup.m, 1, j.Records))
	if r.Err == nil {
		var got Result
		got.Decode(append(r.AppendHead(nil, owner.m), r.Data...), &op)
		require.NoError(t, got.Err)
		require.Equal(t, []any{r.OK, r.Count, string(r.Data)}, []any{got.OK, got.Count, string(got.Data)})
	}
}

// requireReadable takes in for events and for results, and reads them as their receivers do.
func requireReadable(t *testing.T, m *member, in []byte) {
	for e := range Events(in).All() {
		require.True(t, nullOrValid(e.Key) && nullOrValid(e.Value) && nullOrValid(e.Old))
	}
	var r Result
	if r.Decode(in, &Op{Kind: Entries, Map: m.m}); r.Err == nil {
		for key := range Pairs(r.Data).All() {
			require.True(t, key.Valid())
		}
	}
	if r.Decode(in, &Op{Kind: GetView, Map: m.m}); r.Err == nil && r.OK {
		require.Equal(t, r.Data, ParseView(r.Data).Append(nil))
	}
}
