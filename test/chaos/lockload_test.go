package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// locker is one thread of a smartClient. It makes one call at a time, on one key.
type locker struct {
	record *record
	client *smartClient
	row    int // in the picture of its key's history
	thread int64
	entry  entry
	rand   *rand.Rand
	writes int
}

// call adds the call to its key's history, unless it surely had no effect.
func (l *locker) call(in input) (output, fate) {
	in.entry, in.thread = l.entry, l.thread
	r := l.record
	e := event{member: l.row, in: in, call: time.Since(r.began)}
	out, f, err := l.client.do(in)
	e.out, e.back = out, time.Since(r.began)
	e.out.unknown = f != acknowledged

	r.mu.Lock()
	defer r.mu.Unlock()
	r.count(f, err)
	if f != refused {
		r.histories[l.entry] = append(r.histories[l.entry], e)
	}
	return out, f
}

func (l *locker) write() {
	l.writes++
	mix := [...]verb{set, put}
	l.call(input{verb: mix[l.rand.IntN(len(mix))], value: fmt.Sprintf("%d.%d", l.thread, l.writes)})
}

func (l *locker) look() {
	l.call(input{verb: get})
	l.call(input{verb: isLocked})
}

// pause is long enough that a freeze mostly finds a holder, with waiters behind it.
func (l *locker) pause() { time.Sleep(time.Duration(l.rand.Int64N(int64(beat)))) }

func (l *locker) step() {
	take := input{verb: lock}
	switch l.rand.IntN(5) {
	case 0:
		l.write() // which waits for the holder
		return
	case 1:
		l.look()
		return
	case 2:
		take = input{verb: tryLock, wait: time.Duration(l.rand.IntN(3)) * beat}
	}
	out, f := l.call(take)
	if out.ok {
		l.write()
		l.pause()
		l.call(input{verb: get})
	}
	for mayHold := out.ok || f == unknown; mayHold; {
		_, f := l.call(input{verb: unlock})
		mayHold = f == refused || f == unknown
		l.pause()
	}
}

// startLockers gives each client a thread in every lane. It returns a function
// that waits for their last calls, and for a last look by each.
func (c *cluster) startLockers(r *record, clients []*smartClient, round int) (stop func()) {
	ctx, cancel := context.WithCancel(c.t.Context())
	var running sync.WaitGroup
	for lane := range lanes {
		e := entry{c.maps[0].name, fmt.Sprintf("round%d-lane%d", round, lane)}
		for i, client := range clients {
			l := &locker{record: r, client: client, row: i, thread: int64(i + 1), entry: e, rand: rand.New(rand.NewPCG(c.rand.Uint64(), 0))}
			running.Go(func() {
				for ctx.Err() == nil {
					l.step()
					l.pause()
				}
				l.look()
			})
		}
	}
	return func() {
		cancel()
		running.Wait()
	}
}

// checkLockHistories checks each history, and drops it.
func (c *cluster) checkLockHistories(r *record) {
	require.Len(c.t, r.histories, lanes, "the contended keys that were used")
	var illegal []string
	calls, holds, inDoubt := 0, 0, 0
	for e, history := range r.histories {
		for _, ev := range history {
			calls++
			switch {
			case ev.out.unknown:
				inDoubt++
			case ev.in.verb == unlock && ev.out.ok:
				holds++
			}
		}
		if result, info := linearizeStrictly(history); result != porcupine.Ok {
			c.keepHistory(e.key, lockModel(), history, info)
			require.Equal(c.t, porcupine.Illegal, result, "porcupine could not decide %s in %v", e.key, waitTimeout)
			illegal = append(illegal, e.key)
		}
	}
	c.logf("checked %d calls on %d keys, with %d turns at a lock; %d failed in doubt", calls, lanes, holds, inDoubt)
	assert.Empty(c.t, illegal, "%d histories are not linearizable", len(illegal))
	assert.Empty(c.t, r.surprises, "errors that no fault explains")
	assert.Greater(c.t, holds, lanes, "turns at a lock")
	clear(r.histories)
}
