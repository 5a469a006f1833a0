// Package storetest runs a type's operations on real stores, with no threads and a
// clock that moves only when the test moves it.
package storetest

import (
	"cmp"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
)

// Clock is a [store.Host].
type Clock struct{ Now store.Millis }

// TimeOfDay implements [store.Host].
func (c *Clock) TimeOfDay() store.Millis { return c.Now }

// PreciseTimeOfDay implements [store.Host].
func (c *Clock) PreciseTimeOfDay() time.Duration { return time.Duration(c.Now) * time.Millisecond }

// SweepAt does nothing: the test calls [Partition.Sweep].
func (*Clock) SweepAt(store.Millis) {}

// SweepSoon does nothing either.
func (*Clock) SweepSoon() {}

// Limits are 64 MiB each where they are 0.
type Limits struct {
	MemoryBytes int64
	ResultBytes int
}

// Partition is one copy of a partition, with one object.
type Partition struct {
	*Clock
	*store.Store
	Object *store.Object
	tb     testing.TB
}

// New returns an owner's copy, which is freed when the test ends.
func New(tb testing.TB, typ store.Type, limits Limits) *Partition {
	const defaultBytes = 64 << 20
	pool, err := nativemem.NewPool(nativemem.Config{LimitBytes: cmp.Or(limits.MemoryBytes, defaultBytes)})
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, pool.Close()) })
	registry := store.NewRegistry(store.Config{
		Partitions: 1, KeyBytes: 64 << 10, ValueBytes: defaultBytes, ResultBytes: cmp.Or(limits.ResultBytes, defaultBytes), Types: []store.Type{typ},
	})
	p := &Partition{Clock: &Clock{1_700_000_000_000}, tb: tb}
	p.Object, err = registry.Open(typ.ID, []byte("o"))
	require.NoError(tb, err)
	p.Store = store.NewStore(0, pool, 7, p.Clock)
	p.SetOwning(true)
	return p
}

// Try runs op on the object, through all its slices.
func (p *Partition) Try(op store.Op) (r store.Result, j store.Journal) {
	op.Object, j.Replicated = p.Object, true
	for p.Execute(&op, &r, &j); r.Outcome == store.Yielded; {
		p.Execute(&op, &r, &j)
	}
	return r, j
}

// Do is Try for an operation that must succeed.
func (p *Partition) Do(op store.Op) store.Result {
	p.tb.Helper()
	r, _ := p.Try(op)
	require.NoError(p.tb, r.Err)
	return r
}

// Follow applies another copy's journal.
func (p *Partition) Follow(j *store.Journal) {
	p.tb.Helper()
	require.NoError(p.tb, p.Apply(p.Object, 1, j.Records))
}

// Sweep runs what is due, as the partition's thread would, and passes each journal on.
func (p *Partition) Sweep(each func(*store.Journal)) {
	for sweeps, before := 0, -1; sweeps > before; {
		before = sweeps
		p.SweepDue(func(op *store.Op) {
			r, j := p.Try(*op)
			require.NoError(p.tb, r.Err)
			sweeps++
			each(&j)
		})
		require.Less(p.tb, sweeps, 100_000, "the sweeps never end")
	}
}

// Sum is the digest of the whole object.
func (p *Partition) Sum() store.Digest {
	sum, _ := p.Digest(p.Object, store.Everything(), math.MaxInt)
	return sum
}

// Data serializes s under a made-up type.
func Data(s string) serial.Data { return append(serial.AppendHeader(nil, 1), s...) }

// Text is the opposite of Data, and "" for null.
func Text(d serial.Data) string {
	if len(d) == 0 {
		return ""
	}
	return string(d[serial.HeaderBytes:])
}
