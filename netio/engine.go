package netio

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
)

var (
	// ErrStopped is returned by a stopped engine, and is the cause with which
	// [Engine.Stop] closes connections.
	ErrStopped = errors.New("netio: engine stopped")
	// ErrDetached is the cause that OnClose gets after [Conn.Detach].
	ErrDetached = errors.New("netio: connection detached")
)

// An Engine is a set of loops and the connections that they serve. Its methods
// may be called from any thread.
type Engine struct {
	// Fixed by Start.
	config       Config
	timeouts     timeouts
	scarceProcs  bool
	budget       *budget
	acceptor     *acceptor
	readers      []*readLoop
	readersInUse int // the first so many get connections
	writers      []*writeLoop
	loops        []*loop // every loop that was started, of all three kinds
	stopBalancer func()
	stopWatching func() // for vanished peers

	mu       sync.Mutex
	conns    map[*Conn]struct{}
	admitted int         // connections so far; deals them to the loops in turn
	stopping atomic.Bool // written under mu

	unclosed sync.WaitGroup // connections whose OnClose has not returned
	stopOnce sync.Once
}

// Start starts the loops.
func Start(config Config) (*Engine, error) {
	return start(config, defaultTimeouts())
}

func start(config Config, t timeouts) (*Engine, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	chosen := config.ReadLoops > 0 || len(config.ReadAffinity) > 0
	config = config.withDefaults()
	e := &Engine{
		readersInUse: config.ReadLoops,
		config:       config,
		timeouts:     t,
		scarceProcs:  procsAreScarce(1 + config.ReadLoops + config.WriteLoops),
		budget:       newBudget(config.ConnBudgetBytes, config.TotalBudgetBytes),
		stopBalancer: func() {},
		conns:        map[*Conn]struct{}{},
	}
	if !chosen {
		e.readersInUse = min(config.ReadLoops, affinity.Cores())
	}
	if err := e.startLoops(); err != nil {
		e.stopLoops()
		return nil, err
	}
	e.stopWatching = watchForVanishedPeers(e)
	if config.BalanceInterval > 0 {
		e.stopBalancer = startBalancer(e)
	}
	return e, nil
}

func (e *Engine) startLoops() error {
	e.acceptor = &acceptor{engine: e, listeners: map[int]*Listener{}}
	e.acceptor.name, e.acceptor.locked = "cob-accept", true
	if err := e.startLoop(&e.acceptor.loop, e.acceptor.onEvent, nil); err != nil {
		return err
	}
	for i := range e.config.ReadLoops {
		l := &readLoop{index: i, conns: map[int]*Conn{}, scratch: make([]byte, scratchBytes)}
		l.place("cob-read", i, e.config.ReadAffinity, e.config.Idle)
		if err := e.startLoop(&l.loop, l.onEvent, l.visit); err != nil {
			return err
		}
		e.readers = append(e.readers, l)
	}
	for i := range e.config.WriteLoops {
		l := &writeLoop{index: i, blocked: map[int]*Conn{}}
		l.place("cob-write", i, e.config.WriteAffinity, e.config.Idle)
		if err := e.startLoop(&l.loop, l.onEvent, l.visit); err != nil {
			return err
		}
		e.writers = append(e.writers, l)
	}
	return nil
}

func (e *Engine) startLoop(l *loop, onEvent func(fd int, events uint32), visit func(*Conn)) error {
	if err := l.start(onEvent, visit, e.scarceProcs); err != nil {
		return fmt.Errorf("netio: start %s: %w", l.name, err)
	}
	e.loops = append(e.loops, l)
	return nil
}

func (e *Engine) stopLoops() {
	for _, l := range e.loops {
		l.stop()
	}
}

// Stop stops accepting and reading, lets queued output drain until ctx ends, and
// closes every connection. When it returns, every OnClose has returned, and no
// goroutine, thread or descriptor of the engine is left. A later call only waits
// for the first.
func (e *Engine) Stop(ctx context.Context) {
	e.stopOnce.Do(func() {
		e.mu.Lock()
		e.stopping.Store(true)
		e.mu.Unlock()
		e.acceptor.closeListeners()
		e.stopBalancer()
		e.stopWatching()

		conns := e.snapshot()
		for _, c := range conns {
			c.CloseAfterFlush(ErrStopped)
		}
		closed := make(chan struct{})
		go func() {
			e.unclosed.Wait()
			close(closed)
		}()
		select {
		case <-closed:
		case <-ctx.Done():
			for _, c := range conns {
				c.Close(ErrStopped)
			}
			<-closed
		}
		e.stopLoops()
	})
}

// LoopInfo describes one loop.
type LoopInfo struct {
	Name  string       // cob-accept, cob-read-N or cob-write-N
	CPUs  affinity.Set // empty unless the loop is pinned
	Conns int          // connections now assigned to it
	Bytes int64        // read or written by the loop so far; write-through bypasses the loops
}

// Loops describes the accept loop, the read loops and the write loops, in that order.
func (e *Engine) Loops() []LoopInfo {
	conns := map[*loop]int{}
	for _, c := range e.snapshot() {
		conns[&c.reader.Load().loop]++
		conns[&c.writer.Load().loop]++
	}
	infos := make([]LoopInfo, len(e.loops))
	for i, l := range e.loops {
		infos[i] = LoopInfo{Name: l.name, CPUs: l.cpus, Conns: conns[l], Bytes: l.bytes.Load()}
	}
	return infos
}

// ReadLoops returns the number of read loops; [Conn.ReadLoop] is less than it.
func (e *Engine) ReadLoops() int { return len(e.readers) }

func (e *Engine) snapshot() []*Conn {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Collect(maps.Keys(e.conns))
}

func (e *Engine) full() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.conns) >= e.config.MaxConns
}

// admit makes a connection of fd, which it owns from here on, also if it fails.
func (e *Engine) admit(fd int, remote netip.AddrPort, open func(*Conn) Handler) (*Conn, error) {
	c := &Conn{engine: e, budget: e.budget, fd: fd, local: localAddr(fd), remote: remote}
	c.nudged.Store(true) // keeps the read loop away until there is a handler

	e.mu.Lock()
	if e.stopping.Load() {
		e.mu.Unlock()
		_ = unix.Close(fd)
		return nil, ErrStopped
	}
	reader := e.readers[e.admitted%e.readersInUse]
	c.reader.Store(reader)
	c.writer.Store(e.writers[e.admitted%len(e.writers)])
	c.pool = &reader.pool
	e.admitted++
	e.conns[c] = struct{}{}
	e.unclosed.Add(1)
	e.mu.Unlock()

	e.budget.join()
	c.callOpen(open)
	reader.post(c) // ownership passes to the read loop
	return c, nil
}

func (e *Engine) forget(c *Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.conns, c)
}
