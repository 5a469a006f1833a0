package port

import (
	"bytes"
	"errors"
	"io"
	"net"
	"sync"

	"github.com/cobnut-grid/cobnut/netio"
)

// Streams is a [net.Listener] for a protocol that wants ordinary connections.
// Its route takes them out of the event loops.
type Streams struct {
	slots   chan struct{} // one token for each open connection
	waiting chan net.Conn // never full: it has room for every slot

	mu     sync.Mutex
	closed chan struct{}
}

// NewStreams returns a listener that has at most limit connections open.
func NewStreams(limit int) *Streams {
	return &Streams{slots: make(chan struct{}, limit), waiting: make(chan net.Conn, limit), closed: make(chan struct{})}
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
	defer s.mu.Unlock()
	if !s.isClosed() {
		close(s.closed)
	}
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

var errNoSlot = errors.New("too many connections of this protocol")

func (s *Streams) detach(conn *netio.Conn, read []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isClosed() {
		return net.ErrClosed
	}
	select {
	case s.slots <- struct{}{}:
	default:
		return errNoSlot
	}
	plain, err := conn.Detach()
	if err != nil {
		<-s.slots
		return err
	}
	s.waiting <- &stream{
		Conn:    plain,
		input:   io.MultiReader(bytes.NewReader(bytes.Clone(read)), plain),
		release: sync.OnceFunc(func() { <-s.slots }),
	}
	return nil
}

type detacher struct{ streams *Streams }

func (d detacher) OnData(conn *netio.Conn, in []byte) int {
	if err := d.streams.detach(conn, in); err != nil {
		conn.Close(err)
	}
	return len(in)
}

func (detacher) OnClose(*netio.Conn, error) {}

type stream struct {
	net.Conn
	input   io.Reader
	release func()
}

func (s *stream) Read(p []byte) (int, error) { return s.input.Read(p) }

func (s *stream) Close() error {
	s.release()
	return s.Conn.Close()
}
