package main

import (
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/config"
)

// logTimeout is the longest that a thread waits for the log's reader.
const logTimeout = 250 * time.Millisecond

func newLogger(out io.Writer, cfg config.Log) *slog.Logger {
	w, options := &timeoutWriter{out: out}, &slog.HandlerOptions{Level: cfg.Level}
	var handler slog.Handler = slog.NewTextHandler(w, options)
	if cfg.Format == config.LogJSON {
		handler = slog.NewJSONHandler(w, options)
	}
	log := slog.New(handler)
	w.recovered = func(dropped int) { log.Error("the log's reader had stalled", "dropped_lines", dropped) }
	return log
}

// timeoutWriter keeps a full pipe from stopping the loops and partition threads that
// log. A write that takes too long goes on alone, and those that come meanwhile are dropped.
// Other lines are out before Write returns, so a crash loses none.
type timeoutWriter struct {
	out       io.Writer
	recovered func(dropped int) // needed from the second line on

	mu      sync.Mutex
	stalled bool
	dropped int
}

func (w *timeoutWriter) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stalled {
		w.dropped++
		return len(line), nil
	}
	written, kept := make(chan struct{}), string(line)
	go func() {
		_, _ = io.WriteString(w.out, kept) // there is nowhere to report it
		close(written)
	}()
	select {
	case <-written:
	case <-time.After(logTimeout):
		w.stalled = true
		go w.resumeAfter(written)
	}
	return len(line), nil
}

func (w *timeoutWriter) resumeAfter(written <-chan struct{}) {
	<-written
	w.mu.Lock()
	dropped := w.dropped
	w.stalled, w.dropped = false, 0
	w.mu.Unlock()
	if dropped > 0 {
		w.recovered(dropped)
	}
}
