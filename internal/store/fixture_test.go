package store

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// clock is a Host whose time moves only when a test moves it.
type clock struct {
	now Millis
	// worked is the time that operations have taken, which only eviction sees.
	worked time.Duration
}

func (c *clock) PreciseTimeOfDay() time.Duration { return c.now.Duration() + c.worked }

func (c *clock) TimeOfDay() Millis { return c.now }
func (*clock) SweepAt(Millis)      {}
func (*clock) SweepSoon()          {}

// member is some partitions of one object, with no threads.
type member struct {
	*clock
	t      *testing.T
	object *Object
	pool   *nativemem.Pool
	stores []*Store
}

type setup struct {
	Policy
	partitions, resultBytes int
	memoryBytes             int64
}

func newMember(t *testing.T, s setup) *member {
	if s.memoryBytes == 0 {
		s.memoryBytes = 64 << 20
	}
	if s.resultBytes == 0 {
		s.resultBytes = 64 << 20
	}
	pool, err := nativemem.NewPool(nativemem.Config{LimitBytes: s.memoryBytes})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, pool.Close()) })
	registry := NewRegistry(Config{
		Partitions: max(s.partitions, 1), KeyBytes: 64 << 10, ValueBytes: 64 << 20, ResultBytes: s.resultBytes,
		Types: []Type{testType(s.Policy)},
	})
	m := &member{clock: &clock{now: 1_700_000_000_000}, t: t, pool: pool}
	m.object, err = registry.Open(0, []byte("m"))
	require.NoError(t, err)
	for p := range max(s.partitions, 1) {
		m.stores = append(m.stores, NewStore(partition.ID(p), pool, 7, m.clock))
		m.stores[p].SetOwning(true)
	}
	return m
}

func data(s string) serial.Data { return append(serial.AppendHeader(nil, 1), s...) }

func filler(bytes int) serial.Data { return data(strings.Repeat("x", bytes)) }

func (m *member) try(p int, op Op) (r Result, j Journal) {
	if op.Object == nil {
		op.Object = m.object
	}
	j.Replicated = true
	m.worked += 2 * useTick
	m.stores[p].Execute(&op, &r, &j)
	if invariants.On {
		m.stores[p].Check()
	}
	return r, j
}

func (m *member) do(p int, op Op) Result {
	m.t.Helper()
	r, _ := m.try(p, op)
	require.NoError(m.t, r.Err)
	return r
}

// sweep runs what is due, as the partitions' threads would, and counts the operations.
func (m *member) sweep() (sweeps int) {
	for before := -1; sweeps > before; {
		before = sweeps
		for p, s := range m.stores {
			s.SweepDue(func(op *Op) {
				r, _ := m.try(p, *op)
				require.NoError(m.t, r.Err)
				sweeps++
			})
		}
		require.Less(m.t, sweeps, 100_000, "the sweeps never end")
	}
	return sweeps
}

func (m *member) usage() (sum Usage) {
	for _, s := range m.stores {
		sum.Add(s.Usage())
	}
	return sum
}

func (m *member) digest() Digest {
	sum, _ := m.stores[0].Digest(m.object, Everything(), math.MaxInt)
	return sum
}
