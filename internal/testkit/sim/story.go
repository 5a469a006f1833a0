package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// Run plays the story that seed chooses, and returns the first promise that was broken.
func Run(seed uint64, o Options) error {
	r := rand.New(rand.NewPCG(seed, 0))
	s := newShape(r)
	if !o.NoQueue {
		s.addQueue(r)
	}
	w := newWorld(s, r, o)
	w.tracef("%+v", w.shape)
	err := w.play(func() {
		w.assemble()
		w.startActors()
		switch w.story {
		case merge:
			w.splitAndMerge()
		case freeze:
			w.freezeAndThaw()
		default:
			w.makeTrouble()
		}
		w.conclude()
		if !o.NoLane {
			w.tracef("%d operations took the direct lane", w.history.direct)
		}
	})
	if err != nil {
		return fmt.Errorf("seed %d (%s, %d hosts) %w", seed, w.story, w.size, err)
	}
	return nil
}

// assemble starts members at about the same moment, and gives them some entries.
func (w *world) assemble() {
	count := w.size
	if !w.parts() {
		count -= w.rand.IntN(min(w.size, 5))
	}
	spread := pick(w.rand, 0, 5*ms, 300*ms)
	for _, h := range w.hosts[:count] {
		w.start(h, h.index > 0 && w.story != merge && w.story != freeze && w.chance(w.liteShare))
		w.runFor(w.between(0, spread/(1+w.between(0, 9))))
	}
	w.settle()
	first := w.members()[0]
	w.cluster = first.view.Cluster
	for index := range busyKeys + 1 {
		w.eachKey(index, index+1, func(k key) {
			if w.chance(0.6) {
				first.call(maps.Set, k)
			}
		})
	}
	w.awaitCalls()
}

func (w *world) makeTrouble() {
	w.calm = false
	for range 3 + w.rand.IntN(10) {
		w.disturb()
		// Calls are dense just after a disturbance, while things are moving.
		span := pick(w.rand, 10*ms, 100*ms, 500*ms, 2*second)
		if w.story == splits && w.size < largeSize {
			span *= 3
		}
		for range 12 {
			w.after(w.between(0, pick(w.rand, span, min(span, 10*w.latency))), nil, w.burst)
		}
		w.runFor(span)
	}
}

// splitAndMerge writes on both sides of a split, and requires each map's policy to decide.
func (w *world) splitAndMerge() {
	const both, firstOnly = busyKeys + 1, busyKeys + 2
	w.cutOff(1 + w.rand.IntN(w.size/2))
	var sides [2][]*member
	for i := range sides {
		sides[i] = w.membersThat(func(m *member) bool { return m.host.side == i })
		w.await("a side to settle", func() string { return unsettled(sides[i]) })
	}
	if w.chance(0.5) {
		slices.Reverse(sides[:])
	}
	earlier, lone := w.callEach(sides[0][0], maps.Set, both), w.callEach(sides[0][0], maps.Set, firstOnly)
	w.runFor(2 * ms)
	later := w.callEach(sides[1][0], maps.Set, both)
	var queues [2][][]value
	if w.hasQueue() {
		for i, side := range sides {
			queues[i] = w.fillQueues(side[0], func() int { return pick(w.rand, 0, 1, 3, 200) })
		}
	}
	nodes := [2]*node{sides[0][0].node, sides[1][0].node}
	w.heal()
	w.settle()

	firstWon := !nodes[0].stopped
	if firstWon == !nodes[1].stopped || firstWon && len(sides[0]) < len(sides[1]) || !firstWon && len(sides[1]) < len(sides[0]) {
		w.failf("of sides of %d and %d, the first lost: %v, the second: %v", len(sides[0]), len(sides[1]), nodes[0].stopped, nodes[1].stopped)
	}
	if w.hasQueue() {
		if !firstWon {
			slices.Reverse(queues[:])
		}
		w.requireMergedQueues(queues[0], queues[1])
	}
	written := func(op *operation) value {
		if op.err != nil {
			return 0
		}
		return op.id
	}
	for i := range earlier {
		policy := w.policies[earlier[i].key.policy].Merge
		first, second := written(earlier[i]), written(later[i])
		if firstWon {
			w.requireValue(earlier[i].key, merged(policy, first, second), "the merge")
			w.requireValue(lone[i].key, written(lone[i]), "the merge")
		} else {
			w.requireValue(earlier[i].key, merged(policy, second, first), "the merge")
			w.requireValue(lone[i].key, merged(policy, 0, written(lone[i])), "the merge")
		}
	}
}

func merged(policy config.MergePolicy, winner, loser value) value {
	switch {
	case loser == 0 || policy == config.MergeDiscard:
		return winner
	case winner == 0 || policy == config.MergePassThrough:
		return loser
	case policy == config.MergeLatestUpdate:
		return max(winner, loser)
	default:
		return winner
	}
}

func (w *world) requireValue(k key, wanted value, after string) {
	if got := w.ownerOf(w.members()[0].view.Rows[k.partition]).stored(k); got != wanted {
		w.failf("after %s, %v (%+v) is %d and not %d", after, k, w.policies[k.policy], got, wanted)
	}
}

// freezeAndThaw requires that a member which stood still undoes nothing that was done meanwhile.
func (w *world) freezeAndThaw() {
	const removed, replaced = busyKeys + 1, busyKeys + 2
	frozen := pick(w.rand, w.members()...)
	w.callEach(frozen, maps.Set, removed)
	w.callEach(frozen, maps.Set, replaced)
	w.ledger.parted = true
	w.ledger.fail(1)
	w.runFor(w.between(0, second))
	frozen.pause()
	for range 12 {
		w.after(w.between(0, 4*second), nil, w.burst)
	}
	rest := w.membersThat((*member).running)
	w.await("the others to settle", func() string { return unsettled(rest) })
	removals, replacements := w.callEach(rest[0], maps.Remove, removed), w.callEach(rest[0], maps.Set, replaced)
	for range 12 {
		w.after(w.between(0, second), nil, w.burst)
	}
	w.runFor(w.between(0, 3*second))
	frozen.resume()
	w.settle()
	for i, removal := range removals {
		// Without a backup, the frozen member's is the only copy and is merged.
		if removal.err == nil && w.policies[removal.key.policy].BackupCount > 0 && groupCount(frozen.view.Roster) > 1 {
			w.requireValue(removal.key, 0, "the thaw")
			w.requireValue(replacements[i].key, replacements[i].id, "the thaw")
		}
	}
}
