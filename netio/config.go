package netio

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Config describes an [Engine]. The zero value works.
type Config struct {
	// ReadLoops and WriteLoops count the loops. Zero means 3, or 4 from 20 cores,
	// and then only as many read loops as there are cores get connections: loops
	// that share a core make each other wait for whole time slices.
	ReadLoops, WriteLoops int
	// ReadAffinity and WriteAffinity pin the loops. A list's length overrides the count.
	ReadAffinity, WriteAffinity affinity.List
	// Idle is how pinned loops wait. The others always park.
	Idle opthread.IdleStrategy
	// WriteThrough lets the thread that flushes write to the socket itself.
	WriteThrough bool
	// BalanceInterval is how often a busy connection may be moved to a quieter
	// loop. Zero or less turns the balancer off.
	BalanceInterval time.Duration
	// ConnBudgetBytes limits a connection's held bytes plus its waiting output;
	// from there on reading pauses. Zero means 16 MiB.
	ConnBudgetBytes int64
	// TotalBudgetBytes limits the same for all connections together, with their
	// unconsumed and kept input; past it the largest users pause. Zero means no total.
	TotalBudgetBytes int64
	// MaxConns is the number of connections from which new ones are refused. Zero
	// means 20,000, or what the descriptor limit allows. Dialled connections
	// count, but are never refused.
	MaxConns int
	// UserTimeout is the sockets' TCP_USER_TIMEOUT: how long a peer may take none of
	// the output that waits for it, even if it is alive. Zero means [DefaultUserTimeout].
	// A peer whose host answers nothing is given up sooner, after about 30 seconds.
	UserTimeout time.Duration
	// Logger receives refusals and panics. Nil means [slog.Default].
	Logger *slog.Logger
}

// DefaultUserTimeout outlasts a peer's garbage collection, or a short stop in a debugger.
const DefaultUserTimeout = 5 * time.Minute

const (
	defaultConnBudgetBytes = 16 << 20
	defaultMaxConns        = 20_000
	spareDescriptors       = 256 // left to the rest of the process
)

func (c Config) validate() error {
	for _, field := range []struct {
		name  string
		value int64
	}{
		{"ReadLoops", int64(c.ReadLoops)},
		{"WriteLoops", int64(c.WriteLoops)},
		{"ConnBudgetBytes", c.ConnBudgetBytes},
		{"TotalBudgetBytes", c.TotalBudgetBytes},
		{"MaxConns", int64(c.MaxConns)},
		{"UserTimeout", int64(c.UserTimeout)},
	} {
		if field.value < 0 {
			return fmt.Errorf("netio: %s is %d, but must not be negative", field.name, field.value)
		}
	}
	if _, err := c.Idle.MarshalText(); err != nil {
		return fmt.Errorf("netio: %w", err)
	}
	if err := c.ReadAffinity.Check(); err != nil {
		return fmt.Errorf("netio: read affinity: %w", err)
	}
	if err := c.WriteAffinity.Check(); err != nil {
		return fmt.Errorf("netio: write affinity: %w", err)
	}
	return nil
}

func (c Config) withDefaults() Config {
	loops := 3
	if affinity.Cores() >= 20 {
		loops = 4
	}
	c.ReadLoops = cmp.Or(len(c.ReadAffinity), c.ReadLoops, loops)
	c.WriteLoops = cmp.Or(len(c.WriteAffinity), c.WriteLoops, loops)
	c.ConnBudgetBytes = cmp.Or(c.ConnBudgetBytes, defaultConnBudgetBytes)
	c.MaxConns = cmp.Or(c.MaxConns, connsAllowed())
	c.UserTimeout = cmp.Or(c.UserTimeout, DefaultUserTimeout)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	return c
}

func connsAllowed() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return defaultMaxConns
	}
	return int(min(limit.Cur-min(limit.Cur/2, spareDescriptors), defaultMaxConns))
}

// timeouts are fields rather than constants so that tests can shorten them.
type timeouts struct {
	linger     time.Duration // a closing connection may send nothing for this long
	quiet      time.Duration // silence after which a peer that has all output is taken to be done
	stall      time.Duration // the holder of the pass has this long for each passMinBytes
	unanswered time.Duration // a peer's host may answer nothing for this long
}

func defaultTimeouts() timeouts {
	return timeouts{linger: 10 * time.Second, quiet: 500 * time.Millisecond, stall: 5 * time.Second, unanswered: 30 * time.Second}
}
