package coordinator

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

const (
	heartbeatInterval = 500 * time.Millisecond
	// suspectSilence must pass before gossip's verdict counts, so a member that is
	// too busy to gossip and still gets a heartbeat out is left alone.
	suspectSilence = 3 * time.Second
	// newcomerSilence applies instead until gossip has once seen the member.
	newcomerSilence = 7 * time.Second
	// A gap of ownPause between steps means that this member stood still, and not the others.
	ownPause = time.Second
)

// peer is what a machine knows of another member of its roster.
type peer struct {
	Identity
	ordinal partition.Member

	heard    time.Duration
	gossiped bool // gossip has taken it for alive, at some time
	// gone is for good: the member is dead, or on another side.
	gone bool

	// From its heartbeats.
	version, cleared partition.Version
	shared           partition.Version // the newest that both are known to have had
	intent           Intent
	level            Level
	need             Need
	unsynced         bool
	unreachable      []partition.Member
	complainedAt     time.Duration // when unreachable last gained a member
	sent, echo       time.Duration

	nextBeat time.Duration
	// nextRetry is for the claim or the update that it has not answered.
	nextRetry time.Duration
	// It has agreed to this member's claim, and then promised for good.
	agreed, promised bool
}

func (p *peer) hasVersion(theirs, mine partition.Version) {
	p.version = max(p.version, theirs)
	p.shared = max(p.shared, min(theirs, mine))
}

func (m *Machine) followRoster() {
	roster := m.state.Roster
	for _, p := range m.peers {
		if roster.Member(p.ordinal) == nil {
			m.leases.outlive(p)
			delete(m.byID, p.UUID)
		}
	}
	m.peers = make([]*peer, 0, len(roster.Members))
	for _, member := range roster.Members {
		if member.Ordinal == m.self {
			continue
		}
		p := m.byID[member.UUID]
		if p == nil {
			_, gossiped := m.gossip[member.UUID]
			p = &peer{Identity: member.Identity, ordinal: member.Ordinal, heard: m.now, gossiped: gossiped}
			m.byID[p.UUID] = p
		}
		m.peers = append(m.peers, p)
	}
}

func (m *Machine) advanceClock(now time.Duration) {
	if pause := now - m.now; pause > ownPause {
		for _, p := range m.peers {
			p.heard += pause
		}
	}
	m.now = now
}

// dead is this member's present opinion, which only gone makes final.
func (m *Machine) dead(p *peer) bool {
	silence := m.now - p.heard
	if p.gone || silence > m.cfg.MaxSilence {
		return true
	}
	if silence <= suspectSilence || !p.gossiped && silence <= newcomerSilence {
		return false
	}
	_, alive := m.gossip[p.UUID]
	return !alive
}

// coordinator returns the oldest member that is not dead, or nil if that is this one.
func (m *Machine) coordinator() *peer {
	for _, p := range m.peers {
		if p.ordinal < m.self && !m.dead(p) {
			return p
		}
	}
	return nil
}

func (g Gossip) applyTo(m *Machine) {
	if !g.Alive {
		delete(m.gossip, g.Member)
		return
	}
	m.gossip[g.Member] = struct{}{}
	if p := m.byID[g.Member]; p != nil {
		p.gossiped = true
	}
}

func (r Refused) applyTo(m *Machine) {
	m.search.answered(r.Addr)
	m.search.forgetWinnerAt(r.Addr)
	for _, p := range m.peers {
		if p.Addr != r.Addr {
			continue
		}
		if p.heard <= r.Since {
			p.gone = true
		} else {
			p.nextBeat = m.now // its last words crossed the dial, so dial again
		}
	}
}

// noticeRestart deals with a stranger at a member's address. Its message may be a
// late one of an earlier run, and wall clocks cannot tell which run is the later. So
// the member is sent a heartbeat, and is gone if the stranger gets that.
func (m *Machine) noticeRestart(msg *Message) {
	if m.byID[msg.From.UUID] != nil {
		return
	}
	for _, p := range m.peers {
		switch {
		case p.Addr != msg.From.Addr:
		case msg.Survey != nil && msg.Survey.Succeeds == p.UUID:
			p.gone = true
		default:
			p.nextBeat = m.now
		}
	}
}

func (m *Machine) beatSoon() {
	for _, p := range m.peers {
		p.nextBeat = m.now
	}
}

func (m *Machine) sendHeartbeats() {
	var unreachable []partition.Member
	for _, p := range m.peers {
		if p.gone || m.now-p.heard > m.cfg.MaxSilence {
			unreachable = append(unreachable, p.ordinal)
		}
	}
	for _, p := range m.peers {
		if p.gone || m.now < p.nextBeat {
			continue
		}
		p.nextBeat = m.now + heartbeatInterval
		m.send(p.Addr, Message{Heartbeat: &Heartbeat{
			To: p.UUID, Version: m.state.Version, Intent: m.intent, Level: m.cfg.Self.Level, Need: m.need, Unsynced: m.unsynced, Unreachable: unreachable,
			Sent: m.now, Echo: p.sent, Cleared: m.leases.cleared, Confirmed: m.leases.confirmed,
		}})
	}
}

func (m *Machine) onHeartbeat(p *peer, h *Heartbeat) {
	if h.Sent < p.sent {
		return
	}
	if p.sent == 0 {
		p.nextBeat = m.now // a newcomer's lease need not wait
	}
	if slices.ContainsFunc(h.Unreachable, func(o partition.Member) bool { return !slices.Contains(p.unreachable, o) }) {
		p.complainedAt = m.now
	}
	p.hasVersion(h.Version, m.state.Version)
	p.intent, p.level, p.need, p.unsynced, p.unreachable = p.intent|h.Intent, h.Level, h.Need, h.Unsynced, h.Unreachable
	m.leases.stale = m.leases.stale || h.Echo > p.echo || h.Cleared > p.cleared
	m.leases.confirmed = max(m.leases.confirmed, min(h.Confirmed, m.state.FailedAt))
	p.sent, p.echo, p.cleared = h.Sent, max(p.echo, h.Echo), max(p.cleared, h.Cleared)
}
