package coordinator

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/partition"
)

// TickInterval is the longest that a driver should leave between two steps.
const TickInterval = 100 * time.Millisecond

// retryInterval is how long an unanswered message is given before it is repeated.
const retryInterval = 300 * time.Millisecond

// Config describes a Machine.
type Config struct {
	Self       Member // the cluster assigns its Ordinal
	Partitions int
	// Cluster and Seed, both random, are used if the member founds a cluster.
	Cluster uuid.UUID
	Seed    uint64
	// ListVersion is the highest that the member's clients have seen.
	ListVersion int32
	// Winner is from the Rejoin that ended the member's last machine, if any. The
	// member holds out for that side, since what it merges was chosen against it.
	Winner *Side
	// AwaitCall means that a cluster may have lost a member at this address, so
	// the member waits to be called before it founds one.
	AwaitCall bool
	// Quorum is the largest split-brain protection's size. Zero turns leases off.
	Quorum int
	// MovesPerMember bounds the moves that a member sends or receives at once.
	MovesPerMember int
	// TableInterval is how often the whole table is sent though nothing changed.
	TableInterval time.Duration
	// MaxSilence is the silence after which a member is dead, whatever gossip says.
	MaxSilence time.Duration
}

// Machine is one member's part in the cluster. One goroutine at a time may use it.
type Machine struct {
	cfg Config
	// now is the time since the member started, on a clock that never steps.
	now time.Duration
	out []Effect
	// ended is set with Rejoin or Left.
	ended bool

	intent   Intent
	need     Need
	unsynced bool

	state *State // nil until the member has joined
	self  partition.Member
	peers []*peer // the roster's other members, oldest first
	byID  map[uuid.UUID]*peer
	// gossip holds the members that the failure detector takes for alive.
	gossip map[uuid.UUID]struct{}

	search       search
	recalls      recalls
	leases       leases
	claiming     bool
	coordinating *coordinatorState // set on the coordinator
}

// New returns the machine of a member that has yet to join.
func New(cfg Config) *Machine {
	m := &Machine{cfg: cfg, byID: map[uuid.UUID]*peer{}, gossip: map[uuid.UUID]struct{}{}, leases: leases{clearAt: grantDuration}}
	if cfg.Winner != nil {
		m.search.winners = slices.Clone(cfg.Winner.Members)
		m.search.forgetWinnerAt(cfg.Self.Addr)
	}
	return m
}

// Step applies events, which may be none, and appends the resulting effects to
// out in the order in which the driver must perform them. now is the time since
// the member started. The same inputs always give the same effects.
func (m *Machine) Step(now time.Duration, events []Event, out []Effect) []Effect {
	m.advanceClock(now)
	m.out = out
	for _, event := range events {
		if !m.ended {
			event.applyTo(m)
		}
	}
	if !m.ended && m.state == nil {
		m.seekCluster()
	}
	if !m.ended && m.state != nil {
		m.govern()
	}
	if !m.ended && m.state != nil {
		m.renewLease()
		m.sendHeartbeats()
		m.seekOtherSides()
		m.recallLost()
	}
	out, m.out = m.out, nil
	return out
}

func (intent Intent) applyTo(m *Machine) {
	m.intent |= intent
	if m.state == nil && m.intent&Depart != 0 {
		m.end(Left{})
	}
	m.beatSoon()
}

func (u Unsynced) applyTo(m *Machine) {
	if m.unsynced != bool(u) && m.state != nil && m.state.Rebalance.Pending == 0 {
		m.beatSoon()
	}
	m.unsynced = bool(u)
}

func (r Report) applyTo(m *Machine) {
	if m.coordinating != nil {
		m.coordinating.reports = append(m.coordinating.reports, r)
	} else if p := m.coordinator(); p != nil {
		m.send(p.Addr, Message{Report: &r})
	}
}

func (msg *Message) applyTo(m *Machine) {
	m.noticeRestart(msg)
	p := m.byID[msg.From.UUID]
	switch {
	case msg.Survey != nil:
		m.onSurvey(msg.From, msg.Survey)
	case msg.Join != nil:
		m.onJoin(msg.Join)
	case msg.Update != nil && m.state == nil:
		m.adopt(msg.From, msg.Update)
	case msg.Heartbeat != nil && msg.Heartbeat.To != m.cfg.Self.UUID:
		m.surveyBack(msg.From, Survey{Succeeds: msg.Heartbeat.To})
	case p == nil || p.gone:
		m.surveyBack(msg.From, Survey{})
	default:
		p.heard = m.now
		m.onPeerMessage(p, msg)
	}
}

func (m *Machine) onPeerMessage(p *peer, msg *Message) {
	switch {
	case msg.Heartbeat != nil:
		m.onHeartbeat(p, msg.Heartbeat)
	case msg.Update != nil:
		m.adopt(p.Identity, msg.Update)
		p.hasVersion(msg.Update.Version, m.state.Version)
		p.nextBeat = m.now // which acknowledges it
	case msg.Claim != nil:
		m.onClaim(p, msg.Claim)
	case msg.Promise != nil:
		m.onPromise(p, msg.Promise)
	case msg.Report != nil && m.coordinating != nil:
		m.coordinating.reports = append(m.coordinating.reports, *msg.Report)
	case msg.Abandon != nil && !msg.Abandon.lists(m.cfg.Self.UUID):
		m.abandon(msg.Abandon)
	}
}

// adopt installs the state that u leads to, if that is news and lists this member.
func (m *Machine) adopt(from Identity, u *Update) {
	next := u.apply(m.state, m.cfg.Partitions)
	switch {
	case next == nil:
	case next.Roster.Find(m.cfg.Self.UUID) != nil:
		m.install(next)
	case m.state == nil:
	case m.intent&Depart != 0:
		m.end(Left{})
	default:
		m.meet(from, next.side())
	}
}

func (m *Machine) install(next *State) {
	old := m.state
	m.state = next
	if old == nil || old.Roster != next.Roster {
		m.self = next.Roster.Find(m.cfg.Self.UUID).Ordinal
		m.followRoster()
		m.noteLost(old)
	}
	if old != nil && next.Rebalance.Pending == 0 {
		m.beatSoon() // so that everyone learns at once that the cluster is safe
	}
	m.out = append(m.out, Install{next})
}

func (m *Machine) send(addr string, msg Message) {
	msg.From = m.cfg.Self.Identity
	m.out = append(m.out, Send{addr, &msg})
}

func (m *Machine) end(last Effect) {
	m.out, m.ended = append(m.out, last), true
}

// Safe reports whether every copy exists and nothing is moving, as far as this
// member has heard.
func (m *Machine) Safe() bool {
	if m.ended || m.state == nil || m.state.Rebalance.Pending > 0 || m.unsynced {
		return false
	}
	if slices.ContainsFunc(m.state.Roster.Members, func(member Member) bool { return member.Warming }) {
		return false
	}
	for _, p := range m.peers {
		if p.gone || p.unsynced || p.version != m.state.Version || m.now-p.heard > suspectSilence {
			return false
		}
	}
	return true
}
