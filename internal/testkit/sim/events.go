package sim

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// mirror is what the actors' maps hold, as a listener would work it out from their events.
type mirror map[key]value

// losesNoEvent reports whether the run has had only faults that cost no event.
func (w *world) losesNoEvent() bool {
	return (w.story == graceful || w.story == damage) && !w.ledger.parted
}

// publish takes the events of an operation that m has just run.
func (m *member) publish(_ *call.Thread, p partition.ID, of *store.Object, events store.Events) {
	policy := m.plainMaps
	for m.objects[policy] != of {
		policy++
	}
	for e := range events.All() {
		k, now := key{policy, p, int(e.Key[serial.HeaderBytes])}, decode(e.Value)
		m.tracef("%v publishes %d for %v: %d, was %d", m.node, e.Type, k, now, decode(e.Old))
		if m.losesNoEvent() && (decode(e.Old) != m.mirror[k] || e.Type == store.Added != (m.mirror[k] == 0)) {
			m.complainf(k, "an event of type %d follows %d, and the last event left %d", e.Type, decode(e.Old), m.mirror[k])
		}
		m.mirror[k] = now
		if now != 0 && e.Type != store.Merged {
			m.checkRun(m.history.operations[now-1])
		}
	}
}

// checkRun requires that a write does not run once its client has given its member up.
func (m *member) checkRun(write *operation) {
	if write.abandoned && !write.inFlight && write.member == m {
		m.complainf(write.key, "a write ran after its failure was reported: %v", write)
	}
}

// checkEvents requires that the events add up to what the maps hold.
func (w *world) checkEvents() {
	if !w.losesNoEvent() {
		return
	}
	rows := w.members()[0].view.Rows
	for _, policy := range []int{w.lockedMap(), w.evictingMap()} {
		for p, row := range rows {
			for index := range allKeys {
				k := key{policy, partition.ID(p), index}
				if stored := w.ownerOf(row).stored(k); stored != w.mirror[k] {
					w.failf("%v is %d, and its last event left %d", k, stored, w.mirror[k])
				}
			}
		}
	}
}

// oversize names a partition that holds more of the map that evicts than it may.
func (w *world) oversize() string {
	eviction := w.policies[w.evictingMap()].Eviction
	if eviction.SizePolicy != config.EntriesPerPartition {
		return "" // a member that is given partitions evicts only at its next write
	}
	for p, row := range w.members()[0].view.Rows {
		entries := 0
		for index := range allKeys {
			if w.ownerOf(row).stored(key{w.evictingMap(), partition.ID(p), index}) != 0 {
				entries++
			}
		}
		if entries > eviction.Size {
			return fmt.Sprintf("p%d has %d entries", p, entries)
		}
	}
	return ""
}
