package sim

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
)

// host is an address, at which members come and go.
type host struct {
	index  int
	addr   string
	member *member // nil while nothing listens
	// side differs between hosts that a split keeps apart.
	side int
	// dark hosts have lost power, and do not even refuse.
	dark bool
}

func (h *host) reaches(other *host) bool { return h.side == other.side && !h.dark && !other.dark }

func (w *world) delay() time.Duration { return w.jitter(w.latency) }

func (w *world) noisy() bool { return !w.calm && w.chance(w.noise) }

// whenReachable does something now, or else once the hosts reach each other.
func (w *world) whenReachable(from, to *host, do func()) {
	if from.reaches(to) {
		do()
	} else {
		w.stalled = append(w.stalled, func() { w.whenReachable(from, to, do) })
	}
}

func (w *world) retryStalled() {
	for _, do := range w.stalled {
		w.after(w.jitter(second), nil, do)
	}
	w.stalled = nil
}

func (w *world) sendControl(n *node, addr string, msg *coordinator.Message) {
	from, to := n.member.host, w.byAddr[addr]
	if w.json {
		var err error
		msg, err = coordinator.Decode(msg.Encode(), w.partitions)
		if err != nil {
			w.failf("%v sent what cannot be decoded: %v", n, err)
		}
	}
	receiver := to.member
	deliver := func() {
		if w.Trace != nil {
			w.tracef("  %v hears %s", receiver.node, msg.Encode())
		}
		receiver.node.post(msg)
	}
	switch lost, repeated := w.noisy(), w.noisy(); {
	case !from.reaches(to):
		if receiver != nil && w.chance(0.1) { // it was in a socket's buffer
			w.whenReachable(from, to, func() { w.after(0, receiver, deliver) })
		}
	case receiver == nil:
		n.refusedBy(to)
	case lost:
	case repeated:
		w.after(w.jitter(5*second), receiver, deliver)
		fallthrough
	default:
		w.after(w.delay(), receiver, deliver)
	}
}

// socket is one end of a data link. It implements [replica.Conn].
type socket struct {
	link   replica.Link
	node   *node
	other  *socket
	closed bool
	// inbound is on its way here. A nil frame is the other end's close.
	inbound fifo.Queue[[]byte]
	lastAt  time.Duration
	// arrive is s.receive, made once.
	arrive func()
}

func newSocket(n *node, to *peer) *socket {
	s := &socket{node: n}
	s.link, s.arrive = replica.Link{Conn: s, Peer: to.Ordinal}, s.receive
	return s
}

func (s *socket) Closed() bool    { return s.closed }
func (s *socket) Congested() bool { return s.other.inbound.Len() >= s.node.window }

func (s *socket) Send(_ *call.Thread, head, body []byte) {
	w, to := s.node.world, s.other
	if s.closed {
		return
	}
	if w.noisy() {
		// A call that waits in line has no timeout, so it counts on TCP: an answer is lost only with its link.
		if (w.hasFeatures() || w.hasQueue()) && (head[0] == resultKind || head[0] == bounceKind) {
			w.after(0, s.node.member, s.close)
		}
		return
	}
	frame := slices.Concat(head, body)
	if w.ForgeBackups {
		frame = withoutRecords(frame)
	}
	to.expect(frame)
	if last := to.inbound.Len() - 1; last > 0 && w.noisy() {
		*to.inbound.At(last), *to.inbound.At(last - 1) = *to.inbound.At(last - 1), frame
	}
	if w.noisy() {
		w.after(w.jitter(second), nil, func() { to.expect(frame) })
	}
}

// The little that the network knows of the frames that it carries.
const (
	writeKind        = 3
	resultKind       = 11
	bounceKind       = 12
	frameHeaderBytes = 32
)

func withoutRecords(frame []byte) []byte {
	if frame[0] != writeKind {
		return frame
	}
	r := wire.NewReader(frame[frameHeaderBytes:])
	r.Bytes() // the map's name
	return frame[:len(frame)-len(r.Rest())]
}

func (s *socket) expect(frame []byte) {
	w := s.node.world
	s.inbound.Push(frame)
	s.lastAt = max(s.lastAt, w.now+w.delay())
	w.after(s.lastAt-w.now, s.node.member, s.arrive)
}

func (s *socket) receive() {
	w, m := s.node.world, s.node.member
	if from := s.other.node.member.host; !from.reaches(m.host) {
		w.whenReachable(from, m.host, func() { w.after(0, m, s.arrive) })
		return
	}
	if s.inbound.Len() == 0 {
		return
	}
	frame := s.inbound.Pop()
	if frame == nil {
		s.close()
		return
	}
	var msg replica.Message
	if err := msg.Decode(frame, &s.link, w.partitions, m.registry.Named); err != nil {
		w.failf("%v cannot decode a frame: %v", s.node, err)
	}
	if w.Trace != nil {
		w.tracef("  %v from #%d: %v", s.node, s.link.Peer, &msg)
	}
	m.slots[msg.Partition].Receive(&w.thread, &msg)
	if view := m.view; view != nil {
		w.stepOfMove(view.State, msg.Partition)
	}
}

// close loses what has not arrived here, except for a little that had been read.
func (s *socket) close() {
	if s.closed {
		return
	}
	s.closed = true
	s.loseInbound(s.node.rand.IntN(3))
	s.other.expect(nil)
	s.node.onClosed(s)
}

func (s *socket) loseInbound(keep int) {
	s.inbound.Filter(func(*[]byte) bool { keep--; return keep >= 0 })
}
