package compat

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// traffic keeps one client of each language writing new entries and reading
// back earlier ones, while the test changes the cluster.
type traffic struct {
	writers  []*writer
	stopping atomic.Bool
	running  sync.WaitGroup
}

// A writer's goroutine owns the slices until traffic stops.
type writer struct {
	language driver.Language
	m        driver.Object
	batch    int
	rounds   atomic.Int64 // those without an error

	acknowledged []int // the first index of each batch
	errs         []error
	wrongReads   []string
}

// startTraffic has each client keep batch calls in flight.
func startTraffic(t *testing.T, clients map[driver.Language]*driver.Client, batch int) *traffic {
	tr := &traffic{}
	for language, client := range clients {
		w := &writer{language: language, m: client.Object(string(language)), batch: batch}
		tr.writers = append(tr.writers, w)
		tr.running.Go(func() {
			for from := 0; !tr.stopping.Load(); from += batch {
				if err := w.round(from); err != nil {
					w.errs = append(w.errs, err)
					time.Sleep(10 * time.Millisecond) // a client with no connection may fail at once
				}
			}
		})
	}
	t.Cleanup(tr.stop)
	tr.awaitProgress(t)
	return tr
}

func (w *writer) round(from int) error {
	if _, err := w.try("range.put", from); err != nil {
		return err
	}
	w.acknowledged = append(w.acknowledged, from)
	for _, earlier := range []int{from, w.acknowledged[len(w.acknowledged)/2]} {
		right, err := w.try("range.get", earlier)
		if err != nil {
			return err
		}
		if !right.Equal(count(w.batch)) {
			w.wrongReads = append(w.wrongReads, fmt.Sprintf("%s right of %d from key-%d", right.Text, w.batch, earlier))
		}
	}
	w.rounds.Add(1)
	return nil
}

func (w *writer) try(op string, from int) (value, error) {
	result, err := w.m.Try(op, command.Int64(int64(from)), command.Int64(int64(from+w.batch)))
	if err != nil {
		err = fmt.Errorf("%s at %s: %w", op, time.Now().Format("15:04:05.000"), err)
	}
	return result, err
}

// awaitProgress waits until every client has done some more rounds.
func (tr *traffic) awaitProgress(t *testing.T) {
	t.Helper()
	for _, w := range tr.writers {
		goal := w.rounds.Load() + 5
		if !assert.Eventually(t, func() bool { return w.rounds.Load() >= goal },
			time.Minute, 10*time.Millisecond, "the %s client makes progress", w.language) {
			tr.expectNoError(t)
			t.FailNow()
		}
	}
}

func (tr *traffic) stop() {
	tr.stopping.Store(true)
	tr.running.Wait()
}

// expectNoLoss stops the traffic, and requires every acknowledged write to be
// there now, and to have been there whenever it was read.
func (tr *traffic) expectNoLoss(t *testing.T) {
	t.Helper()
	tr.stop()
	for _, w := range tr.writers {
		t.Logf("%s: %d writes acknowledged, %d errors", w.language, len(w.acknowledged)*w.batch, len(w.errs))
		assert.Empty(t, w.wrongReads, "reads of the %s client", w.language)
		for rest := w.acknowledged; len(rest) > 0; {
			run := 1 // of batches with no gap between them
			for run < len(rest) && rest[run] == rest[0]+run*w.batch {
				run++
			}
			size := run * w.batch
			w.m.Expect(count(size), "range.getAll", command.Int64(int64(rest[0])), command.Int64(int64(rest[0]+size)))
			rest = rest[run:]
		}
	}
}

// expectNoError stops the traffic, and requires that no call failed.
func (tr *traffic) expectNoError(t *testing.T) {
	t.Helper()
	tr.stop()
	for _, w := range tr.writers {
		for _, err := range w.errs[:min(3, len(w.errs))] {
			t.Errorf("the %s client: %v", w.language, err)
		}
	}
}
