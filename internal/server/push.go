package server

import (
	"errors"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

var errEventsUnread = errors.New("the client does not read its events")

// push sends events at once.
func (s *session) push(events []byte) {
	if s.admitEvents(len(events)) {
		s.conn.Queue(events)
		s.conn.Flush()
	}
}

// sendEvent queues an event that was appended to t's scratch.
func (s *session) sendEvent(t *call.Thread, event []byte) {
	if s.admitEvents(len(event)) {
		t.Send(s.conn, event)
	}
}

// admitEvents closes a client that lets too many pile up, so that it learns that it has missed some.
func (s *session) admitEvents(bytes int) bool {
	const burstBytes = 1 << 20 // which may wait for a moment even for a client that reads
	switch waiting := s.countEvents(int64(bytes)); {
	case waiting > int64(s.server.cfg.EventBytes):
		s.conn.Close(fmt.Errorf("%w (cobnut.client.events.max.bytes)", errEventsUnread))
	case waiting > burstBytes && s.conn.Overdrawn() && waiting > s.conn.Share():
		s.conn.Close(fmt.Errorf("%w, and has more than its share of cobnut.connections.max.bytes", errEventsUnread))
	default:
		return true
	}
	return false
}

// countEvents adds to the events that may be waiting, and returns those before. The
// outbox does not tell events from replies, but no more of them wait than it holds.
func (s *session) countEvents(bytes int64) (waiting int64) {
	for {
		counted := s.eventBytes.Load()
		waiting = min(counted, int64(s.conn.QueuedBytes()))
		if s.eventBytes.CompareAndSwap(counted, waiting+bytes) {
			return waiting
		}
	}
}
