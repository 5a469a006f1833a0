package netio

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
)

func openEcho(c *Conn) Handler { return &peer{Conn: c, onData: echo, closed: make(chan error, 1)} }

func descriptors(t *testing.T) int {
	entries, err := os.ReadDir("/proc/self/fd")
	require.NoError(t, err)
	return len(entries)
}

// threadStatus returns one field of the /proc status of each loop that has a thread.
func threadStatus(field string) map[string]string {
	pattern := regexp.MustCompile(`(?ms)^Name:\s+(cob-\S+).*^` + field + `:\s+(\S+)`)
	paths, _ := filepath.Glob("/proc/self/task/*/status")
	values := map[string]string{}
	for _, path := range paths {
		status, _ := os.ReadFile(path) // a thread may end meanwhile
		if match := pattern.FindSubmatch(status); match != nil {
			values[string(match[1])] = string(match[2])
		}
	}
	return values
}

func allowedCPU(t *testing.T) (string, affinity.List) {
	var mask unix.CPUSet
	require.NoError(t, unix.SchedGetaffinity(0, &mask))
	cpu := 0
	for !mask.IsSet(cpu) {
		cpu++
	}
	list, err := affinity.Parse(fmt.Sprint(cpu))
	require.NoError(t, err)
	return fmt.Sprint(cpu), list
}

func TestBadConfigIsNamed(t *testing.T) {
	_, err := Start(Config{MaxConns: -1})
	assert.ErrorContains(t, err, "MaxConns is -1")
	_, err = Start(Config{Idle: opthread.Spin + 1})
	assert.ErrorContains(t, err, "unknown idle strategy")
	absent, err := affinity.Parse("1000")
	require.NoError(t, err)
	_, err = Start(Config{WriteAffinity: absent})
	assert.ErrorContains(t, err, "write affinity")
}

func TestLoopsAreReportedAndLabelled(t *testing.T) {
	s := serve(t, Config{ReadLoops: 2, WriteLoops: 1}, echo)
	client, _ := s.connect()
	roundTrip(t, client)
	want := []LoopInfo{
		{Name: "cob-accept"},
		{Name: "cob-read-0", Conns: 1, Bytes: 4},
		{Name: "cob-read-1"},
		{Name: "cob-write-0", Conns: 1, Bytes: 4},
	}
	eventually(t, func() bool { return assert.ObjectsAreEqual(want, s.Loops()) })
	assert.Equal(t, 2, s.ReadLoops())

	var profile bytes.Buffer
	require.NoError(t, pprof.Lookup("goroutine").WriteTo(&profile, 1))
	assert.Contains(t, profile.String(), `"loop":"cob-read-0"`)
	assert.Contains(t, threadStatus("Pid"), "cob-accept")
	assert.NotContains(t, threadStatus("Pid"), "cob-read-0")
}

func TestConnectionsGoToNoMoreLoopsThanCoresUnlessTheCountIsGiven(t *testing.T) {
	loopsInUse := func(config Config) (inUse int) {
		s := serve(t, config, echo)
		for range 2 * s.ReadLoops() {
			client, _ := s.connect()
			roundTrip(t, client)
		}
		for _, loop := range s.Loops() {
			if strings.HasPrefix(loop.Name, "cob-read") && loop.Conns > 0 {
				inUse++
			}
		}
		return inUse
	}
	assert.Equal(t, min(3, affinity.Cores()), loopsInUse(Config{}))
	assert.Equal(t, affinity.Cores()+1, loopsInUse(Config{ReadLoops: affinity.Cores() + 1}))
}

func TestPinnedLoops(t *testing.T) { bothWaits(t, testPinnedLoops) }

func testPinnedLoops(t *testing.T) {
	cpu, list := allowedCPU(t)
	for _, idle := range []opthread.IdleStrategy{opthread.Park, opthread.Backoff, opthread.Spin} {
		t.Run(idle.String(), func(t *testing.T) {
			s := serve(t, Config{ReadLoops: 5, ReadAffinity: list, WriteAffinity: list, Idle: idle}, echo)
			assert.Equal(t, 1, s.ReadLoops())
			masks := threadStatus("Cpus_allowed_list")
			assert.Equal(t, cpu, masks["cob-read-0"])
			assert.Equal(t, cpu, masks["cob-write-0"])

			client, _ := s.connect()
			for range 3 {
				roundTrip(t, client)
				want := "S"
				if idle == opthread.Spin {
					want = "R"
				}
				eventually(t, func() bool {
					states := threadStatus("State")
					return states["cob-read-0"] == want && states["cob-write-0"] == want
				})
			}
			checkEcho(t, client, 5, 1<<20)
			s.Stop(ended())
			eventually(t, func() bool { return len(threadStatus("Pid")) == 0 })
		})
	}
}

// awaitStillness waits until no loop's thread has woken for a whole window.
func awaitStillness(t *testing.T) {
	var last map[string]string
	require.Eventually(t, func() bool {
		before := last
		last = threadStatus("voluntary_ctxt_switches")
		for _, state := range threadStatus("State") {
			if state != "S" {
				return false
			}
		}
		return assert.ObjectsAreEqual(before, last)
	}, waitTimeout, 200*time.Millisecond)
}

func TestIdleAndPausedConnectionsWakeNoLoop(t *testing.T) {
	bothWaits(t, testIdleAndPausedConnectionsWakeNoLoop)
}

func testIdleAndPausedConnectionsWakeNoLoop(t *testing.T) {
	_, list := allowedCPU(t)
	s := serve(t, Config{ReadAffinity: list, WriteAffinity: list, ConnBudgetBytes: 64 << 10}, echo)
	idle, _ := s.connect()
	roundTrip(t, idle)
	deaf, p := s.connect()
	flood(t, deaf, p.spent)
	awaitStillness(t)
}

func TestIdleConnectionsHoldNoBuffers(t *testing.T) {
	s := serve(t, Config{TotalBudgetBytes: 1 << 30, WriteThrough: true}, wholeMessages(2))
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	const conns = 300
	before := heap()
	for range conns {
		client, _ := s.connect()
		send(t, client, "abc")
		expect(t, client, "ok")
		send(t, client, "d")
		expect(t, client, "ok")
	}
	eventually(t, func() bool { return s.budget.used.Load() == 0 })
	assert.Less(t, (heap()-before)/conns, 4<<10, "bytes for both ends")
}

func TestListenAndDial(t *testing.T) {
	for _, c := range []struct{ listen, dial string }{
		{"127.0.0.1:0", "127.0.0.1"},
		{"[::1]:0", "::1"},
	} {
		t.Run(c.dial, func(t *testing.T) {
			if probe, err := net.Listen("tcp", c.listen); err != nil {
				t.Skip(err)
			} else {
				require.NoError(t, probe.Close())
			}
			s := serve(t, Config{}, echo)
			accepted := make(chan *Conn, 1)
			listener, err := s.Listen(netip.MustParseAddrPort(c.listen), func(c *Conn) Handler {
				accepted <- c
				return openEcho(c)
			})
			require.NoError(t, err)
			assert.Equal(t, c.dial, listener.Addr().Addr().String())
			_, err = s.Listen(listener.Addr(), openEcho)
			assert.ErrorIs(t, err, syscall.EADDRINUSE)

			answers := make(chan string, 1)
			near, err := s.Dial(t.Context(), listener.Addr(), func(c *Conn) Handler {
				c.Queue([]byte("!"))
				c.Flush()
				return &peer{closed: make(chan error, 1), onData: func(_ *Conn, in []byte) int {
					answers <- string(in)
					return len(in)
				}}
			})
			require.NoError(t, err)
			assert.Equal(t, "!", await(t, answers))
			far := await(t, accepted)
			assert.Equal(t, near.LocalAddr(), far.RemoteAddr())
			assert.Equal(t, near.RemoteAddr(), far.LocalAddr())
			assertTuned(t, near.fd)
			assertTuned(t, far.fd)

			_, err = s.Dial(ended(), listener.Addr(), openEcho)
			assert.ErrorIs(t, err, context.Canceled)
			listener.Close()
			listener.Close()
			_, err = s.Dial(t.Context(), listener.Addr(), openEcho)
			assert.ErrorIs(t, err, syscall.ECONNREFUSED)
			_, err = s.Listen(listener.Addr(), openEcho)
			assert.NoError(t, err, "the port is free although a connection is open")
		})
	}
}

func assertTuned(t *testing.T, fd int) {
	for _, option := range [][3]int{
		{unix.IPPROTO_TCP, unix.TCP_NODELAY, 1},
		{unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1},
		{unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, keepAliveIdleSeconds},
		{unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 300_000},
		{unix.SOL_SOCKET, unix.SO_REUSEPORT, 0},
	} {
		value, err := unix.GetsockoptInt(fd, option[0], option[1])
		require.NoError(t, err)
		assert.Equal(t, option[2], value, "option %v", option[:2])
	}
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0)
	require.NoError(t, err)
	assert.Equal(t, unix.FD_CLOEXEC, flags)
}

func TestConnectionsPastTheLimitAreRefused(t *testing.T) {
	s := serve(t, Config{MaxConns: 1}, echo)
	first, p := s.connect()
	for range 5 {
		_, err := dial(t, s.listener.Addr()).Read(make([]byte, 1))
		assert.Equal(t, io.EOF, err)
	}
	assert.Equal(t, 1, strings.Count(s.log.String(), "connection limit"))
	roundTrip(t, first)
	require.NoError(t, first.Close())
	assert.Equal(t, io.EOF, await(t, p.closed))
	next, _ := s.connect()
	roundTrip(t, next)
}

func TestAcceptRestsWhileDescriptorsRunOut(t *testing.T) {
	s := serve(t, Config{}, echo)
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	require.NoError(t, err)
	defer unix.Close(fd)

	var limit unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
	restore := func() { require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &limit)) }
	defer restore()
	began := time.Now()
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: 0, Max: limit.Max}))
	addr := s.listener.Addr()
	require.NoError(t, unix.Connect(fd, &unix.SockaddrInet4{Addr: addr.Addr().As4(), Port: int(addr.Port())}))
	eventually(t, func() bool { return strings.Contains(s.log.String(), "too many open files") })
	restore()

	await(t, s.peers)
	s.Stop(ended())
	assert.LessOrEqual(t, s.acceptor.trouble.count, int(time.Since(began)/acceptRest), "failed attempts after the first")
}

func TestStopDrainsOutput(t *testing.T) {
	s := serve(t, Config{}, discard)
	_, idle := s.connect()
	client, p := s.connect()
	output := noise(6, 16<<20)
	p.Queue(output)
	var stopping sync.WaitGroup
	stopping.Go(func() { s.Stop(context.Background()) })
	all, err := io.ReadAll(client)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(output, all))
	stopping.Wait()
	assert.Equal(t, ErrStopped, await(t, p.closed))
	assert.Equal(t, ErrStopped, await(t, idle.closed))

	_, err = s.Listen(anyPort, openEcho)
	assert.ErrorIs(t, err, ErrStopped)
	_, err = s.Dial(t.Context(), s.listener.Addr(), openEcho)
	assert.ErrorIs(t, err, ErrStopped)
}

func TestStopUnderChurnLeavesNothing(t *testing.T) { bothWaits(t, testStopUnderChurnLeavesNothing) }

func testStopUnderChurnLeavesNothing(t *testing.T) {
	warmUp, err := net.Listen("tcp", anyPort.String()) // opens the runtime's own poller
	require.NoError(t, err)
	require.NoError(t, warmUp.Close())
	running := goleak.IgnoreCurrent()
	before := descriptors(t)

	s := serve(t, Config{BalanceInterval: time.Millisecond, TotalBudgetBytes: 1 << 20}, echo)
	deaf, p := s.connect()
	p.Queue(make([]byte, 16<<20))
	p.Flush()
	var churn sync.WaitGroup
	for range 2 {
		churn.Go(func() {
			for range 2000 {
				c, err := s.Dial(context.Background(), s.listener.Addr(), openEcho)
				if err != nil {
					return
				}
				c.Queue([]byte("x"))
				c.Flush()
				c.Close(nil)
			}
		})
	}
	eventually(t, func() bool { return len(s.peers) > 200 })
	s.Stop(ended())
	churn.Wait()
	require.NoError(t, deaf.Close())

	assert.Empty(t, s.snapshot())
	assert.Equal(t, before, descriptors(t))
	goleak.VerifyNone(t, running)
}
