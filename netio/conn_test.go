package netio

import (
	"bytes"
	"errors"
	"io"
	"net"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var errTest = errors.New("test cause")

func TestEchoReturnsEveryByteAfterHalfClose(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		client, p := serve(t, config, echo).connect()
		checkEcho(t, client, 1, 8<<20)
		assert.Equal(t, io.EOF, await(t, p.closed))
	})
}

func TestWriteThroughBypassesTheWriteLoop(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		client, p := serve(t, config, echo).connect()
		roundTrip(t, client)
		require.NoError(t, client.Close())
		assert.Equal(t, io.EOF, await(t, p.closed))
		assert.EqualValues(t, 4, p.sent.Load())
		assert.Equal(t, config.WriteThrough, p.sentByLoop.Load() == 0)
	})
}

func TestRequestsAllocateNothing(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		config.TotalBudgetBytes = 1 << 30
		client, _ := serve(t, config, func(c *Conn, in []byte) int {
			if len(in) < 8 {
				return 0
			}
			var header [4]byte // must stay on the stack
			c.Hold(8)
			c.Queue(header[:], in[4:8])
			c.Release(8)
			c.Flush()
			return 8
		}).connect()
		send(t, client, "x") // every read now ends in a leftover
		message := make([]byte, 8)
		var err error
		assert.Zero(t, testing.AllocsPerRun(300, func() { err = errors.Join(err, pingPong(client, message, 1)) }))
		assert.NoError(t, err)
	})
}

func TestConcurrentQueuesStayWholeAndInOrder(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		const senders, units, bodyBytes = 4, 2000, 700
		client, p := serve(t, config, discard).connect()
		var running sync.WaitGroup
		defer running.Wait()
		for sender := range byte(senders) {
			running.Go(func() {
				for i := range units {
					p.Queue([]byte{sender, byte(i)}, nil, bytes.Repeat([]byte{sender}, bodyBytes))
					p.Flush()
				}
			})
		}
		var next [senders]byte
		unit := make([]byte, 2+bodyBytes)
		for range senders * units {
			_, err := io.ReadFull(client, unit)
			require.NoError(t, err)
			require.Equal(t, next[unit[0]], unit[1])
			require.Equal(t, bodyBytes, bytes.Count(unit[2:], unit[:1]))
			next[unit[0]]++
		}
	})
}

func TestLargeMessageIsGatheredInLinearSpaceAndGivenBack(t *testing.T) {
	message := noise(2, 32<<20)
	intact := make(chan bool, 1)
	s := serve(t, Config{TotalBudgetBytes: 1 << 30}, func(_ *Conn, in []byte) int {
		if len(in) < len(message) {
			return 0
		}
		intact <- bytes.Equal(in, message)
		return len(in)
	})
	client, _ := s.connect()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := client.Write(message)
	require.NoError(t, err)
	assert.True(t, await(t, intact))
	runtime.ReadMemStats(&after)
	assert.Less(t, int(after.TotalAlloc-before.TotalAlloc), 5*len(message))
	eventually(t, func() bool { return s.budget.used.Load() == 0 })
}

func TestRetryOffersAgainWithoutNewInput(t *testing.T) {
	offers := make(chan string, 4)
	client, _ := serve(t, Config{}, func(c *Conn, in []byte) int {
		offers <- string(in)
		if len(in) > 0 {
			c.Retry()
		}
		return min(len(in), 1)
	}).connect()
	for range 2 {
		send(t, client, "abc")
		for _, want := range []string{"abc", "bc", "c", ""} {
			assert.Equal(t, want, await(t, offers))
		}
	}
}

func TestBusyConnectionDoesNotStarveItsLoop(t *testing.T) {
	s := serve(t, Config{ReadLoops: 1, WriteLoops: 1}, echo)
	busy, p := s.connect()
	var running sync.WaitGroup
	running.Go(func() { _, _ = io.Copy(io.Discard, busy) })
	running.Go(func() {
		for block, err := make([]byte, 1<<20), error(nil); err == nil; {
			_, err = busy.Write(block)
		}
	})
	eventually(t, func() bool { return p.received.Load() > 1<<20 })
	quiet, _ := s.connect()
	for range 20 {
		roundTrip(t, quiet)
	}
	assert.NoError(t, busy.Close())
	running.Wait()
}

type panicsOnClose struct{ Handler }

func (panicsOnClose) OnClose(*Conn, error) { panic("in OnClose") }

func TestFaultyHandlerClosesItsConnectionAlone(t *testing.T) {
	s := serve(t, Config{ReadLoops: 1}, func(c *Conn, in []byte) int {
		switch in[0] {
		case '!':
			panic("boom")
		case '+':
			return 2
		}
		return echo(c, in)
	})
	healthy, _ := s.connect()
	for input, cause := range map[string]string{"!": "boom", "+": "consumed 2 of 1"} {
		client, p := s.connect()
		send(t, client, input)
		assert.ErrorContains(t, await(t, p.closed), cause)
		assert.Contains(t, s.log.String(), cause)
	}
	for _, open := range []func(*Conn) Handler{
		func(*Conn) Handler { panic("in open") },
		func(*Conn) Handler { return nil },
		func(c *Conn) Handler { c.Close(nil); return panicsOnClose{} },
	} {
		listener, err := s.Listen(anyPort, open)
		require.NoError(t, err)
		_, err = dial(t, listener.Addr()).Read(make([]byte, 1))
		assert.Equal(t, io.EOF, err)
	}
	roundTrip(t, healthy)
}

func TestDetachHandsOverTheSocket(t *testing.T) {
	detached := make(chan net.Conn, 1)
	client, p := serve(t, Config{WriteThrough: true}, func(c *Conn, _ []byte) int {
		c.Queue([]byte("first"))
		_, err := c.Detach()
		assert.ErrorContains(t, err, "output is waiting")
		c.Flush()
		conn, err := c.Detach()
		assert.NoError(t, err)
		detached <- conn
		return 0
	}).connect()
	send(t, client, "GET")
	conn := await(t, detached)
	assert.Equal(t, ErrDetached, await(t, p.closed))
	send(t, client, "more")
	expect(t, conn, "more")
	send(t, conn, "second")
	require.NoError(t, conn.Close())
	all, err := io.ReadAll(client)
	require.NoError(t, err)
	assert.Equal(t, "firstsecond", string(all))
}

func TestHalfClosedPeerGetsRepliesToHeldRequests(t *testing.T) {
	client, p := serve(t, Config{WriteThrough: true}, func(c *Conn, in []byte) int {
		c.Hold(len(in))
		return len(in)
	}).connect()
	send(t, client, "ask")
	require.NoError(t, client.CloseWrite())
	eventually(t, p.watching.Load)
	p.Queue([]byte("answer"))
	p.Release(3)
	p.Flush()
	all, err := io.ReadAll(client)
	require.NoError(t, err)
	assert.Equal(t, "answer", string(all))
	assert.Equal(t, io.EOF, await(t, p.closed))
}

func TestCloseAfterFlushDeliversDespiteUnreadInput(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		lastOutput := noise(3, 8<<20)
		client, p := serve(t, config, func(c *Conn, _ []byte) int {
			c.Queue(lastOutput)
			c.CloseAfterFlush(errTest)
			return 0
		}).connect()
		_, err := client.Write(make([]byte, 16<<20))
		require.NoError(t, err)
		all, err := io.ReadAll(client)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(lastOutput, all))
		assert.Equal(t, errTest, await(t, p.closed), "although the client never closes")
	})
}

func shortTimeouts() timeouts {
	return timeouts{linger: 50 * time.Millisecond, quiet: 10 * time.Millisecond, stall: 300 * time.Millisecond, unanswered: waitTimeout}
}

func TestLingeringIsBounded(t *testing.T) {
	s := serveWith(t, Config{}, shortTimeouts(), discard)

	_, deaf := s.connect()
	deaf.Queue(make([]byte, 16<<20))
	deaf.CloseAfterFlush(errTest)
	assert.Equal(t, errTest, await(t, deaf.closed))

	client, neverAnswered := s.connect()
	neverAnswered.Hold(1)
	require.NoError(t, client.Close())
	assert.Equal(t, io.EOF, await(t, neverAnswered.closed))
}

func TestCloseDropsOutputAndLaterCallsAreHarmless(t *testing.T) {
	s := serve(t, Config{TotalBudgetBytes: 1 << 30}, discard)
	_, p := s.connect()
	p.Hold(1 << 20)
	p.Queue(make([]byte, 16<<20))
	p.Flush()
	eventually(t, func() bool { return p.sent.Load() > 0 })
	p.Close(errTest)
	p.Close(io.ErrNoProgress)
	assert.Equal(t, errTest, await(t, p.closed))

	p.Release(1 << 20)
	p.Hold(1 << 30)
	p.Queue([]byte("late"))
	p.Flush()
	p.Unmeter()
	p.CloseAfterFlush(nil)
	assert.Zero(t, p.QueuedBytes())
	assert.Zero(t, s.budget.used.Load())
}

func TestResetIsTheCause(t *testing.T) {
	client, p := serve(t, Config{}, discard).connect()
	reset(t, client)
	assert.ErrorIs(t, await(t, p.closed), syscall.ECONNRESET)
}

// Each connection is written to while it closes and while its successors take
// its descriptor's number. No client may see a byte that was meant for another.
func TestReusedDescriptorsGetNoStrayOutput(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		s := serve(t, config, discard)
		var running sync.WaitGroup
		defer running.Wait()
		for mark := range byte(200) {
			client, p := s.connect()
			running.Go(func() {
				for range 300 {
					p.Queue([]byte{mark})
					p.Flush()
					runtime.Gosched()
				}
			})
			expect(t, client, string([]byte{mark}))
			p.Close(nil)
			rest, err := io.ReadAll(client)
			require.NoError(t, err)
			require.Equal(t, len(rest), bytes.Count(rest, []byte{mark}))
			require.NoError(t, client.Close())
		}
	})
}

func TestFlushSetFlushesEachConnectionOnce(t *testing.T) {
	s := serve(t, Config{WriteThrough: true}, discard)
	clients, peers := make([]net.Conn, 2*flushSetScanned), make([]*peer, 2*flushSetScanned)
	for i := range clients {
		clients[i], peers[i] = s.connect()
	}
	var set FlushSet
	for range 2 {
		for range 3 {
			for _, p := range peers {
				p.Queue([]byte("x"))
				set.Add(p.Conn)
				set.Add(p.Conn)
			}
		}
		assert.Len(t, set.conns, len(peers))
		set.Flush()
		for _, client := range clients {
			expect(t, client, "xxx")
		}
	}
}
