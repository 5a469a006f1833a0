package e2e

import (
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

type numberEntry = cobnut.MutableEntry[int, int]

// newAdder returns a processor that adds to an entry, and counts its runs.
func newAdder(runs *atomic.Int64) *cobnut.Processor[int, int, int, int] {
	return cobnut.NewProcessor("add", func(e *numberEntry, amount int) (int, error) {
		runs.Add(1)
		n, _ := e.Value()
		e.Set(n + amount)
		return n + amount, nil
	})
}

func TestProcessorRunsOnceAndItsOutcomeIsReplicated(t *testing.T) {
	inParallel(t)
	const count, each = 50, 100
	var runs atomic.Int64
	ctx, add := t.Context(), newAdder(&runs)
	c := wiretest.StartClusterWith(t, 3, []cobnut.Handler{add}, wiretest.FewPartitions)
	m := numbers(c.Members[1], "m")
	fillNumbers(t, m, count)

	var running sync.WaitGroup
	for _, member := range c.Members {
		running.Go(func() {
			for range each {
				_, err := add.OnKey(ctx, numbers(member, "m"), 0, 1)
				assert.NoError(t, err)
			}
		})
	}
	running.Wait()
	some, err := add.OnKeys(ctx, m, []int{0, count, count}, 5)
	require.NoError(t, err)
	require.ElementsMatch(t, []cobnut.Entry[int, int]{{Key: 0, Value: 3*each + 5}, {Key: count, Value: 5}}, some)
	none, err := add.OnKeys(ctx, m, nil, 1)
	require.NoError(t, err)
	require.Empty(t, none)
	all, err := add.OnAll(ctx, m, 1000)
	require.NoError(t, err)
	require.Len(t, all, count+1)

	c.Crash(c.Members[0])
	c.AwaitSafe()
	stored, err := m.EntrySet(ctx)
	require.NoError(t, err)
	require.ElementsMatch(t, all, stored)
	require.EqualValues(t, 3*each+2+count+1, runs.Load())
}

func TestProcessorsFailuresLocksAndDeadlines(t *testing.T) {
	inParallel(t)
	obey := cobnut.NewProcessor("obey", func(e *numberEntry, order string) (struct{}, error) {
		e.Set(-1, cobnut.TTL(time.Hour))
		switch order {
		case "fail":
			return struct{}{}, errors.New("as ordered")
		case "panic":
			panic("as ordered")
		case "delete":
			e.Delete()
		}
		return struct{}{}, nil
	})
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{obey}, wiretest.FewPartitions)
	for _, member := range c.Members {
		ctx, m, key := t.Context(), numbers(member, "m"), keyOwnedBy(t, c.Members[0])
		require.NoError(t, m.Set(ctx, key, 1))
		for _, order := range []string{"fail", "panic"} {
			_, onKey := obey.OnKey(ctx, m, key, order)
			_, onAll := obey.OnAll(ctx, m, order)
			for _, err := range []error{onKey, onAll} {
				require.ErrorIs(t, err, cobnut.ErrHandler)
				require.ErrorContains(t, err, "as ordered")
			}
		}
		_, err := newAdder(nil).OnKey(ctx, m, key, 1)
		require.ErrorIs(t, err, cobnut.ErrNoHandler)
		require.ErrorContains(t, err, `"add"`)

		held := mustLock(t, m, key)
		deleting := obey.OnKeyAsync(ctx, m, key, "delete")
		requireValue(t, m, key, 1)
		_, err = obey.OnKey(held, m, key, "set")
		require.NoError(t, err)
		require.Equal(t, time.Hour, viewOf(t, m, key).TimeToLive)
		require.NoError(t, m.Unlock(held, key))
		require.NoError(t, errorOf(ctx, deleting)())
		requireAbsent(t, m, key)
	}
}

func TestClientsRunProcessorsByTheirOwnClasses(t *testing.T) {
	inParallel(t)
	add := newAdder(new(atomic.Int64))
	c := wiretest.StartClusterWith(t, 2, []cobnut.Handler{
		add.Identified(7, 1, func(r cobnut.IdentifiedReader) int { return int(r.ReadInt32()) }),
		add.Compact("Add", func(r cobnut.CompactReader) int { return int(r.ReadInt32("amount")) }),
	}, wiretest.FewPartitions)
	client, key := wiretest.Connect(t, c.Members[1].Addr()), wiretest.Data(keyOwnedBy(t, c.Members[0]))
	execute := func(processor serial.Data) (serial.Data, error) {
		return protocol.DecodeDataResponse(client.Call(&protocol.MapExecuteOnKeyRequest{Name: []byte("m"), EntryProcessor: processor, Key: key}, client.PartitionOf(key)))
	}
	be := binary.BigEndian
	identified := func(fields ...uint32) serial.Data {
		d := append(serial.AppendHeader(nil, serial.TypeDataSerializable), 1)
		for _, field := range fields {
			d = be.AppendUint32(d, field)
		}
		return d
	}
	compact := func(typeName, field string) serial.Data {
		schema, err := serial.NewSchema(typeName, []serial.Field{{Name: field, Kind: serial.KindInt32}})
		require.NoError(t, err)
		sent := protocol.Schema{TypeName: typeName, Fields: []protocol.FieldDescriptor{{FieldName: field, Kind: int32(serial.KindInt32)}}}
		_, err = protocol.DecodeUUIDListResponse(client.Call(&protocol.ClientSendSchemaRequest{Schema: sent}, wiretest.NoPartition))
		require.NoError(t, err)
		return be.AppendUint32(be.AppendUint64(serial.AppendHeader(nil, serial.TypeCompact), uint64(schema.ID())), 10)
	}
	java := append(serial.AppendHeader(nil, serial.TypeJavaSerializable), "\xac\xed\x00\x05\x73\x72\x00\x0bcom.foo.Bar"...)
	for _, bad := range []struct {
		processor serial.Data
		says      []string
	}{
		{java, []string{"com.foo.Bar", "cobnut.NewProcessor"}},
		{identified(7, 2), []string{"factory 7, class 2", "cobnut.NewProcessor"}},
		{compact("Other", "amount"), []string{`"Other"`, "cobnut.NewProcessor"}},
		{identified(7, 1), []string{`"add"`, "its argument"}},
		{compact("Add", "sum"), []string{`"add"`, "amount"}},
		{identified(7), []string{"malformed"}},
	} {
		_, err := execute(bad.processor)
		for _, part := range bad.says {
			require.ErrorContains(t, err, part)
		}
	}
	for i, processor := range []serial.Data{identified(7, 1, 10), compact("Add", "amount")} {
		result, err := execute(processor)
		require.NoError(t, err)
		require.Equal(t, wiretest.Data(10*(i+1)), result)
	}
}
