package wiretest

import (
	"bytes"
	"context"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/link"
)

// Relay passes TCP connections on to a member, as a port mapping would.
type Relay struct {
	stalled sync.RWMutex
	running sync.WaitGroup
	tb      testing.TB
}

// StartRelay listens at from. It discards the datagrams that are sent there.
func StartRelay(tb testing.TB, from, to string) *Relay {
	tb.Helper()
	listener, err := net.Listen("tcp", from)
	require.NoError(tb, err)
	datagrams, err := net.ListenPacket("udp", from)
	require.NoError(tb, err)
	r := &Relay{tb: tb}
	ctx, cancel := context.WithCancel(context.Background())
	tb.Cleanup(func() {
		cancel()
		listener.Close()
		datagrams.Close()
		r.running.Wait()
	})
	r.running.Go(func() {
		for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
			r.running.Go(func() { r.pass(ctx, in, to) })
		}
	})
	return r
}

// Stall holds up the data that other members send, until resume. Heartbeats still
// pass, so the member is slow and not suspect.
func (r *Relay) Stall() (resume func()) {
	r.stalled.Lock()
	resume = sync.OnceFunc(r.stalled.Unlock)
	r.tb.Cleanup(resume)
	return resume
}

func (r *Relay) pass(ctx context.Context, in net.Conn, to string) {
	defer in.Close()
	out, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	defer out.Close()
	defer context.AfterFunc(ctx, func() { in.Close() })()
	r.running.Go(func() {
		defer in.Close()
		_, _ = io.Copy(in, out) // either end may hang up
	})
	buf, isData := make([]byte, 64<<10), false
	for first := true; ; first = false {
		n, err := in.Read(buf)
		if first {
			isData = bytes.HasPrefix(buf[:n], []byte(link.Preamble)) && bytes.Contains(buf[:n], []byte(`"`+link.Data+`"`))
		}
		if err != nil || r.write(out, buf[:n], isData) != nil {
			return
		}
	}
}

func (r *Relay) write(out net.Conn, b []byte, isData bool) error {
	if isData {
		r.stalled.RLock()
		defer r.stalled.RUnlock()
	}
	_, err := out.Write(b)
	return err
}
