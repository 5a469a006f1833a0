package port

import (
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"sync"

	"github.com/cobnut-grid/cobnut/netio"
)

// Streams is a [net.Listener] for a protocol that wants ordinary connections.
// Its route takes them out of the event loops.
type Streams struct {
	limit   int
	waiting chan net.Conn // sent to under mu

	mu     sync.Mutex
	open   []*stream // the oldest first
	closed chan struct{}
}

// NewStreams returns a listener that has at most limit connections open. One more
// closes the oldest: these protocols' exchanges are brief, so that one is likely
// to be stuck, and must not keep a health probe out.
func NewStreams(limit int) *Streams {
	return &Streams{limit: limit, waiting: make(chan net.Conn, limit), closed: make(chan struct{})}
}

// Open is a [Route]'s Open. Whoever accepts the connection must time it out.
func (s *Streams) Open(*netio.Conn, func()) netio.Handler { return detacher{s} }

// Accept returns the next connection, starting with the bytes already read.
func (s *Streams) Accept() (net.Conn, error) {
	select {
	case conn := <-s.waiting:
		return conn, nil
	case <-s.closed:
		return nil, net.ErrClosed
	}
}

// Close closes the connections that nobody has accepted, and refuses later ones.
func (s *Streams) Close() error {
	s.mu.Lock()
	if !s.isClosed() {
		close(s.closed)
	}
	s.mu.Unlock()
	for {
		select {
		case conn := <-s.waiting:
			conn.Close()
		default:
			return nil
		}
	}
}

// Addr is unknown: the port belongs to the event loops.
func (*Streams) Addr() net.Addr { return &net.TCPAddr{} }

func (s *Streams) isClosed() bool {
	select {
	case <-s.closed:
		return true
	default:
		return false
	}
}

var errBacklog = errors.New("too many connections of this protocol wait to be accepted")

// detach returns the stream that has lost its place, if any.
func (s *Streams) detach(conn *netio.Conn, read []byte) (evicted *stream, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.isClosed():
		return nil, net.ErrClosed
	case len(s.waiting) == cap(s.waiting):
		return nil, errBacklog
	}
	plain, err := conn.Detach()
	if err != nil {
		return nil, err
	}
	if len(s.open) == s.limit {
		evicted = s.open[0]
		s.open = slices.Delete(s.open, 0, 1)
	}
	added := &stream{Conn: plain, input: io.MultiReader(bytes.NewReader(bytes.Clone(read)), plain), streams: s}
	s.open = append(s.open, added)
	s.waiting <- added
	return evicted, nil
}

func (s *Streams) forget(closed *stream) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(s.open, closed); i >= 0 {
		s.open = slices.Delete(s.open, i, i+1)
	}
}

type detacher struct{ streams *Streams }

func (d detacher) OnData(conn *netio.Conn, in []byte) int {
	switch evicted, err := d.streams.detach(conn, in); {
	case err != nil:
		conn.Close(err)
	case evicted != nil:
		evicted.Conn.Close()
	}
	return len(in)
}

func (detacher) OnClose(*netio.Conn, error) {}

type stream struct {
	net.Conn
	input   io.Reader
	streams *Streams
}

func (s *stream) Read(p []byte) (int, error) { return s.input.Read(p) }

func (s *stream) Close() error {
	s.streams.forget(s)
	return s.Conn.Close()
}
