package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// register is the model of one key.
type register struct {
	value value
	// witnesses counts the steps that saw value and are still to come. Keeping the
	// value for them spares the search its dead ends.
	witnesses int
	// taken marks the steps that others must follow.
	taken uint64
	// removals counts the uncertain removals that have been taken to have run.
	removals int
}

// step is an operation that is known to have run.
type step struct {
	operation
	// bit marks the step as taken, and needs holds the marks of those that must come first.
	bit, needs uint64
	// removals counts the uncertain removals that may have run before it, and
	// witnesses the steps that saw its value.
	removals, witnesses int
}

func (s *step) apply(r register) (bool, register) {
	if s.kind != maps.Set && s.kind != maps.Clear && s.saw != r.value {
		if s.saw != 0 || r.witnesses > 0 || r.removals >= s.removals {
			return false, r
		}
		r.value, r.removals = 0, r.removals+1
	}
	if s.saw != 0 {
		r.witnesses--
	}
	awaited := r.witnesses > 0
	switch {
	case s.kind == maps.Remove || s.kind == maps.Clear:
		r.value = 0
	case s.kind == maps.Put || s.kind == maps.Set || s.kind == maps.Replace && r.value != 0 || s.kind == maps.PutIfAbsent && r.value == 0:
		r.value, r.witnesses = s.id, s.witnesses
	default:
		awaited = false
	}
	r.taken |= s.bit
	return !awaited && r.taken&s.needs == s.needs, r
}

// steps leaves no uncertain write open, since each would double the search. One
// whose value was seen ran before its failure was reported or, if nothing could stop
// it by then, before it was seen. One whose value was not seen explains nothing.
func (w *world) steps(ops []*operation) (steps []*step) {
	var removals []*operation
	previous, nextBit := map[*connection]*step{}, uint64(1)
	for _, op := range ops {
		s := &step{operation: *op}
		switch {
		case op.err == nil:
			if before := previous[op.connection]; before != nil && before.returnedAt > op.calledAt && !w.mayHaveBeenRepeated(&before.operation, op) {
				before.bit, s.needs, nextBit = nextBit, nextBit, nextBit<<1
			}
			previous[op.connection] = s
		case !op.is(store.Stores):
			removals = append(removals, op)
			continue
		default:
			witness := slices.IndexFunc(ops, func(other *operation) bool { return other.saw == op.id })
			if witness < 0 {
				continue
			}
			s.kind = maps.Set
			if op.inFlight {
				s.returnedAt = max(op.calledAt, ops[witness].returnedAt)
			}
		}
		steps = append(steps, s)
	}
	for _, s := range steps {
		for _, other := range steps {
			if other.saw != 0 && other.saw == s.id {
				s.witnesses++
			}
		}
		for _, removal := range removals {
			if removal.calledAt < s.returnedAt {
				s.removals++
			}
		}
	}
	return steps
}

// mayHaveBeenRepeated reports whether op is a read whose answer may have been lost, on the
// network or with its owner. It is then made again, after the next call has been answered.
func (w *world) mayHaveBeenRepeated(op, next *operation) bool {
	return !op.is(store.Writes) && (w.noise > 0 || w.story != graceful && op.returnedAt > next.returnedAt)
}

// checkKey requires that ops be linearizable, keep each origin's order, and end in last.
func (w *world) checkKey(k key, ops []*operation, last value) {
	if policy := &w.policies[k.policy]; policy.ReadBackupData && policy.ReadQuorum == 0 {
		ops = slices.DeleteFunc(ops, func(op *operation) bool { return op.kind == maps.Get })
	}
	end := &operation{kind: maps.Get, saw: last, calledAt: w.history.tick(), returnedAt: w.history.tick()}
	var timed []porcupine.Operation
	for _, s := range w.steps(append(ops, end)) {
		timed = append(timed, porcupine.Operation{Input: s, Call: s.calledAt, Return: s.returnedAt})
	}
	const mostTries = 3_000_000
	tries := 0
	model := porcupine.Model{
		Init: func() any { return register{} },
		Step: func(state, input, _ any) (bool, any) {
			ok, next := input.(*step).apply(state.(register))
			tries++
			return ok && tries < mostTries, next
		},
	}
	if porcupine.CheckOperations(model, timed) {
		return
	}
	verdict := "is not linearizable"
	if tries >= mostTries {
		verdict = "has a history too tangled to judge"
	}
	var b strings.Builder
	for _, op := range ops {
		fmt.Fprintln(&b, op)
	}
	w.failf("%v %s; it ends as %d after:\n%s", k, verdict, last, &b)
}
