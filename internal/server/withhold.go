package server

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// takesLastReplies names the Node and Python clients. A refusal does not get them
// safely off a connection:
//
//  1. The member refuses a write, and the client sets a timer of a second to repeat it.
//  2. The client still has the write down as sent on that connection: Node always,
//     and Python if the refusal came before the sending thread had made that note.
//  3. The connection closes, and the write fails with TargetDisconnectedError.
//
// But each handles all that one read brings before its callers go on. So if the
// last replies come with a member list that lacks this member, the callers get
// their results, and find the connection already closed. The Java and Go clients
// handle events and replies on different threads, and so need the refusal.
func takesLastReplies(clientType string) bool { return clientType == "NJS" || clientType == "PYH" }

// withheld is the replies that a session keeps for its last write. They are
// charged to the connection's budget, which bounds them.
type withheld struct {
	watcher watcher

	mu      sync.Mutex
	replies [][]byte
}

// withhold makes each session keep its replies, if its client takes them last and
// follows the member list through it. It reports whether there is one.
func (s *Server) withhold() (some bool) {
	w := &s.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	for session, watcher := range w.sessions {
		if session.takesLastReplies {
			delete(w.sessions, session) // or the member's removal could overtake the replies
			session.withheld.Store(&withheld{watcher: watcher})
			some = true
		}
	}
	return some
}

func (w *withheld) add(reply []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.replies = append(w.replies, reply)
}

// SendWithheld sends the replies that [Server.DrainClients] has kept back. Every call must have finished.
func (s *Server) SendWithheld() {
	for _, session := range s.allSessions() {
		if w := session.withheld.Swap(nil); w != nil {
			session.conn.Queue(w.lastWrite())
			session.conn.Flush()
		}
	}
}

// lastWrite puts the member list as early as it can. A client that has handled
// it reads no more, so what follows it must surely come in the same read.
func (w *withheld) lastWrite() []byte {
	const segmentBytes = 1200 // which any path carries in one packet
	told := w.watcher.told
	list := protocol.MembersViewEvent{Version: told.Roster.ListVersion + 1}
	for _, m := range told.Roster.Members {
		if m.Ordinal != told.Self {
			list.MemberInfos = append(list.MemberInfos, memberInfo(&m))
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.replies) == 0 || len(list.MemberInfos) == 0 {
		return slices.Concat(w.replies...)
	}
	slices.SortStableFunc(w.replies, func(a, b []byte) int { return cmp.Compare(len(b), len(a)) })
	at := len(w.replies)
	for room := segmentBytes; at > 0 && len(w.replies[at-1]) <= room; at-- {
		room -= len(w.replies[at-1])
	}
	return slices.Concat(slices.Insert(w.replies, at, list.Append(nil, w.watcher.correlationID, noPartition))...)
}
