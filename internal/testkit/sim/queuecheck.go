package sim

import (
	"math"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/partition"
)

// journey is what is known of one item.
type journey struct {
	item value
	add  attempts
	// take is the call that received it. An item that is still in the queue has one that never comes.
	take *attempts
	// position is among the items that take received.
	position int
}

// checkTraffic requires that each item was handed out once, in its turn, or is still there.
func (w *world) checkTraffic() {
	t := &w.actors.traffic
	left := w.ownerOf(w.members()[0].view.Rows[t.key.partition]).storedItems(t.key)
	if capacity := w.policies[w.queue].Capacity; capacity > 0 && int64(len(left)) > capacity {
		w.complainf(t.key, "a queue for %d items holds %v", capacity, left)
	}
	end := &operation{kind: queue.Items, items: left, calledAt: math.MaxInt64, returnedAt: math.MaxInt64, began: w.now, connection: w.members()[0].connect(), key: t.key}
	journeys := w.followItems(append(t.takes, attempts{first: end, last: end}))
	w.checkOrder(journeys)
	w.checkLosses(journeys)
	if w.story == graceful && !w.ledger.parted {
		w.checkWakes(journeys)
	}
}

// followItems returns the journeys of the items that were added, or may have been.
func (w *world) followItems(takes []attempts) (journeys []*journey) {
	t, byItem := &w.actors.traffic, map[value]*journey{}
	for _, add := range t.adds {
		for _, item := range add.last.items {
			if add.last.ok || add.last.err != nil {
				byItem[item] = &journey{item: item, add: add}
				journeys = append(journeys, byItem[item])
			}
		}
	}
	for _, take := range takes {
		for position, item := range take.last.items {
			switch j := byItem[item]; {
			case j == nil:
				w.failf("item %d came from a call that had no effect: %v", item, take.last)
			case j.take != nil:
				w.complainf(t.key, "item %d was handed out twice:\n%v\n%v", item, j.take.last, take.last)
			default:
				j.take, j.position = &take, position
			}
		}
	}
	return journeys
}

func (w *world) checkOrder(journeys []*journey) {
	for _, a := range journeys {
		for _, b := range journeys {
			if a.take == nil || b.take == nil {
				continue
			}
			addedFirst := a.add.last.ok && a.add.last.returnedAt < b.add.first.calledAt || a.add.last == b.add.last && a.item < b.item
			takenLater := b.take.last.returnedAt < a.take.first.calledAt || a.take.last == b.take.last && b.position < a.position
			if addedFirst && takenLater {
				w.complainf(w.actors.traffic.key, "item %d overtook %d:\n%v\n%v\n%v\n%v", b.item, a.item, a.add.last, b.add.last, b.take.last, a.take.last)
			}
		}
	}
}

// checkLosses allows an acknowledged item to vanish only with an answer that its consumer never got.
// With nothing but joins and stops, a consumer that has left takes nothing that is added later.
func (w *world) checkLosses(journeys []*journey) {
	var suspects []*operation // one for each item that it may have taken, in the order of their ends
	for _, take := range w.actors.traffic.takes {
		if take.last.err != nil && take.last.kind == queue.Drain {
			suspects = append(suspects, slices.Repeat([]*operation{take.last}, drainCount)...)
		} else if take.last.err != nil {
			suspects = append(suspects, take.last)
		}
	}
	for _, j := range journeys {
		if j.take != nil || !j.add.last.ok {
			continue
		}
		i := slices.IndexFunc(suspects, func(take *operation) bool {
			return w.story != graceful || w.ledger.parted || j.add.first.began < take.ended+w.hopsTime()
		})
		if i < 0 {
			w.complainf(w.actors.traffic.key, "item %d was lost: %v", j.item, j.add.last)
			continue
		}
		suspects = slices.Delete(suspects, i, i+1)
	}
}

// hopsTime bounds a few messages between members, and the work that they cause.
func (w *world) hopsTime() time.Duration { return 20*w.latency + 20*w.lag }

// checkWakes requires that no consumer waits for long beside an item. It may for a short
// time, while the item is kept for a waiter whose place is reserved.
func (w *world) checkWakes(journeys []*journey) {
	const reservations = 5 * second
	for _, take := range w.actors.traffic.takes {
		for _, j := range journeys {
			if take.queued == nil || j.take == nil || !j.add.last.ok {
				continue
			}
			beside := min(take.last.ended, j.take.first.began) - max(take.queued.queued, j.add.last.ended)
			if beside > reservations+w.hopsTime() {
				w.complainf(w.actors.traffic.key, "a consumer waited for %v beside item %d:\n%v\n%v", beside, j.item, j.add.last, take.last)
			}
		}
	}
}

// fillQueues adds count items to the queue of every partition, and returns those that were accepted.
func (w *world) fillQueues(m *member, count func() int) (items [][]value) {
	ops := make([]*operation, w.partitions)
	for p := range ops {
		ops[p] = &operation{kind: queue.AddAll, key: key{w.queue, partition.ID(p), 0}}
		for range count() {
			ops[p].items = append(ops[p].items, w.actors.traffic.newItem())
		}
		m.connect().send(ops[p])
	}
	w.awaitCalls()
	for _, op := range ops {
		if !op.ok {
			op.items = nil
		}
		items = append(items, op.items)
	}
	return items
}

// requireMergedQueues requires that each queue is one side's, whole and in order.
func (w *world) requireMergedQueues(winner, loser [][]value) {
	policy := w.policies[w.queue].Merge
	for p, row := range w.members()[0].view.Rows {
		wanted := winner[p]
		if len(loser[p]) > 0 && policy != config.MergeDiscard && (len(wanted) == 0 || policy == config.MergePassThrough) {
			wanted = loser[p]
		}
		if got := w.ownerOf(row).storedItems(key{w.queue, partition.ID(p), 0}); !slices.Equal(got, wanted) {
			w.failf("after the merge, the queue of p%d (%+v) is %v and not %v", p, w.policies[w.queue], got, wanted)
		}
	}
}
