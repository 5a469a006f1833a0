package sim

import (
	"errors"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// history is every call of a run.
type history struct {
	operations  []*operation // by id, from 1
	open        int
	direct      int // the operations that took the direct lane
	events      int64
	connections []*connection // those that are open
}

func (h *history) tick() int64 {
	h.events++
	return h.events
}

func (w *world) requireNoOpenCalls(m *member) {
	for _, op := range w.history.operations {
		if op.member == m && op.returnedAt == 0 {
			w.failf("never finished: %v", op)
		}
	}
}

func (op *operation) uncertain() bool {
	return errors.Is(op.err, fault.Indeterminate) && op.is(store.Writes)
}

// checkHistory judges the calls, once the cluster has settled.
func (w *world) checkHistory() {
	byKey := map[key][]*operation{}
	for _, op := range w.history.operations {
		w.checkSource(op)
		if op.err != nil && !op.uncertain() || op.key.policy >= w.plainMaps {
			continue
		}
		for k := (key{op.key.policy, op.key.partition, 0}); k.index < allKeys; k.index++ {
			if k == op.key || op.kind == maps.Clear {
				byKey[k] = append(byKey[k], op)
			}
		}
	}
	state := w.members()[0].view.State
	w.eachKey(0, busyKeys, func(k key) {
		if !w.promised(k) || w.story == crashes && slices.ContainsFunc(byKey[k], w.sawUnbackedWrite) {
			return
		}
		w.checkKey(k, byKey[k], w.ownerOf(state.Rows[k.partition]).stored(k))
	})
}

// promised reports whether k was promised one history, given the faults that the run had.
func (w *world) promised(k key) bool {
	state, policy := w.members()[0].view.State, &w.policies[k.policy]
	return state.Cluster == w.cluster && !w.ledger.extinct && state.Rows[k.partition].LostAt[policy.BackupCount] == 0 &&
		(!w.ledger.parted || policy.WriteQuorum > 0)
}

// sawUnbackedWrite reports whether op saw a write that a backup had no memory for,
// which a crash may undo.
func (w *world) sawUnbackedWrite(op *operation) bool {
	if op.saw == 0 {
		return false
	}
	source := w.history.operations[op.saw-1]
	return source.uncertain() && strings.Contains(source.err.Error(), "out of memory")
}

// checkSource holds whatever has gone wrong: a value comes from a write that may
// have run, and no write sees itself or one that its origin made later.
func (w *world) checkSource(op *operation) {
	if op.saw == 0 {
		return
	}
	source := w.history.operations[op.saw-1]
	switch {
	case source.key != op.key || source.err != nil && !source.uncertain():
		w.failf("a value came from a write that had no effect:\n%v\n%v", source, op)
	case source == op:
		w.failf("applied twice: %v", op)
	case source.connection == op.connection && source.id > op.id && op.is(store.Writes):
		w.failf("pipelined writes changed places:\n%v\n%v", op, source)
	}
}
