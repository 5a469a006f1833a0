package chaos

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
)

type verb string

const (
	get           verb = "get"
	set           verb = "set"
	put           verb = "put"
	putIfAbsent   verb = "putIfAbsent"
	compareAndSet verb = "compareAndSet"
	remove        verb = "remove"
	lock          verb = "lock"
	tryLock       verb = "tryLock"
	unlock        verb = "unlock"
	isLocked      verb = "isLocked"
)

// entry names a key of a map.
type entry struct{ mapName, key string }

// input is a call. The empty value stands for an absent entry, and no other is written twice.
type input struct {
	entry
	verb            verb
	expected, value string

	thread    int64         // who owns a lock; no two clients use the same
	reference int64         // lets a member tell a repeated lock or unlock from a new one
	wait      time.Duration // of a tryLock
}

type output struct {
	found   string
	ok      bool // a compareAndSet swapped, a lock was taken or released, or the key is locked
	unknown bool
}

// apply is the specification of one entry.
func apply(state string, in input) (next string, out output) {
	switch in.verb {
	case set:
		return in.value, output{}
	case put:
		return in.value, output{found: state}
	case putIfAbsent:
		return cmp.Or(state, in.value), output{found: state}
	case remove:
		return "", output{found: state}
	case compareAndSet:
		if state == in.expected {
			return in.value, output{ok: true}
		}
		return state, output{}
	default:
		return state, output{found: state}
	}
}

func registerModel() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return "" },
		Step: func(state, in, out any) (bool, any) {
			next, want := apply(state.(string), in.(input))
			return out.(output).unknown || out == want, next
		},
		DescribeOperation: func(in, out any) string { return describe(in.(input), out.(output)) },
	}
}

func describe(in input, out output) string {
	call, result := fmt.Sprintf("%s(%s)", in.verb, in.value), cmp.Or(out.found, "absent")
	switch in.verb {
	case compareAndSet:
		call, result = fmt.Sprintf("%s(%s, %s)", in.verb, in.expected, in.value), fmt.Sprint(out.ok)
	case lock, tryLock, unlock, isLocked:
		result = fmt.Sprint(out.ok)
	case set:
		result = "done"
	}
	if out.unknown {
		result = "unknown"
	}
	if in.thread != 0 {
		call = fmt.Sprintf("thread%d %s", in.thread, call)
	}
	return call + " → " + result
}

// event is a call that was acknowledged, or whose fate is unknown.
type event struct {
	member     int
	in         input
	out        output
	call, back time.Duration
}

// linearize checks the history of one entry. A call of unknown fate stays open
// until after all others, so it may take effect at any time, or in effect never.
func linearize(history []event) (porcupine.CheckResult, porcupine.LinearizationInfo) {
	var end time.Duration
	rows := 0
	for _, e := range history {
		end, rows = max(end, e.back+1), max(rows, e.member+1)
	}
	operations := make([]porcupine.Operation, len(history))
	for i, e := range history {
		op := porcupine.Operation{ClientId: e.member, Input: e.in, Output: e.out, Call: int64(e.call), Return: int64(e.back)}
		if e.out.unknown {
			op.ClientId, op.Return = rows, int64(end) // a row of its own in the picture
			rows++
		}
		op.Metadata = fmt.Sprintf("member %d, %v to %v", e.member, e.call, e.back)
		operations[i] = op
	}
	return porcupine.CheckOperationsVerbose(registerModel(), operations, waitTimeout)
}

func TestModel(t *testing.T) {
	wrote := func(v string) event { return event{in: input{verb: set, value: v}} }
	tried := func(v string) event { return event{in: input{verb: set, value: v}, out: output{unknown: true}} }
	read := func(v string) event { return event{in: input{verb: get}, out: output{found: v}} }
	swap := func(from, to string, swapped bool) event {
		return event{in: input{verb: compareAndSet, expected: from, value: to}, out: output{ok: swapped}}
	}
	for name, tc := range map[string]struct {
		inTurn []event
		want   porcupine.CheckResult
	}{
		"an open write lands late":   {[]event{wrote("a"), tried("b"), read("a"), read("b")}, porcupine.Ok},
		"an open write never lands":  {[]event{wrote("a"), tried("b"), read("a")}, porcupine.Ok},
		"an open write is undone":    {[]event{wrote("a"), tried("b"), read("b"), read("a")}, porcupine.Illegal},
		"an open write lands twice":  {[]event{tried("a"), read("a"), wrote("b"), read("a")}, porcupine.Illegal},
		"a write is lost":            {[]event{wrote("a"), read("")}, porcupine.Illegal},
		"a refused write lands":      {[]event{wrote("a"), read("b")}, porcupine.Illegal},
		"one of two swaps wins":      {[]event{wrote("a"), swap("a", "b", true), swap("a", "c", false)}, porcupine.Ok},
		"both swaps win":             {[]event{wrote("a"), swap("a", "b", true), swap("a", "c", true)}, porcupine.Illegal},
		"a swap fails for no reason": {[]event{wrote("a"), swap("a", "b", false)}, porcupine.Illegal},
	} {
		for i := range tc.inTurn {
			tc.inTurn[i].call, tc.inTurn[i].back = time.Duration(2*i), time.Duration(2*i+1)
		}
		got, _ := linearize(tc.inTurn)
		assert.Equal(t, tc.want, got, name)
	}
}
