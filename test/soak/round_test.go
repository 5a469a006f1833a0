package soak

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

// tally counts the workers' steps. It is safe for concurrent use.
type tally struct {
	mu             sync.Mutex
	steps, inDoubt int
	slowest        time.Duration
}

func (t *tally) add(took time.Duration, inDoubt bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.steps, t.slowest = t.steps+1, max(t.slowest, took)
	if inDoubt {
		t.inDoubt++
	}
}

func (t *tally) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return fmt.Sprintf("load: %d steps of a few calls each, %d ended by an indeterminate write; the slowest took %v",
		t.steps, t.inDoubt, t.slowest.Round(time.Millisecond))
}

// round is the workers that run between two audits.
type round struct {
	t       *testing.T
	tally   *tally
	faulted atomic.Bool // the round's fault has begun
	ended   chan struct{}
	running sync.WaitGroup
}

func newRound(t *testing.T, calls *tally) *round {
	return &round{t: t, tally: calls, ended: make(chan struct{})}
}

// pace starts a worker that takes a step in each interval. Its first error fails
// the test and ends it, unless the fault or a stalled machine explains that error.
func (r *round) pace(name string, interval time.Duration, step func(context.Context) error) {
	r.running.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-r.ended:
				return
			case <-ticker.C:
			}
			ctx, cancel := context.WithTimeout(context.Background(), waitTimeout)
			began := time.Now()
			err := step(ctx)
			cancel()
			took := time.Since(began)
			inDoubt := errors.Is(err, cobnut.ErrIndeterminate) && (r.faulted.Load() || took >= config.Default().Cluster.BackupTimeout)
			r.tally.add(took, inDoubt)
			if err != nil && !inDoubt {
				r.t.Errorf("%s: %v", name, err)
				return
			}
		}
	})
}

// stop lets the steps that are under way finish.
func (r *round) stop() {
	close(r.ended)
	// Not every call heeds its context, and the panic shows where each goroutine is.
	defer time.AfterFunc(2*waitTimeout, func() {
		debug.SetTraceback("all")
		panic("a worker is stuck")
	}).Stop()
	r.running.Wait()
}

// eventually fails the test, without stopping it, unless check comes to pass.
func eventually(t *testing.T, name string, check func(context.Context) error) {
	t.Helper()
	for deadline := time.Now().Add(waitTimeout); ; time.Sleep(pollInterval) {
		ctx, cancel := context.WithTimeout(t.Context(), waitTimeout)
		err := check(ctx)
		cancel()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Errorf("%s, after %v: %v", name, waitTimeout, err)
			return
		}
	}
}

// once is eventually for what must hold already.
func once(t *testing.T, name string, check func(context.Context) error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), waitTimeout)
	defer cancel()
	if err := check(ctx); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}
