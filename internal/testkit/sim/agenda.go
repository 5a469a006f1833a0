package sim

import "time"

type event struct {
	at     time.Duration
	order  uint64
	member *member
	do     func()
}

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

// agenda is a binary heap of events. container/heap would allocate for each.
type agenda struct {
	events []event
	pushed uint64
}

func (a *agenda) dueBy(at time.Duration) bool { return len(a.events) > 0 && a.events[0].at <= at }

func (a *agenda) push(at time.Duration, m *member, do func()) {
	a.pushed++
	e, i := event{at, a.pushed, m, do}, len(a.events)
	a.events = append(a.events, e)
	for ; i > 0 && e.before(&a.events[(i-1)/2]); i = (i - 1) / 2 {
		a.events[i] = a.events[(i-1)/2]
	}
	a.events[i] = e
}

func (a *agenda) pop() event {
	n := len(a.events) - 1
	first, last, i := a.events[0], a.events[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && a.events[child+1].before(&a.events[child]) {
			child++
		}
		if !a.events[child].before(&last) {
			break
		}
		a.events[i] = a.events[child]
	}
	a.events[i] = last
	a.events = a.events[:n]
	return first
}
