package sim

import (
	"cmp"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

const never = time.Duration(math.MaxInt64)

// member is one process. It implements [replica.Host].
type member struct {
	*world
	host   *host
	node   *node
	view   *replica.View
	lite   bool
	intent coordinator.Intent
	// defeat is the latest, if there was one.
	defeat      *replica.Defeat
	incarnation call.Incarnation
	// connection is that of the random calls.
	connection *connection

	memory   *nativemem.Pool
	hog      *nativemem.Heap // takes the memory while the member is starved
	registry *store.Registry
	objects  []*store.Object // by policy
	slots    []slot

	paused, refusing, ended bool
	backlog                 []func() // what came due during a pause
	merging                 int
	stutteredAt, wokeAt     time.Duration
}

type slot struct {
	*replica.Partition
	due time.Duration
}

func (w *world) start(h *host, lite bool) {
	w.tracef("%s starts, lite: %v", h.addr, lite)
	limitBytes := int64(64 << 20)
	if w.starves {
		limitBytes = 1 << 20
	}
	memory, err := nativemem.NewPool(nativemem.Config{LimitBytes: limitBytes})
	if err != nil {
		panic(err)
	}
	m := &member{world: w, host: h, lite: lite, memory: memory, hog: memory.NewHeap(), wokeAt: -second}
	policyOf := func(name string) (store.Policy, error) {
		i, err := strconv.Atoi(name)
		return w.policies[i], err
	}
	m.registry = store.NewRegistry(store.Config{
		Partitions: w.partitions, KeyBytes: 1 << 10, ValueBytes: 1 << 20, ResultBytes: 1 << 20,
		Types: []store.Type{maps.Type(maps.Config{PolicyOf: policyOf}), queue.Type(policyOf)},
	})
	for i := range w.policies {
		typ := maps.ID
		if w.hasQueue() && i == w.queue {
			typ = queue.ID
		}
		named, err := m.registry.Open(typ, []byte(strconv.Itoa(i)))
		if err != nil {
			panic(err)
		}
		if i >= w.plainMaps && typ == maps.ID {
			named.SetInterest(store.EntryEvents | store.WithValues)
		}
		m.objects = append(m.objects, named)
	}
	cfg := &replica.Config{
		Host: m, Memory: memory, Labels: len(m.registry.Labels()), CallTimeout: 20 * second, BackupTimeout: 5 * second,
		Waits: &replica.Allowance{LimitBytes: 1 << 20}, Publish: m.publish,
		DigestInterval: w.digestInterval, ChunkBytes: w.chunkBytes, PartBytes: cmp.Or(w.partBytes, 1<<20),
		Logger: slog.New(slog.NewTextHandler(warnings{m}, nil)),
	}
	for p := range w.partitions {
		m.slots = append(m.slots, slot{replica.New(partition.ID(p), cfg), never})
	}
	h.member, m.node = m, newNode(m, 0, nil)
	if h.dark {
		h.dark = false
		w.retryStalled()
	}
}

// seeds lists every host, or in a large cluster the first few, which never stop.
func (w *world) seeds() (addrs []string) {
	for _, h := range w.hosts {
		if w.size < largeSize || h.index < 2 {
			addrs = append(addrs, h.addr)
		}
	}
	return addrs
}

// warnings keeps digests from hiding a fault by mending it.
type warnings struct{ *member }

func (w warnings) Write(line []byte) (int, error) {
	if !w.corrupts && !w.ForgeBackups {
		w.failf("%v warns, though nothing was corrupted: %s", w.node, line)
	}
	return len(line), nil
}

func (m *member) Now() time.Duration      { return m.now + 1 }
func (m *member) TimeOfDay() store.Millis { return store.Millis((epoch + m.now).Milliseconds()) }
func (m *member) View() *replica.View     { return m.view }

func (m *member) PreciseTimeOfDay() time.Duration { return epoch + m.now }

func (m *member) WakeAt(p partition.ID, at time.Duration) {
	s := &m.slots[p]
	at = max(at, m.now)
	if at >= s.due {
		return
	}
	s.due = at
	m.after(at-m.now+m.jitter(m.lag), m, func() {
		if s.due == at {
			s.due = never
			s.Wake(&m.thread)
		}
	})
}

func (m *member) wakeAll() {
	for p := range m.slots {
		m.WakeAt(partition.ID(p), 0)
	}
}

// once does something as soon as a poll finds the member ready.
func (m *member) once(ready func() bool, do func()) {
	m.after(m.between(ms/5, 20*ms), m, func() {
		if ready() {
			do()
		} else {
			m.once(ready, do)
		}
	})
}

func (m *member) ask(intent coordinator.Intent) {
	m.intent |= intent
	m.node.post(intent)
}

func (m *member) stopping() bool { return m.intent&coordinator.HandOver != 0 }

func (m *member) stopGracefully() {
	m.tracef("%v stops gracefully", m.node)
	handedOver := func() bool {
		return m.view != nil && m.view.HandedOver(m.view.Roster.Member(m.view.Self)) && m.merging == 0
	}
	drained := func() bool {
		m.refusing = true
		for _, s := range m.slots {
			s.Refuse(&m.thread)
		}
		return !slices.ContainsFunc(m.slots, func(s slot) bool { return !s.Idle() })
	}
	m.ask(coordinator.HandOver)
	m.once(handedOver, func() { m.once(drained, func() { m.ask(coordinator.Depart) }) })
}

// exit ends a member that has left.
func (m *member) exit() {
	m.checkEnd(m, true)
	m.node.stop()
	for _, s := range m.slots {
		s.Close(&m.thread)
	}
	m.requireNoOpenCalls(m)
	m.free()
}

// crash ends a member at once. If its host goes dark too, nobody is told.
func (m *member) crash(dark bool) {
	m.tracef("%v crashes, dark: %v", m.node, dark)
	m.checkEnd(m, false)
	for _, p := range m.node.peers {
		for _, s := range []*socket{p.out, p.in} {
			if s != nil && !s.closed {
				s.other.loseInbound(m.rand.IntN(1 + s.other.inbound.Len()))
			}
		}
	}
	m.host.dark = dark
	m.node.stop()
	m.closeConnections(dropped)
	m.free()
}

func (m *member) free() {
	m.ended, m.host.member = true, nil
	if err := m.memory.Close(); err != nil {
		panic(err)
	}
}

func (m *member) pause() {
	m.tracef("%v pauses", m.node)
	m.paused = true
}

func (m *member) resume() {
	if !m.paused {
		return
	}
	m.tracef("%v resumes", m.node)
	for _, do := range m.backlog {
		m.after(m.jitter(m.lag), m, do)
	}
	m.paused, m.backlog, m.wokeAt = false, nil, m.now
}

func (m *member) rejoin(lost coordinator.Rejoin) {
	m.tracef("%v has lost to %v, shared %s", m.node, lost.Winner.Members, version(lost.Shared))
	m.checkRejoin(m, lost)
	listVersion := m.view.Roster.ListVersion
	m.defeat = m.defeat.Then(lost)
	m.node.stop()
	m.view = nil
	m.incarnation++
	remnants := make([]*replica.Remnant, len(m.slots))
	for p, s := range m.slots {
		remnants[p] = s.Abandon(&m.thread)
	}
	m.closeConnections(dropped)
	m.node = newNode(m, listVersion, lost.Winner)
	m.merging++
	(&merger{m, replica.NewMerger(remnants, m.defeat)}).run()
}

// merger is the origin of the calls that merge what a member held.
type merger struct {
	*member
	batches *replica.Merger
}

func (g *merger) run() {
	if g.view == nil {
		g.once(func() bool { return g.view != nil }, g.run)
		return
	}
	p, op, more := g.batches.Batch(g.view)
	switch {
	case g.batches.Done() || g.refusing:
		g.merging--
		return
	case !more:
		g.after(200*ms, g.member, g.run)
		return
	}
	g.tracef("%v merges map %s of p%d", g.node, op.Object.Name(), p)
	g.slots[p].Run(&g.thread, &call.Call{Op: op, Partition: p, Origin: g, Incarnation: g.incarnation})
}

func (*merger) Hold(*call.Call) {}

func (g *merger) Complete(_ *call.Thread, c *call.Call) {
	g.batches.Finish(&c.Result)
	g.after(g.jitter(g.lag), g.member, g.run)
}
