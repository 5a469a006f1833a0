package sim

import (
	"encoding/binary"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// disturb does one thing that the story allows.
func (w *world) disturb() {
	if w.ledger.failures > 0 && !w.isSplit() && unsettled(w.members()) == "" {
		w.noteSafe()
	}
	choices := []func(){w.join, w.join, w.leave, w.promote}
	if w.story != graceful {
		choices = append(choices, w.breakLink, w.stutter)
	}
	if w.story == crashes {
		choices = append(choices, w.crashAny, w.setTrap, w.setTrap, w.setTrap)
	}
	if w.story == splits {
		choices = append(choices, w.crashAny, w.setTrap, w.split, w.split, w.split, w.stall, w.stall)
	}
	if w.starves {
		choices = append(choices, w.starve, w.starve)
	}
	if w.corrupts {
		choices = append(choices, w.corrupt)
	}
	pick(w.rand, choices...)()
}

// anyMember passes a member to do, if one matches.
func (w *world) anyMember(match func(*member) bool, do func(*member)) {
	if found := w.membersThat(match); len(found) > 0 {
		do(pick(w.rand, found...))
	}
}

func (m *member) running() bool { return m.view != nil && !m.paused }

// dispensable reports whether the cluster would keep a member that holds data, and its seeds.
func (m *member) dispensable() bool {
	keeps := func(other *member) bool { return other != m && other.serves() && !other.lite && !other.stopping() }
	return len(m.membersThat(keeps)) > 0 && (m.size < largeSize || m.host.index >= 2)
}

func (w *world) join() {
	for range pick(w.rand, 1, 1, 2, 3) {
		vacant := slices.DeleteFunc(slices.Clone(w.hosts), func(h *host) bool { return h.member != nil })
		if len(vacant) > 0 {
			w.start(pick(w.rand, vacant...), w.chance(w.liteShare))
		}
	}
}

func (w *world) leave() {
	for range pick(w.rand, 1, 1, 2, 3) {
		w.anyMember(func(m *member) bool { return m.running() && !m.stopping() && m.dispensable() }, (*member).stopGracefully)
	}
}

func (w *world) promote() {
	w.anyMember(func(m *member) bool { return m.lite && m.running() }, func(m *member) { m.ask(coordinator.Promote) })
}

func (w *world) affords(failures int) bool { return w.ledger.failures+failures <= w.budget }

func (w *world) crashAny() { w.anyMember((*member).dispensable, w.crash) }

// crash may restart the member at once, on the same address.
func (w *world) crash(m *member) {
	if m.ended || !m.dispensable() || !w.affords(1) {
		return
	}
	w.ledger.fail(1)
	m.crash(w.chance(0.2))
	if h := m.host; w.chance(0.4) {
		w.after(w.jitter(2*second), nil, func() {
			if h.member == nil && !w.calm {
				w.start(h, m.lite)
			}
		})
	}
}

// trap crashes a party to a move, after some more steps of moves.
type trap struct{ steps int }

func (w *world) setTrap() {
	w.trap.steps = 1 + w.rand.IntN(pick(w.rand, 10, 40, 150))
	pick(w.rand, w.join, w.leave)()
}

// stepOfMove is told whenever a member has taken a message or a row for p.
func (w *world) stepOfMove(state *coordinator.State, p partition.ID) {
	row := state.Rows[p]
	if w.trap.steps == 0 || !row.Moving() && row.Version != state.Version {
		return
	}
	w.trap.steps--
	if w.trap.steps > 0 {
		return
	}
	victim := pick(w.rand, row.Replicas.Owner(), row.Replicas[1], row.Target.Owner(), row.Target[1], state.Version.Author())
	if listed := state.Roster.Member(victim); listed != nil {
		if m := w.byAddr[listed.Addr].member; m != nil {
			w.after(0, nil, func() { w.crash(m) })
		}
	}
}

func (w *world) breakLink() {
	w.anyMember(func(m *member) bool { return m.running() && len(m.node.peers) > 0 }, func(m *member) {
		p := pick(w.rand, m.node.peers...)
		if s := pick(w.rand, p.out, p.in); s != nil && !s.closed {
			w.tracef("%v breaks a link with #%d", m.node, p.Ordinal)
			s.other.loseInbound(w.rand.IntN(1 + s.other.inbound.Len()))
			s.close()
		}
	})
}

// stutter pauses a member too briefly for it to be suspected.
func (w *world) stutter() {
	w.anyMember(func(m *member) bool { return m.running() && w.now > m.stutteredAt+4*second }, func(m *member) {
		m.stutteredAt = w.now
		m.pause()
		w.after(w.between(0, 1500*ms), nil, m.resume)
	})
}

// stall pauses a member for about as long as it takes to be removed, or longer.
func (w *world) stall() {
	if !w.affords(1) {
		return
	}
	w.anyMember((*member).running, func(m *member) {
		w.ledger.parted = true
		w.ledger.fail(1)
		w.excuseUnlessQuorum(func(other *member) bool { return other != m })
		m.pause()
		w.after(w.between(2*second, 10*second), nil, m.resume)
	})
}

func (w *world) isSplit() bool {
	return slices.ContainsFunc(w.hosts, func(h *host) bool { return h.side != 0 })
}

func (w *world) split() {
	if hosts := 1 + w.rand.IntN(w.size/2); !w.isSplit() && w.affords(hosts) {
		w.cutOff(hosts)
		w.after(w.between(second, 12*second), nil, w.heal)
	}
}

func (w *world) cutOff(hosts int) {
	for _, i := range w.rand.Perm(w.size)[:hosts] {
		w.tracef("%s is cut off", w.hosts[i].addr)
		w.hosts[i].side = 1
	}
	w.ledger.parted = true
	w.ledger.fail(hosts)
	w.excuseUnlessQuorum(func(m *member) bool { return m.host.side == 0 })
}

// excuseUnlessQuorum allows for any loss if the rest is too few to be sure of winning.
func (w *world) excuseUnlessQuorum(isRest func(*member) bool) {
	if rest := w.membersThat(func(m *member) bool { return isRest(m) && m.serves() && !m.stopping() }); len(rest) <= w.size/2 {
		w.ledger.excused = partition.MaxReplicas
	}
}

func (w *world) heal() {
	w.tracef("the network heals")
	for _, h := range w.hosts {
		h.side = 0
	}
	w.retryStalled()
}

// starve takes all of a member's free memory for a while.
func (w *world) starve() {
	w.anyMember((*member).running, func(m *member) {
		w.tracef("%v runs out of memory", m.node)
		table, filler := m.hog.NewTable(0), make([]byte, 64<<10)
		for n := uint32(0); len(filler) > 100; n++ {
			key := binary.LittleEndian.AppendUint32(nil, n)
			if _, err := table.Put(table.Hash(key), key, nil, filler); err != nil {
				filler = filler[:len(filler)/2]
			}
		}
		w.after(w.between(0, 6*second), m, m.hog.Reset)
	})
}

// corrupt changes a member's backups behind their owners' backs, in a key that no call uses.
func (w *world) corrupt() {
	w.anyMember((*member).running, func(m *member) {
		w.eachKey(busyKeys, busyKeys+1, func(k key) {
			rank, backup := m.view.Rows[k.partition].Replicas.Rank(m.view.Self), m.slots[k.partition].Store()
			if backup != nil && rank > 0 && rank <= w.policies[k.policy].Copies() && w.chance(0.3) {
				w.tracef("%v has %v corrupted", m.node, k)
				op := store.Op{Kind: pick(w.rand, maps.Set, maps.Delete), Object: m.objects[k.policy], Key: k.data(), Value: w.encode(1)}
				backup.Execute(&op, new(store.Result), new(store.Journal))
			}
		})
	})
}
