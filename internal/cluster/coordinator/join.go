package coordinator

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

const (
	// seedTimeout is how long a joiner waits for a seed that neither answers nor refuses,
	// or for a call.
	seedTimeout = 700 * time.Millisecond
	// A member that has answered is counted on for answerLife.
	answerLife = 2 * time.Second
	// winnerTimeout is how long the loser of a merge waits for a silent winner.
	winnerTimeout = 30 * time.Second
	// A member surveys its seeds and the failed members for ever, less and less
	// often down to once in longestSurveyGap.
	longestSurveyGap = 2 * time.Second
)

// search is a machine's view of the members outside its roster.
type search struct {
	seeds      Seeds
	seeded     bool
	nextSurvey time.Duration
	surveyGap  time.Duration

	// While joining.
	unanswered map[string]struct{}
	// foundAfter is when the machine stops waiting for a member that it has heard
	// of or that may call, and giveUpAt when it stops waiting for the silent.
	foundAfter, giveUpAt time.Duration
	best                 *Side
	bestAt               time.Duration
	nextJoin             time.Duration
	// winners are the members of Config.Winner that may still be there.
	winners []Identity
}

func (s Seeds) applyTo(m *Machine) {
	search := &m.search
	if !search.seeded {
		search.seeded, search.giveUpAt = true, m.now+seedTimeout
		if m.cfg.AwaitCall {
			search.foundAfter = max(search.foundAfter, search.giveUpAt)
		}
		search.unanswered = map[string]struct{}{}
		for _, addr := range s {
			search.unanswered[addr] = struct{}{}
		}
	}
	search.seeds = s
}

func (s *search) answered(addr string) { delete(s.unanswered, addr) }

// dialTime is allowed for dialling a long list, such as 10.0.0.*. A busy host would
// otherwise found a cluster before it had heard the one seed that answers.
func (s *search) dialTime() time.Duration {
	const seedsPerTimeout = 256
	return time.Duration(len(s.seeds)/seedsPerTimeout) * seedTimeout
}

func (s *search) forgetWinnerAt(addr string) {
	s.winners = slices.DeleteFunc(s.winners, func(id Identity) bool { return id.Addr == addr })
}

func (m *Machine) awaitsWinner() bool { return len(m.search.winners) > 0 && m.now < winnerTimeout }

// seekCluster joins the best side that answers. If none does, it founds a
// cluster, unless another joiner with a lower UUID is about to.
func (m *Machine) seekCluster() {
	s := &m.search
	if !s.seeded {
		return
	}
	if m.now >= s.nextSurvey {
		s.nextSurvey = m.now + TickInterval
		m.surveyAll(s.seeds)
	}
	switch {
	case s.best != nil && m.now < s.bestAt+answerLife:
		if m.now >= s.nextJoin {
			s.nextJoin = m.now + retryInterval
			self := m.cfg.Self
			m.intent.grant(&self)
			m.send(s.best.Members[0].Addr, Message{Join: &Join{Member: self, ListVersion: m.cfg.ListVersion}})
		}
	case m.now >= s.foundAfter && !m.awaitsWinner() && (len(s.unanswered) == 0 || m.now >= s.giveUpAt+s.dialTime()):
		m.found()
	}
}

func (m *Machine) heardWhileJoining(from Identity, side *Side) {
	s := &m.search
	if !slices.Contains(s.winners, from) {
		s.forgetWinnerAt(from.Addr)
		if m.awaitsWinner() {
			return
		}
	}
	if side == nil {
		if bytes.Compare(from.UUID[:], m.cfg.Self.UUID[:]) < 0 {
			s.foundAfter = m.now + answerLife
		}
		return
	}
	// A side may still list an earlier run at this address.
	others := *side
	others.Members = slices.DeleteFunc(slices.Clone(side.Members), func(id Identity) bool { return id.Addr == m.cfg.Self.Addr })
	if len(others.Members) == 0 {
		return
	}
	if s.best == nil || m.now >= s.bestAt+answerLife || s.best.lists(from.UUID) || others.beats(s.best) {
		s.best, s.bestAt = &others, m.now
	}
}

// found starts a cluster of one.
func (m *Machine) found() {
	const first = partition.Member(1)
	self := m.cfg.Self
	self.Ordinal, self.Warming = first, false
	version := partition.Version(0).Next(first)
	row := &partition.Row{Version: version, Epoch: version}
	if self.HoldsData() {
		row.Replicas[0] = first
	}
	m.install(&State{
		Header: Header{Cluster: m.cfg.Cluster, Founded: self.Started, Seed: m.cfg.Seed},
		Roster: &Roster{Version: version, ListVersion: m.cfg.ListVersion + 1, LastOrdinal: first, Members: []Member{self}},
		Table:  partition.Table{Version: version, Rows: slices.Repeat([]*partition.Row{row}, m.cfg.Partitions)},
	})
}

func (m *Machine) onJoin(j *Join) {
	switch p := m.byID[j.Member.UUID]; {
	case p != nil && !p.gone:
		m.send(p.Addr, Message{Update: m.state.updateSince(0)})
	case p == nil && m.coordinating != nil:
		m.coordinating.joins = append(m.coordinating.joins, j)
	}
}

// seekOtherSides surveys the seeds and the failed members that the roster lacks.
func (m *Machine) seekOtherSides() {
	s := &m.search
	if m.now < s.nextSurvey {
		return
	}
	s.surveyGap = min(max(2*s.surveyGap, TickInterval), longestSurveyGap)
	s.nextSurvey = m.now + s.surveyGap
	missing := map[string]struct{}{}
	for _, addr := range s.seeds {
		missing[addr] = struct{}{}
	}
	if m.coordinating != nil {
		for _, d := range m.state.Roster.Departed {
			if d.Failed {
				missing[d.Addr] = struct{}{}
			}
		}
	}
	for _, member := range m.state.Roster.Members {
		delete(missing, member.Addr)
	}
	m.surveyAll(slices.Sorted(maps.Keys(missing)))
}

func (m *Machine) surveyAll(addrs []string) {
	if len(addrs) == 0 {
		return
	}
	side := m.side()
	for _, addr := range addrs {
		m.send(addr, Message{Survey: &Survey{Side: side, Asked: addr}})
	}
}
