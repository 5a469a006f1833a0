package ring

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// call is one Offer or Drain with its result.
type call struct {
	offer    bool
	value    int   // Offer
	accepted bool  // Offer
	room     int   // Drain
	drained  []int // Drain

	// excused calls may refuse, or drain less than there is. See "What empty and
	// full mean" in the package's doc.
	excused bool
}

func boundedQueueModel(capacity int) porcupine.Model {
	return porcupine.Model{
		Init:  func() any { return []int(nil) },
		Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
		Step: func(state, input, _ any) (bool, any) {
			q, c := state.([]int), input.(*call)
			switch n := len(c.drained); {
			case c.offer && c.accepted:
				return len(q) < capacity, append(slices.Clone(q), c.value)
			case c.offer:
				return len(q) == capacity || c.excused, q
			case n > len(q) || !slices.Equal(q[:n], c.drained):
				return false, q
			default:
				return n == min(c.room, len(q)) || c.excused, q[n:]
			}
		},
	}
}

func recordHistory(q queue, producers, consumers int) []porcupine.Operation {
	const callsEach = 12
	var clock, arrived atomic.Int64
	var wg sync.WaitGroup
	clients := producers + consumers
	history := make([]porcupine.Operation, clients*callsEach)
	for client := range clients {
		wg.Go(func() {
			for arrived.Add(1); arrived.Load() < int64(clients); {
				runtime.Gosched()
			}
			for i := client * callsEach; i < (client+1)*callsEach; i++ {
				c := &call{offer: client < producers, value: i, room: 1 + i%2}
				dst := make([]int, c.room)
				begin := clock.Add(1)
				if i%4 == 0 {
					runtime.Gosched() // so that calls overlap on any machine
				}
				if c.offer {
					c.accepted = q.Offer(c.value)
				} else {
					c.drained = dst[:q.Drain(dst)]
				}
				history[i] = porcupine.Operation{ClientId: client, Input: c, Call: begin, Return: clock.Add(1)}
			}
		})
	}
	wg.Wait()
	return history
}

// excuse marks the calls that overlap a successful one from the other side.
func excuse(history []porcupine.Operation, offersToo bool) {
	for _, a := range history {
		c := a.Input.(*call)
		c.excused = (offersToo || !c.offer) && slices.ContainsFunc(history, func(b porcupine.Operation) bool {
			other := b.Input.(*call)
			succeeded := other.accepted || len(other.drained) > 0
			return succeeded && other.offer != c.offer && a.Call < b.Return && b.Call < a.Return
		})
	}
}

func TestLinearizable(t *testing.T) {
	forEachKind(t, func(t *testing.T, k kind) {
		for round := range 600 {
			capacity := 1 << (round % 3)
			history := recordHistory(k.make(capacity), 3, k.consumers)
			excuse(history, k.consumers > 1) // an MPSC's "full" is always exact
			require.True(t, porcupine.CheckOperations(boundedQueueModel(capacity), history), "round %d", round)
		}
	})
}

func TestModelRejectsFaultyQueues(t *testing.T) {
	offer := func(v int) *call { return &call{offer: true, value: v, accepted: true} }
	drain := func(vs ...int) *call { return &call{room: 1, drained: vs} }
	for fault, calls := range map[string][]*call{
		"reordered":   {offer(1), offer(2), drain(2)},
		"repeated":    {offer(1), drain(1), drain(1)},
		"overfull":    {offer(1), offer(2), offer(3)},
		"false empty": {offer(1), drain()},
		"false full":  {offer(1), {offer: true}},
	} {
		var history []porcupine.Operation
		for i, c := range calls {
			history = append(history, porcupine.Operation{Input: c, Call: int64(2 * i), Return: int64(2*i + 1)})
		}
		excuse(history, true)
		assert.False(t, porcupine.CheckOperations(boundedQueueModel(2), history), fault)
	}
}
