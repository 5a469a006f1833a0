package coordinator

import (
	"slices"
	"time"
)

// The oldest member keeps calling the addresses of members that it has lost, and a
// starter that may be at one waits for that call before it founds a cluster. Otherwise:
//  1. A is the only member on the join list. It stops, and B and C go on.
//  2. A starts again, finds nobody on its list, and acknowledges k = 2 alone.
//  3. B finds A. A loses the merge, and k is 1 again.
const (
	// recallInterval leaves room for several calls within seedTimeout.
	recallInterval = 200 * time.Millisecond
	// recallLife ends the calls to an address that is not a seed, which may be given to a stranger.
	recallLife = 10 * time.Minute
	// maxRecalls bounds the addresses. The latest are kept.
	maxRecalls = 16
)

// recalls is kept by every member, since any may become the oldest.
type recalls struct {
	lost     []lostAddr // latest last
	nextCall time.Duration
	expected Expect // as the driver was last told
}

type lostAddr struct {
	addr string
	at   time.Duration
}

// noteLost follows a change of roster. old is nil for the first.
func (m *Machine) noteLost(old *State) {
	r := &m.recalls
	if old != nil {
		for _, member := range old.Roster.Members {
			r.lost = append(r.lost, lostAddr{member.Addr, m.now})
		}
	}
	present := map[string]bool{}
	for _, member := range m.state.Roster.Members {
		present[member.Addr] = true
	}
	r.lost = slices.DeleteFunc(r.lost, func(l lostAddr) bool { return present[l.addr] })
	r.lost = r.lost[max(0, len(r.lost)-maxRecalls):]
	m.announceExpected()
}

func (m *Machine) recallLost() {
	r := &m.recalls
	if len(r.lost) == 0 || m.now < r.nextCall {
		return
	}
	r.nextCall = m.now + recallInterval
	before := len(r.lost)
	r.lost = slices.DeleteFunc(r.lost, func(l lostAddr) bool {
		return m.now > l.at+recallLife && !slices.Contains(m.search.seeds, l.addr)
	})
	if len(r.lost) < before {
		m.announceExpected()
	}
	if m.state.Roster.Members[0].Ordinal == m.self {
		m.surveyAll(r.addrs())
	}
}

func (r *recalls) addrs() (addrs []string) {
	for _, l := range r.lost {
		addrs = append(addrs, l.addr)
	}
	return addrs
}

// announceExpected names present members too, since one may restart before it is missed.
// The oldest member expects all others, and the next expects the oldest.
func (m *Machine) announceExpected() {
	var expected Expect
	switch members := m.state.Roster.Members; m.self {
	case members[0].Ordinal:
		expected = m.recalls.addrs()
		for _, member := range members[1:] {
			expected = append(expected, member.Addr)
		}
	case members[1].Ordinal:
		expected = Expect{members[0].Addr}
	}
	if !slices.Equal(expected, m.recalls.expected) {
		m.recalls.expected = expected
		m.out = append(m.out, expected)
	}
}
