package link

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cobnut-grid/cobnut/netio"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	testTimeout = 30 * time.Second
	frameBytes  = 1 << 20
	goodHello   = `{"Version":1,"Cluster":"dev","Partitions":7,"Lane":"data"}`
)

func framed(content string) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(content))), content...)
}

// inbox takes one frame of each batch, and nothing of every third.
type inbox struct {
	frames chan string
	closed chan error
	offers int
}

func newInbox() *inbox { return &inbox{frames: make(chan string, 1000), closed: make(chan error, 1)} }

func (in *inbox) OnFrames(frames [][]byte) (int, error) {
	in.offers++
	if in.offers%3 == 0 {
		return 0, nil
	}
	in.frames <- string(frames[0])
	return 1, nil
}
func (*inbox) OnDrained()             {}
func (in *inbox) OnClose(cause error) { in.closed <- cause }

func receive[T any](t *testing.T, ch <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-ch:
	case <-time.After(testTimeout):
		t.Fatal("timed out")
	}
	return v
}

// afterPreamble does the port's job.
type afterPreamble struct {
	netio.Handler
	skipped int
}

func (a *afterPreamble) OnData(c *netio.Conn, in []byte) int {
	n := min(len(Preamble)-a.skipped, len(in))
	a.skipped += n
	return n + a.Handler.OnData(c, in[n:])
}

func listen(t *testing.T, accept func(*Conn, uuid.UUID) (Handler, error), options ...func(*Config)) (_ Config, addr string) {
	log := slog.New(slog.DiscardHandler)
	network, err := netio.Start(netio.Config{ReadLoops: 1, WriteLoops: 1, Logger: log})
	require.NoError(t, err)
	t.Cleanup(func() { network.Stop(t.Context()) })
	cfg := Config{Terms: Terms{Version: Version, Cluster: "dev", Partitions: 7}, Network: network, FrameBytes: frameBytes, Accept: accept, Logger: log}
	for _, option := range options {
		option(&cfg)
	}
	listener, err := network.Listen(netip.MustParseAddrPort("127.0.0.1:0"), func(c *netio.Conn) netio.Handler {
		return &afterPreamble{Handler: cfg.Open(c, func() {})}
	})
	require.NoError(t, err)
	return cfg, listener.Addr().String()
}

func dial(ctx context.Context, cfg Config, addr string) (*Conn, error) {
	return cfg.Dial(ctx, addr, Data, uuid.UUID{1}, uuid.UUID{2}, func(*Conn) Handler { return newInbox() })
}

func TestFramesArriveWholeAndInOrderAtASlowHandler(t *testing.T) {
	in := newInbox()
	cfg, addr := listen(t, func(c *Conn, to uuid.UUID) (Handler, error) {
		if c.Purpose != Data || c.Peer != (uuid.UUID{1}) || to != (uuid.UUID{2}) {
			return nil, errors.New("the hello was misread")
		}
		return in, nil
	})
	c, err := dial(t.Context(), cfg, addr)
	require.NoError(t, err)
	var sent []string
	for i := range 2 * batchFrames {
		sent = append(sent, strings.Repeat(string(rune('0'+i)), 1+i*i*i))
	}
	sent = append(sent, strings.Repeat("x", frameBytes))
	for _, frame := range sent {
		c.Write([]byte(frame[:1]), []byte(frame[1:]))
	}
	for i, frame := range sent {
		require.True(t, frame == receive(t, in.frames), "frame %d", i)
	}
	c.Write(make([]byte, frameBytes+1))
	require.ErrorContains(t, receive(t, in.closed), "1048577 bytes, and the limit is 1048576")
	require.Eventually(t, c.Closed, testTimeout, time.Millisecond)
}

func TestRefusalsSayWhy(t *testing.T) {
	cfg, addr := listen(t, func(*Conn, uuid.UUID) (Handler, error) { return nil, errors.New("not today") })
	for terms, want := range map[Terms]string{
		cfg.Terms: "not today",
		{Version: Version, Cluster: "orchard", Partitions: 7}: `its cluster name is "dev" and this member's is "orchard"`,
		{Version: Version, Cluster: "dev", Partitions: 9}:     "its partition count is 7 and this member's is 9",
		{Version: 99, Cluster: "dev", Partitions: 7}:          "its member protocol version is 1 and this member's is 99",
	} {
		cfg.Terms = terms
		_, err := dial(t.Context(), cfg, addr)
		require.EqualError(t, err, want)
	}
}

func TestBadHelloEndsTheConnection(t *testing.T) {
	_, addr := listen(t, func(*Conn, uuid.UUID) (Handler, error) {
		t.Error("a bad hello was accepted")
		return newInbox(), nil
	})
	for _, hello := range [][]byte{
		framed(""), framed("{"), framed("null"), framed(strings.Replace(goodHello, "data", "side", 1)), framed(goodHello + strings.Repeat(" ", helloBytes)),
	} {
		conn, err := net.Dial("tcp", addr)
		require.NoError(t, err)
		require.NoError(t, conn.SetDeadline(time.Now().Add(testTimeout)))
		_, err = conn.Write(slices.Concat([]byte(Preamble), hello, framed("more")))
		require.NoError(t, err)
		_, err = io.ReadAll(conn)
		require.NoError(t, err, "%.70q", hello)
		conn.Close()
	}
}

func TestDialGivesUpOnASilentListener(t *testing.T) {
	cfg, _ := listen(t, nil)
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer silent.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err = dial(ctx, cfg, silent.Addr().String())
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

// FuzzSplit checks that frames do not depend on where the input was cut, that they
// account for every byte up to the first bad or unfinished one, and that any is safe as a hello.
func FuzzSplit(f *testing.F) {
	const limit = 100
	f.Add(slices.Concat(framed(goodHello), framed("a"), framed("bc"), framed("d")[:3]), uint8(3))
	f.Add(slices.Concat(framed("a"), framed(""), framed("b")), uint8(0))
	f.Add(slices.Concat(framed(strings.Repeat("x", limit)), framed(strings.Repeat("x", limit+1))), uint8(200))
	f.Add([]byte{0xff, 0xff, 0xff, 0xff}, uint8(1))
	f.Fuzz(func(t *testing.T, in []byte, cut uint8) {
		again := []byte{}
		var err error
		for arrived, stuck := 0, false; err == nil && (!stuck || arrived < len(in)); {
			arrived = min(len(in), arrived+1+int(cut))
			var frames [][]byte
			frames, err = split(make([][]byte, 0, 2), in[len(again):arrived], limit)
			for _, frame := range frames {
				require.True(t, len(frame) > 0 && len(frame) <= limit)
				again = append(again, framed(string(frame))...)
				_, _ = new(Config).parseHello(frame) // it must not panic
			}
			stuck = len(frames) == 0
		}
		rest, ok := bytes.CutPrefix(in, again)
		require.True(t, ok)
		if len(rest) < lengthBytes {
			require.NoError(t, err)
			return
		}
		announced := int(binary.LittleEndian.Uint32(rest))
		require.Equal(t, announced == 0 || announced > limit, err != nil)
		require.True(t, err != nil || len(rest) < lengthBytes+announced, "a whole frame was left")
	})
}
