package ring

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

type queue interface {
	Offer(v int) bool
	Poll() (int, bool)
	Drain(dst []int) int
	Close()
	Len() int
	Cap() int
}

type kind struct {
	name      string
	make      func(capacity int) queue
	consumers int
}

func forEachKind(t *testing.T, test func(*testing.T, kind)) {
	// More threads than cores, so that the kernel interrupts calls half way.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for _, k := range []kind{
		{"MPSC", func(n int) queue { return NewMPSC[int](n) }, 1},
		{"MPMC", func(n int) queue { return NewMPMC[int](n) }, 3},
	} {
		t.Run(k.name, func(t *testing.T) { test(t, k) })
	}
}

func TestCapacity(t *testing.T) {
	forEachKind(t, func(t *testing.T, k kind) {
		for asked, want := range map[int]int{1: 1, 2: 2, 3: 4, 4: 4, 1000: 1024} {
			assert.Equal(t, want, k.make(asked).Cap())
		}
		for _, bad := range []int{0, -1, maxCapacity + 1} {
			assert.PanicsWithValue(t, fmt.Sprintf("ring: capacity %d is outside 1..1073741824", bad), func() { k.make(bad) })
		}
	})
}

func TestOneGoroutineSeesAnExactQueue(t *testing.T) {
	forEachKind(t, func(t *testing.T, k kind) {
		rapid.Check(t, func(t *rapid.T) {
			q := k.make(rapid.IntRange(1, 8).Draw(t, "capacity"))
			closeAfter := rapid.IntRange(0, 40).Draw(t, "closeAfter")
			model, offers := []int{}, 0
			t.Repeat(map[string]func(*rapid.T){
				"offer": func(t *rapid.T) {
					offers++
					if offers > closeAfter {
						q.Close()
					}
					fits := offers <= closeAfter && len(model) < q.Cap()
					require.Equal(t, fits, q.Offer(offers))
					if fits {
						model = append(model, offers)
					}
				},
				"poll": func(t *rapid.T) {
					v, ok := q.Poll()
					require.Equal(t, len(model) > 0, ok)
					if ok {
						require.Equal(t, model[0], v)
						model = model[1:]
					}
				},
				"drain": func(t *rapid.T) {
					dst := make([]int, rapid.IntRange(0, 10).Draw(t, "room"))
					n := min(len(dst), len(model))
					require.Equal(t, model[:n], dst[:q.Drain(dst)])
					model = model[n:]
				},
				"": func(t *rapid.T) { require.Equal(t, len(model), q.Len()) },
			})
		})
	})
}

func TestTakenSlotsKeepNoReference(t *testing.T) {
	single, multi := NewMPSC[*int](4), NewMPMC[*int](4)
	for range 4 {
		require.True(t, single.Offer(new(int)) && multi.Offer(new(int)))
	}
	require.Equal(t, 4, single.Drain(make([]*int, 4)))
	require.Equal(t, 4, multi.Drain(make([]*int, 4)))
	for i := range 4 {
		assert.Nil(t, single.slots[i].value)
		assert.Nil(t, multi.slots[i].value)
	}
}

func TestNoAllocation(t *testing.T) {
	forEachKind(t, func(t *testing.T, k kind) {
		q, dst := k.make(4), make([]int, 4)
		assert.Zero(t, testing.AllocsPerRun(100, func() {
			q.Offer(1)
			q.Offer(2)
			q.Poll()
			q.Drain(dst)
		}))
	})
}

func TestUnfinishedOfferHidesLaterOnesButCountsInLen(t *testing.T) {
	q := NewMPSC[int](4)
	q.tail.Add(1) // a producer has claimed position 0
	require.True(t, q.Offer(2))
	q.Close()

	_, ok := q.Poll()
	assert.False(t, ok)
	assert.Equal(t, 2, q.Len())

	q.slots[0].value = 1
	q.slots[0].stamp.Store(1)
	dst := make([]int, 4)
	assert.Equal(t, []int{1, 2}, dst[:q.Drain(dst)])
}

// Producers run until Close cuts them off. Each accepted value must arrive once,
// and each consumer must see each producer's values in order.
func TestStressOnTinyRings(t *testing.T) {
	const producers, closeAfter = 3, 10_000
	forEachKind(t, func(t *testing.T, k kind) {
		for _, capacity := range []int{1, 2, 4, 64} {
			q := k.make(capacity)
			var closed atomic.Bool
			var taken atomic.Int64
			var wg sync.WaitGroup

			accepted := make([]int, producers)
			for p := range producers {
				wg.Go(func() {
					for !closed.Load() {
						if q.Offer(accepted[p]*producers + p) {
							accepted[p]++
						} else {
							runtime.Gosched()
						}
					}
				})
			}
			received := make([][]int, k.consumers)
			for c := range k.consumers {
				wg.Go(func() {
					dst := make([]int, 3)
					for !closed.Load() || q.Len() > 0 {
						n := q.Drain(dst)
						received[c] = append(received[c], dst[:n]...)
						if taken.Add(int64(n)) >= closeAfter {
							q.Close()
							closed.Store(true)
						}
						if n == 0 {
							runtime.Gosched()
						}
					}
				})
			}
			wg.Wait()

			seen, counts := map[int]bool{}, make([]int, producers)
			for _, values := range received {
				next := make([]int, producers)
				for _, v := range values {
					p, seq := v%producers, v/producers
					if seen[v] || seq < next[p] || seq >= accepted[p] {
						t.Fatalf("capacity %d: value %d of producer %d is repeated, late or was never accepted", capacity, seq, p)
					}
					seen[v], next[p] = true, seq+1
					counts[p]++
				}
			}
			require.Equal(t, accepted, counts, "capacity %d", capacity)
		}
	})
}
