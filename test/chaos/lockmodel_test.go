package chaos

import (
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
)

// lockable is an entry with its lock. Nobody here takes a lock that they hold.
type lockable struct {
	value  string
	holder int64 // a thread, or 0
}

// run is the specification of an entry with a lock. possible is false if the call has to wait.
func (s lockable) run(in input) (next lockable, out output, possible bool) {
	switch in.verb {
	case lock, tryLock:
		return lockable{s.value, in.thread}, output{ok: true}, s.holder == 0
	case unlock:
		if s.holder != in.thread {
			return s, output{}, true
		}
		return lockable{s.value, 0}, output{ok: true}, true
	case isLocked:
		return s, output{ok: s.holder != 0}, true
	default:
		value, out := apply(s.value, in)
		return lockable{value, s.holder}, out, in.verb == get || s.holder == 0 || s.holder == in.thread
	}
}

func lockModel() porcupine.Model {
	model := porcupine.NondeterministicModel{
		Init: func() []any { return []any{lockable{}} },
		Step: func(state, call, result any) (states []any) {
			in, out := call.(input), result.(output)
			// A tryLock may also fail at a free lock, if others are in line for it.
			if out.unknown || in.verb == tryLock && !out.ok {
				states = append(states, state)
			}
			if next, want, possible := state.(lockable).run(in); possible && (out.unknown || out == want) {
				states = append(states, next)
			}
			return states
		},
		DescribeOperation: func(in, out any) string { return describe(in.(input), out.(output)) },
	}
	return model.ToModel()
}

// linearizeStrictly checks the history of one entry and its lock. A call of
// unknown fate takes effect before it has failed, or never.
func linearizeStrictly(history []event) (porcupine.CheckResult, porcupine.LinearizationInfo) {
	operations := make([]porcupine.Operation, len(history))
	for i, e := range history {
		operations[i] = porcupine.Operation{ClientId: e.member, Input: e.in, Output: e.out, Call: int64(e.call), Return: int64(e.back)}
	}
	return porcupine.CheckOperationsVerbose(lockModel(), operations, waitTimeout)
}

func TestModelOfLocks(t *testing.T) {
	yes, no, failed := output{ok: true}, output{}, output{unknown: true}
	by := func(thread int64, v verb, out output) event {
		return event{in: input{verb: v, thread: thread}, out: out}
	}
	write := func(thread int64, v string, out output) event {
		return event{in: input{verb: set, thread: thread, value: v}, out: out}
	}
	read := func(v string) event { return by(3, get, output{found: v}) }
	for name, tc := range map[string]struct {
		inTurn []event
		want   porcupine.CheckResult
	}{
		"holders take turns":           {[]event{by(1, lock, yes), by(2, tryLock, no), by(1, unlock, yes), by(2, tryLock, yes)}, porcupine.Ok},
		"two hold at once":             {[]event{by(1, lock, yes), by(2, tryLock, yes)}, porcupine.Illegal},
		"a holder loses its lock":      {[]event{by(1, lock, yes), by(1, unlock, no)}, porcupine.Illegal},
		"a write passes a lock":        {[]event{by(1, lock, yes), write(2, "a", no)}, porcupine.Illegal},
		"a failed lock was taken":      {[]event{by(1, lock, failed), by(2, isLocked, yes), by(1, unlock, yes)}, porcupine.Ok},
		"a failed lock is taken later": {[]event{by(1, lock, failed), by(1, unlock, no), by(2, isLocked, yes)}, porcupine.Illegal},
		"a refused lock was taken":     {[]event{by(1, tryLock, no), by(2, isLocked, yes)}, porcupine.Illegal},
		"a failed write has landed":    {[]event{write(1, "old", failed), read("old")}, porcupine.Ok},
		"a failed write never lands":   {[]event{write(1, "old", failed), read("")}, porcupine.Ok},
		"a failed write lands later":   {[]event{write(1, "old", failed), write(1, "new", no), read("old")}, porcupine.Illegal},
	} {
		for i := range tc.inTurn {
			tc.inTurn[i].call, tc.inTurn[i].back = time.Duration(2*i), time.Duration(2*i+1)
		}
		got, _ := linearizeStrictly(tc.inTurn)
		assert.Equal(t, tc.want, got, name)
	}
}
