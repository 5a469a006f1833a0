package netio

import (
	"bytes"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// holdEach takes one byte at a time as a request in flight.
func holdEach(taken *atomic.Int64) onData {
	return func(c *Conn, in []byte) (consumed int) {
		for ; consumed < len(in) && !c.Spent(); consumed++ {
			c.Hold(1)
		}
		taken.Add(int64(consumed))
		return consumed
	}
}

// wholeMessages answers each message of size bytes with "ok".
func wholeMessages(size int) onData {
	return func(c *Conn, in []byte) (consumed int) {
		for ; len(in)-consumed >= size && !c.Spent(); consumed += size {
			c.Queue([]byte("ok"))
		}
		c.Flush()
		return consumed
	}
}

func TestHeldBytesPauseAndResumeReading(t *testing.T) {
	var taken atomic.Int64
	client, p := serve(t, Config{ConnBudgetBytes: 10}, holdEach(&taken)).connect()
	hasTaken := func(n int64) func() bool { return func() bool { return taken.Load() == n } }
	send(t, client, string(make([]byte, 100)))
	eventually(t, hasTaken(10))
	p.Release(3)
	eventually(t, hasTaken(13))
	p.Unmeter()
	eventually(t, hasTaken(100))
	send(t, client, "x")
	eventually(t, hasTaken(101))
	assert.False(t, p.Spent())
}

func TestBudgetFreedBeforeTheHandlerReturnsStillResumes(t *testing.T) {
	client, _ := serve(t, Config{ConnBudgetBytes: 1, WriteThrough: true}, func(c *Conn, in []byte) (consumed int) {
		for ; consumed < len(in) && !c.Spent(); consumed++ {
			c.Queue(in[consumed : consumed+1])
		}
		c.Flush()
		return consumed
	}).connect()
	roundTrip(t, client)
}

func TestClientThatNeverReadsCostsItsBudget(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		config.ConnBudgetBytes, config.ReadLoops, config.WriteLoops = 256<<10, 1, 1
		s := serve(t, config, echo)
		client, p := s.connect()
		written := flood(t, client, p.spent)
		assert.LessOrEqual(t, p.QueuedBytes(), 256<<10+maxReadBytes)

		other, _ := s.connect()
		roundTrip(t, other)
		_, err := io.CopyN(io.Discard, client, int64(written))
		require.NoError(t, err)
		roundTrip(t, client)
	})
}

func TestPausedConnectionNoticesThatItsPeerIsGone(t *testing.T) {
	for name, handle := range map[string]onData{
		"budget": holdEach(new(atomic.Int64)),
		"retry":  func(c *Conn, _ []byte) int { c.Retry(); return 0 },
	} {
		t.Run(name, func(t *testing.T) {
			s := serveWith(t, Config{ConnBudgetBytes: 1}, shortTimeouts(), handle)
			paused := func() (*net.TCPConn, *peer) {
				client, p := s.connect()
				send(t, client, "abc")
				eventually(t, func() bool { return p.received.Load() > 0 })
				send(t, client, "unread")
				return client, p
			}
			client, p := paused()
			reset(t, client)
			assert.ErrorIs(t, await(t, p.closed), syscall.ECONNRESET)

			client, p = paused()
			require.NoError(t, client.Close())
			assert.Equal(t, io.EOF, await(t, p.closed))
		})
	}
}

func TestTotalBudgetPausesTheLargeUserOnly(t *testing.T) {
	const total = 1 << 20
	s := serve(t, Config{TotalBudgetBytes: total, WriteThrough: true}, echo)
	small, _ := s.connect()
	large, p := s.connect()
	written := flood(t, large, p.spent)
	assert.LessOrEqual(t, p.QueuedBytes(), total+chunkBytes+maxReadBytes)
	roundTrip(t, small)
	_, err := io.CopyN(io.Discard, large, int64(written))
	require.NoError(t, err)
	eventually(t, func() bool { return s.budget.used.Load() == 0 })
}

func TestTotalBudgetResumesWhenAnotherConnectionLetsGo(t *testing.T) {
	s := serve(t, Config{TotalBudgetBytes: 1 << 20}, echo)
	_, hog := s.connect()
	client, p := s.connect()
	hog.Hold(1 << 20)
	p.Hold(600 << 10)
	send(t, client, "ping")
	eventually(t, p.watching.Load)
	assert.Zero(t, p.sent.Load())
	hog.Close(nil)
	expect(t, client, "ping")
}

func TestHalfReadMessagesTakeTurnsUnderTheTotal(t *testing.T) {
	const total, size, clients = 256 << 10, 1 << 20, 16
	var peak atomic.Int64
	s := serve(t, Config{TotalBudgetBytes: total, ReadLoops: 1}, func(c *Conn, in []byte) int {
		peak.Store(max(peak.Load(), c.budget.used.Load()))
		return wholeMessages(size)(c, in)
	})
	var running sync.WaitGroup
	for range clients {
		client, _ := s.connect()
		running.Go(func() {
			_, err := client.Write(make([]byte, 2*size))
			assert.NoError(t, err)
			_, err = io.ReadFull(client, make([]byte, len("okok")))
			assert.NoError(t, err)
		})
	}
	running.Wait()
	assert.Greater(t, peak.Load(), int64(total))
	assert.LessOrEqual(t, peak.Load(), int64(2*total+2*size+clients*2*scratchBytes))
}

func TestStalledMessageIsClosedWhenItBlocksAnother(t *testing.T) {
	const size = 1 << 20
	s := serveWith(t, Config{TotalBudgetBytes: 128 << 10}, shortTimeouts(), wholeMessages(size))
	staller, stalled := s.connect()
	send(t, staller, string(make([]byte, size/2)))
	eventually(t, func() bool { return stalled.received.Load() == size/2 })

	client, _ := s.connect()
	send(t, client, string(make([]byte, size)))
	expect(t, client, "ok")
	assert.Equal(t, errStalled, await(t, stalled.closed))
}

// keepsMessages consumes all input, and keeps each 'k' until it has size of
// them, which it answers with "ok". Any other byte is a message by itself.
func keepsMessages(size int) onData {
	return func(c *Conn, in []byte) int {
		kept := c.kept + bytes.Count(in, []byte("k"))
		for ; kept >= size; kept -= size {
			c.SetKeptInput(0)
			c.Queue([]byte("ok"))
		}
		c.SetKeptInput(kept)
		c.Flush()
		return len(in)
	}
}

func TestKeptMessagesTakeTurnsUnderTheTotal(t *testing.T) {
	const total, size, clients = 256 << 10, 1 << 20, 16
	var peak atomic.Int64
	s := serve(t, Config{TotalBudgetBytes: total, ConnBudgetBytes: size / 16, ReadLoops: 1}, func(c *Conn, in []byte) int {
		peak.Store(max(peak.Load(), c.budget.used.Load()))
		return keepsMessages(size)(c, in)
	})
	interleaved := bytes.Repeat([]byte("k."), 2*size)
	var running sync.WaitGroup
	for range clients {
		client, _ := s.connect()
		running.Go(func() {
			_, err := client.Write(interleaved)
			assert.NoError(t, err)
			_, err = io.ReadFull(client, make([]byte, len("okok")))
			assert.NoError(t, err)
		})
	}
	running.Wait()
	assert.Greater(t, peak.Load(), int64(total))
	assert.LessOrEqual(t, peak.Load(), int64(2*total+size+clients*2*scratchBytes))
	eventually(t, func() bool { return s.budget.used.Load() == 0 })
}

func TestOtherInputDoesNotExcuseAStalledKeptMessage(t *testing.T) {
	const size = 1 << 20
	s := serveWith(t, Config{TotalBudgetBytes: 128 << 10}, shortTimeouts(), keepsMessages(size))
	staller, stalled := s.connect()
	send(t, staller, strings.Repeat("k", size/2))
	eventually(t, func() bool { return s.budget.used.Load() == size/2 })
	var chatting sync.WaitGroup
	defer chatting.Wait()
	defer staller.Close()
	chatting.Go(func() {
		for err, chatter := error(nil), make([]byte, scratchBytes); err == nil; {
			_, err = staller.Write(chatter)
		}
	})

	client, _ := s.connect()
	send(t, client, strings.Repeat("k", size))
	expect(t, client, "ok")
	assert.Equal(t, errStalled, await(t, stalled.closed))
	eventually(t, func() bool { return s.budget.used.Load() == 0 })
}

func TestPoolKeepsABoundedAmount(t *testing.T) {
	var p pool
	for size := 1; size <= 4<<maxPooledShift; size *= 2 {
		var taken []*buffer
		for range 1 + 5<<20/max(size, 512) {
			taken = append(taken, p.get(size))
		}
		for _, b := range taken {
			p.put(b)
		}
	}
	kept := 0
	for _, list := range p.sizes {
		for b := list.free; b != nil; b = b.next {
			kept += cap(b.data)
		}
	}
	assert.Greater(t, kept, keptChunkBytes)
	assert.LessOrEqual(t, kept, 13<<20)
}
