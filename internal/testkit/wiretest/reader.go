package wiretest

import (
	"net"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// reader cuts a connection's input into messages.
type reader struct {
	conn     net.Conn
	splitter protocol.Splitter
	buf      []byte
	start    int // buf[start:] is not yet consumed
}

func newReader(conn net.Conn) reader {
	const largestMessageBytes = 1 << 30
	return reader{conn: conn, splitter: protocol.Splitter{MaxMessageBytes: largestMessageBytes, AllowFragments: true}}
}

// next returns a view that is valid until the following call.
func (r *reader) next() (protocol.Message, error) {
	for {
		m, consumed, err := r.splitter.Next(r.buf[r.start:])
		r.start += consumed
		if m != nil || err != nil {
			return m, err
		}
		if consumed == 0 {
			if err := r.fill(); err != nil {
				return nil, err
			}
		}
	}
}

func (r *reader) fill() error {
	const leastRoomBytes = 32 << 10
	if r.start > 0 {
		r.buf, r.start = r.buf[:copy(r.buf, r.buf[r.start:])], 0
	}
	r.buf = slices.Grow(r.buf, leastRoomBytes)
	n, err := r.conn.Read(r.buf[len(r.buf):cap(r.buf)])
	r.buf = r.buf[:len(r.buf)+n]
	return err
}
