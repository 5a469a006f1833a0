package wiretest

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
)

// Member is a member in this process.
type Member struct {
	*cobnut.Member
	Log *Log

	crashed *atomic.Bool
}

// Option changes a member's settings.
type Option func(*config.Config)

// Start starts a member on a free port of loopback, with at most 1 GiB of memory.
func Start(tb testing.TB, options ...Option) Member {
	tb.Helper()
	m, err := TryStart(tb, options...)
	require.NoError(tb, err)
	return m
}

// TryStart is Start for a member that may fail to. Any goroutine may call it.
func TryStart(tb testing.TB, options ...Option) (Member, error) { return start(tb, nil, options) }

func start(tb testing.TB, handlers []cobnut.Handler, options []Option) (Member, error) {
	log := NewLog(tb)
	cfg := config.Default()
	cfg.Network.Port, cfg.Limits.MemoryBytes, cfg.Logger = 0, 1<<30, log.Logger()
	for _, option := range options {
		option(&cfg)
	}
	inner, err := cobnut.Start(tb.Context(), cfg, handlers...)
	m := Member{inner, log, new(atomic.Bool)}
	if err == nil {
		tb.Cleanup(func() {
			ctx, cancel := context.WithTimeout(context.Background(), Timeout)
			defer cancel()
			if err := m.Shutdown(ctx); !m.crashed.Load() {
				require.NoError(tb, err)
			}
		})
	}
	return m, err
}

// Crash stops the member without a word to the others.
func (m Member) Crash() {
	m.crashed.Store(true)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_ = m.Shutdown(ctx) // which says that it was cut short
}

// Spine turns both short cuts off, so that every request takes every hop.
func Spine(cfg *config.Config) { cfg.Threads.CallerRuns, cfg.IO.WriteThrough = config.Off, false }

// Pinned pins two partition threads, a read loop and a write loop.
func Pinned(cfg *config.Config) {
	allowed, err := affinity.Allowed()
	if err != nil {
		panic(err)
	}
	cpus := allowed.CPUs()
	first, last := affinity.NewSet(cpus[0]), affinity.NewSet(cpus[len(cpus)-1])
	cfg.Threads.PartitionAffinity = affinity.List{first, last}
	cfg.IO.InputAffinity, cfg.IO.OutputAffinity = affinity.List{first}, affinity.List{last}
}

// Runner is a *testing.T or a *testing.B.
type Runner[T any] interface {
	Run(name string, f func(T)) bool
}

// EachMode runs f once for each way in which a request can travel through a member.
func EachMode[T Runner[T]](t T, f func(t T, mode Option)) {
	t.Run("default", func(t T) { f(t, func(*config.Config) {}) })
	t.Run("spine", func(t T) { f(t, Spine) })
	t.Run("pinned", func(t T) { f(t, Pinned) })
}
