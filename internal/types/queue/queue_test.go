package queue

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

func numbers(count int) (items []string) {
	for i := range count {
		items = append(items, strconv.Itoa(i))
	}
	return items
}

func TestOperationsOfSeveralSlices(t *testing.T) {
	items := numbers(3*store.SliceEntries + 5)
	last := items[len(items)-1]
	owner, p := newPartition(t, config.Queue{}, storetest.Limits{}), newPartition(t, config.Queue{}, storetest.Limits{})
	_, j := owner.Try(store.Op{Kind: AddAll, Pairs: pairs(items...)})
	p.Follow(&j)

	require.Equal(t, items, contents(p))
	require.True(t, p.Do(store.Op{Kind: Contains, Value: data(last)}).OK)
	require.False(t, p.Do(store.Op{Kind: Contains, Value: data("none")}).OK)
	require.True(t, p.Do(store.Op{Kind: ContainsAll, Pairs: pairs(items...)}).OK)
	require.False(t, p.Do(store.Op{Kind: ContainsAll, Pairs: pairs("0", last, "none")}).OK)
	require.True(t, p.Do(store.Op{Kind: Remove, Value: data(last)}).OK)

	odd := slices.DeleteFunc(items[:len(items)-1], func(item string) bool { return item[len(item)-1]%2 == 0 })
	require.True(t, p.Do(store.Op{Kind: RetainAll, Pairs: pairs(odd...)}).OK)
	require.Equal(t, odd, texts(p.Do(store.Op{Kind: Drain, Terms: store.Terms{Count: -1}})))
}

func TestFullMemoryRefusesWholeCalls(t *testing.T) {
	p := newPartition(t, config.Queue{}, storetest.Limits{MemoryBytes: 4 << 20})
	p.Object.SetInterest(ItemAdded | ItemRemoved)
	large := strings.Repeat("x", 10<<10)
	p.Do(store.Op{Kind: Offer, Value: data("first")})

	r, j := p.Try(store.Op{Kind: AddAll, Pairs: pairs(slices.Repeat([]string{large}, 1000)...)})
	require.ErrorIs(t, r.Err, fault.OutOfMemory)
	require.Empty(t, j.Events)
	require.Equal(t, []string{"first"}, contents(p))

	accepted := []string{"first"}
	for i := 0; ; i++ {
		item := large + strconv.Itoa(i)
		r, _ = p.Try(store.Op{Kind: Offer, Value: data(item)})
		if r.Err != nil {
			break
		}
		accepted = append(accepted, item)
	}
	require.ErrorIs(t, r.Err, fault.OutOfMemory)
	require.False(t, r.OK)
	require.Equal(t, accepted, contents(p))
}

func TestDrainLeavesWhatItsResultCannotHold(t *testing.T) {
	p, items := newPartition(t, config.Queue{}, storetest.Limits{ResultBytes: 100}), numbers(50)
	p.Do(store.Op{Kind: AddAll, Pairs: pairs(items...)})
	r, _ := p.Try(store.Op{Kind: Items})
	require.Error(t, r.Err)

	var drained []string
	for len(drained) < len(items) {
		some := texts(p.Do(store.Op{Kind: Drain, Terms: store.Terms{Count: -1}}))
		require.NotEmpty(t, some)
		require.Less(t, len(some), len(items))
		drained = append(drained, some...)
	}
	require.Equal(t, items, drained)
}

func TestMergeKeepsOneSideWhole(t *testing.T) {
	ours, theirs := []string{"ours"}, numbers(30_000) // several batches
	for _, c := range []struct {
		policy         config.MergePolicy
		winner, wanted []string
	}{
		{config.MergePutIfAbsent, nil, theirs},
		{config.MergePutIfAbsent, ours, ours},
		{config.MergePassThrough, ours, theirs},
		{config.MergeDiscard, nil, []string{}},
	} {
		cfg := config.Queue{Merge: c.policy}
		winner, loser := newPartition(t, cfg, storetest.Limits{}), newPartition(t, cfg, storetest.Limits{})
		winner.Do(store.Op{Kind: AddAll, Pairs: pairs(c.winner...)})
		loser.Do(store.Op{Kind: AddAll, Pairs: pairs(theirs...)})
		for remnant := loser.Detach(); !remnant.Empty(); {
			if batch, more := remnant.Next(); more {
				r := winner.Do(batch)
				remnant.Finish(&batch, &r)
			}
		}
		require.Equal(t, c.wanted, contents(winner), "%v", c.policy)
	}
}

// BenchmarkOfferAndPoll adds an item and takes one, with so many in between.
func BenchmarkOfferAndPoll(b *testing.B) {
	for _, length := range []int{10, 10_000, 10_000_000} {
		b.Run(fmt.Sprint("items=", length), func(b *testing.B) {
			p := newPartition(b, config.Queue{}, storetest.Limits{MemoryBytes: 2 << 30})
			offer, poll := store.Op{Kind: Offer, Object: p.Object, Value: data("sixteen-byte-job")}, store.Op{Kind: Poll, Object: p.Object}
			var r store.Result
			var j store.Journal
			run := func(op *store.Op) {
				r.Reset()
				p.Execute(op, &r, &j)
				if !r.OK {
					b.Fatal(r.Err)
				}
			}
			for range length {
				run(&offer)
			}
			for b.Loop() {
				run(&offer)
				run(&poll)
			}
		})
	}
}
