package replica

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// end is one of two members that share a partition. It is its own host, peers,
// connection and origin of calls.
type end struct {
	*Partition
	thread   call.Thread
	registry *store.Registry
	now      time.Duration
	state    *View
	link     Link
	outbox   [][]byte
	open     int // calls
}

func (e *end) Now() time.Duration                          { return e.now }
func (*end) TimeOfDay() store.Millis                       { return 1 }
func (*end) PreciseTimeOfDay() time.Duration               { return time.Millisecond }
func (*end) WakeAt(partition.ID, time.Duration)            {}
func (e *end) View() *View                                 { return e.state }
func (e *end) Link(partition.Member) *Link                 { return &e.link }
func (*end) ClockOf(partition.Member) (store.Millis, bool) { return 1, true }
func (*end) Ask(coordinator.Need)                          {}
func (*end) JustWoke() bool                                { return false }
func (*end) Report(coordinator.Report)                     {}
func (*end) Covered(int, partition.Version) bool           { return true }
func (*end) CountUnsynced(int)                             {}
func (e *end) Send(_ *call.Thread, head, body []byte) {
	e.outbox = append(e.outbox, slices.Concat(head, body))
}
func (*end) Congested() bool                     { return false }
func (*end) Closed() bool                        { return false }
func (*end) Hold(*call.Call)                     {}
func (e *end) Complete(*call.Thread, *call.Call) { e.open-- }

// newPair returns an owner and its backup, each with calls under way.
func newPair(t testing.TB) (pair [2]*end) {
	memory, err := nativemem.NewPool(nativemem.Config{LimitBytes: 1 << 20})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, memory.Close()) })
	state := &coordinator.State{
		Roster: &coordinator.Roster{Members: []coordinator.Member{{Ordinal: 1}, {Ordinal: 2}}},
		Table:  partition.Table{Version: 1, Rows: []*partition.Row{{Replicas: partition.Replicas{1, 2}, Version: 1, Epoch: 1}}},
	}
	policyOf := func(string) (store.Policy, error) { return store.Policy{BackupCount: 1}, nil }
	noProcessor := func(serial.Data) (maps.Processor, error) { return nil, fault.NoHandler }
	for i := range pair {
		e := &end{thread: new(call.Pool).NewThread(), now: 1, registry: store.NewRegistry(store.Config{
			Partitions: 1, KeyBytes: 99, ValueBytes: 99, ResultBytes: 999,
			Types: []store.Type{maps.Type(maps.Config{PolicyOf: policyOf, ProcessorOf: noProcessor})},
		})}
		e.link, e.state = Link{e, partition.Member(2 - i)}, &View{State: state, Self: partition.Member(1 + i), Peers: e}
		e.Partition = New(0, &Config{
			Host: e, Memory: memory, Labels: len(e.registry.Labels()), CallTimeout: time.Minute, BackupTimeout: time.Minute,
			DigestInterval: time.Second, ChunkBytes: 1, PartBytes: 1, Waits: &Allowance{LimitBytes: 1 << 10}, Logger: slog.New(slog.DiscardHandler),
		})
		e.Wake(&e.thread)
		object, err := e.registry.Open(maps.ID, []byte("m"))
		require.NoError(t, err)
		data := append(serial.AppendHeader(nil, 1), byte(i))
		for _, kind := range []store.Kind{maps.Put, maps.GetAll, maps.Clear, maps.PutAll} {
			e.open++
			op := store.Op{Kind: kind, Object: object, Key: data, Value: data, Pairs: store.Pairs(nil).Append(data, data)}
			e.Run(&e.thread, &call.Call{Op: op, Origin: e})
		}
		pair[i] = e
	}
	return pair
}

func (e *end) receive(frame []byte) {
	var msg Message
	if msg.Decode(frame, &e.link, 1, e.registry.Named) == nil {
		msg.Short()
		msg.Hint()
		e.Receive(&e.thread, &msg)
	}
}

// exchange delivers what each has sent, and returns it.
func exchange(pair [2]*end) (frames []byte) {
	for i, e := range pair {
		e.now += tickInterval
		e.Wake(&e.thread)
		for _, frame := range e.outbox {
			pair[1-i].receive(frame)
			frames = wire.AppendBytes(frames, frame)
		}
		e.outbox = nil
	}
	return frames
}

// FuzzReceive puts frames into a conversation. Nothing may panic, and every call must finish once.
func FuzzReceive(f *testing.F) {
	const rounds = 12
	pair := newPair(f)
	for round := range uint8(rounds) {
		f.Add(round, exchange(pair))
	}
	require.Zero(f, pair[0].open+pair[1].open)
	f.Fuzz(func(t *testing.T, when uint8, frames []byte) {
		pair := newPair(t)
		for round := range uint8(rounds) {
			for r := wire.NewReader(frames); round == when%rounds && r.More(); {
				frame := r.Bytes()
				pair[0].receive(frame)
				pair[1].receive(frame)
			}
			exchange(pair)
		}
		for _, e := range pair {
			e.Close(&e.thread)
			require.Zero(t, e.open)
		}
	})
}
