package queue

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

// model is a queue as a slice.
type model struct {
	items    []string
	capacity int
}

// outcome is all that a caller and a listener see of an operation.
type outcome struct {
	ok, waits             bool
	count                 int64
	items, added, removed []string
}

func (m *model) run(kind store.Kind, item string, several []string, count int) (o outcome) {
	removeIf := func(match func(i int, item string) bool) {
		var kept []string
		for i, item := range m.items {
			if match(i, item) {
				o.removed = append(o.removed, item)
			} else {
				kept = append(kept, item)
			}
		}
		m.items = kept
	}
	switch kind {
	case Offer, Put:
		several = []string{item}
		fallthrough
	case AddAll:
		o.ok = len(m.items)+len(several) <= m.capacity
		o.waits = !o.ok && kind != AddAll
		if o.ok {
			m.items, o.added = append(m.items, several...), several
		}
	case Poll, Take:
		removeIf(func(i int, _ string) bool { return i == 0 })
		o.items, o.ok, o.waits = o.removed, o.removed != nil, o.removed == nil
	case Peek:
		o.ok = len(m.items) > 0
		o.items = append(o.items, m.items[:min(len(m.items), 1)]...)
	case Drain:
		removeIf(func(i int, _ string) bool { return count < 0 || i < count })
		o.items = o.removed
	case Items:
		o.items = append(o.items, m.items...)
	case Size:
		o.count = int64(len(m.items))
	case RemainingCapacity:
		o.count = int64(m.capacity - len(m.items))
	case Contains:
		o.ok = slices.Contains(m.items, item)
	case ContainsAll:
		o.ok = !slices.ContainsFunc(several, func(item string) bool { return !slices.Contains(m.items, item) })
	case Remove:
		first := slices.Index(m.items, item)
		removeIf(func(i int, _ string) bool { return i == first })
		o.ok = first >= 0
	case RemoveAll, RetainAll:
		removeIf(func(_ int, item string) bool { return slices.Contains(several, item) == (kind == RemoveAll) })
		o.ok = o.removed != nil
	case Clear:
		removeIf(func(int, string) bool { return true })
	case Destroy:
		m.items = nil
	}
	return o
}

func observe(kind store.Kind, r *store.Result, j *store.Journal) outcome {
	o := outcome{ok: r.OK, waits: r.Outcome == store.Waiting, count: r.Count}
	switch {
	case kind == Drain || kind == Items:
		o.items = append(o.items, texts(*r)...)
	case r.OK && len(r.Data) > 0:
		o.items = []string{text(r.Data)}
	}
	for e := range j.Events.All() {
		if e.Type == ItemAdded {
			o.added = append(o.added, text(e.Value))
		} else {
			o.removed = append(o.removed, text(e.Value))
		}
	}
	return o
}

// The owner and its backup change places now and then, so each works out the order from its entries.
func TestAgreesWithASlice(t *testing.T) {
	kinds := []store.Kind{
		Offer, Offer, Offer, Put, Put, AddAll, AddAll, Poll, Take, Peek, Drain, Items, Size, RemainingCapacity,
		Contains, ContainsAll, Remove, Remove, RemoveAll,
	}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		cfg := config.Queue{MaxSize: []int{0, 1, 7}[seed%3]}
		owner, backup := newPartition(t, cfg, storetest.Limits{}), newPartition(t, cfg, storetest.Limits{})
		owner.Object.SetInterest(ItemAdded | ItemRemoved | store.WithValues)
		backup.Object.SetInterest(ItemAdded | ItemRemoved | store.WithValues)
		backup.SetOwning(false)
		m := model{capacity: cmp.Or(cfg.MaxSize, math.MaxInt32)}
		item := func() string { return strconv.Itoa(random.IntN(20)) }
		for step := range 1000 {
			kind := kinds[random.IntN(len(kinds))]
			if random.IntN(50) == 0 {
				kind = []store.Kind{RetainAll, Clear, Destroy}[random.IntN(3)]
			}
			one, count := item(), random.IntN(20)/5-random.IntN(20)/19*9
			var several []string
			for range random.IntN(5) {
				several = append(several, item())
			}
			r, j := owner.Try(store.Op{Kind: kind, Value: data(one), Pairs: pairs(several...), Terms: store.Terms{Count: int64(count)}})
			require.NoError(t, r.Err)
			require.Equal(t, m.run(kind, one, several, count), observe(kind, &r, &j), "seed %d, step %d, operation %d", seed, step, kind.Number())
			backup.Follow(&j)
			require.Equal(t, owner.Sum(), backup.Sum())
			if random.IntN(30) == 0 {
				owner, backup = backup, owner
				owner.SetOwning(true)
				backup.SetOwning(false)
			}
		}
	}
}
