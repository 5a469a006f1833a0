package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	// lanes is the number of contended keys in each map. Every member has a worker
	// for each, so a partition that is stuck holds up no other.
	lanes = 24
	// A lane's workers all wake at once, every beat, for a burst of calls. So
	// they collide, at a rate that leaves a small machine time for the members.
	beat  = 150 * time.Millisecond
	burst = 3
)

// record is what the clients have seen. It is safe for concurrent use.
type record struct {
	began time.Time

	mu        sync.Mutex
	histories map[entry][]event
	// ledger holds entries that are written just once, with their key as their
	// value. No later write can hide the loss of one.
	ledger    map[entry]fate
	fates     [unexpected + 1]int
	surprises []error // the first few
}

func newRecord(began time.Time) *record {
	return &record{began: began, histories: map[entry][]event{}, ledger: map[entry]fate{}}
}

// note counts an outcome. The caller holds mu.
func (r *record) note(err error) fate {
	f := fateOf(err)
	r.count(f, err)
	return f
}

// count is note for a call whose error alone does not tell its fate.
func (r *record) count(f fate, err error) {
	r.fates[f]++
	if f == unexpected && len(r.surprises) < 5 {
		r.surprises = append(r.surprises, err)
	}
}

// call makes a call on a contended key, and adds it to that key's history.
func (r *record) call(m *member, in input) (output, error) {
	e := event{member: m.index, in: in, call: time.Since(r.began)}
	out, err := m.client.do(in)
	e.out, e.back = out, time.Since(r.began)

	r.mu.Lock()
	defer r.mu.Unlock()
	f := r.note(err)
	e.out.unknown = f != acknowledged
	if f == acknowledged || f != refused && in.verb != get {
		r.histories[in.entry] = append(r.histories[in.entry], e)
	}
	return out, err
}

// enter writes a new entry of the ledger.
func (r *record) enter(m *member, e entry) error {
	_, err := m.client.do(input{entry: e, verb: set, value: e.key})
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ledger[e] = r.note(err)
	return err
}

// keyIn returns a key of partition p that starts with prefix.
func keyIn(p int32, prefix string) string {
	for i := 0; ; i++ {
		if key := fmt.Sprint(prefix, "/", i); partitionOf(key) == p {
			return key
		}
	}
}

// worker makes one call at a time, through one member, in one lane.
type worker struct {
	record *record
	member *member
	entry  entry
	rand   *rand.Rand
	phase  time.Duration

	calls int
	seen  string // the last value, which a compare-and-set expects
}

func (w *worker) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(beat - (time.Since(w.record.began)+w.phase)%beat):
		}
		for range burst {
			if w.step() != nil {
				break
			}
		}
	}
}

func (w *worker) step() error {
	w.calls++
	fresh := fmt.Sprintf("%d.%d", w.member.index, w.calls)
	if w.rand.IntN(10) == 0 {
		return w.record.enter(w.member, entry{w.entry.mapName, keyIn(partitionOf(w.entry.key), w.entry.key+"/"+fresh)})
	}
	mix := [...]verb{get, get, get, get, set, put, put, compareAndSet, compareAndSet, compareAndSet, compareAndSet, remove}
	in := input{entry: w.entry, verb: mix[w.rand.IntN(len(mix))], value: fresh}
	switch {
	case in.verb == get || in.verb == remove:
		in.value = ""
	case in.verb == compareAndSet && w.seen == "":
		in.verb = putIfAbsent
	case in.verb == compareAndSet:
		in.expected = w.seen
	}
	out, err := w.record.call(w.member, in)
	if err == nil && (in.verb != compareAndSet || out.ok) {
		w.seen, _ = apply(max(out.found, in.expected), in)
	}
	return err
}

// startWorkers returns a function that waits for their last calls.
func (c *cluster) startWorkers(r *record, round int) (stop func()) {
	ctx, cancel := context.WithCancel(c.t.Context())
	var running sync.WaitGroup
	for _, spec := range c.maps {
		for lane := range lanes {
			e, phase := entry{spec.name, fmt.Sprintf("round%d-lane%d", round, lane)}, time.Duration(c.rand.Int64N(int64(beat)))
			for _, m := range c.members {
				w := &worker{record: r, member: m, entry: e, phase: phase, rand: rand.New(rand.NewPCG(c.rand.Uint64(), 0))}
				running.Go(func() { w.run(ctx) })
			}
		}
	}
	return func() {
		cancel()
		running.Wait()
	}
}
