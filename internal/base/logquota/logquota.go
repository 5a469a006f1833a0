// Package logquota keeps whoever can open connections from filling the log.
package logquota

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

const (
	linesPerPeriod = 20
	period         = 10 * time.Second
)

// Limit returns a logger that writes each message to log at most 20 times in ten
// seconds. The next line that it writes says how many were omitted. Debug lines
// are not limited. Messages must be constants, since each is remembered.
func Limit(log *slog.Logger) *slog.Logger {
	return slog.New(handler{log.Handler(), &quotas{byMessage: map[string]quota{}}})
}

type handler struct {
	slog.Handler
	quotas *quotas // shared with the handlers that are derived from this one
}

func (h handler) Handle(ctx context.Context, r slog.Record) error {
	if r.Level >= slog.LevelInfo {
		omitted, ok := h.quotas.take(r.Message, r.Time)
		if !ok {
			return nil
		}
		if omitted > 0 {
			r = r.Clone()
			r.AddAttrs(slog.Int("omitted", omitted))
		}
	}
	return h.Handler.Handle(ctx, r)
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(attrs), h.quotas}
}

func (h handler) WithGroup(name string) slog.Handler {
	return handler{h.Handler.WithGroup(name), h.quotas}
}

type quotas struct {
	mu        sync.Mutex
	byMessage map[string]quota
}

// quota counts a message's lines, written or not, since its period began.
type quota struct {
	began time.Time
	lines int
}

func (qs *quotas) take(message string, now time.Time) (omitted int, ok bool) {
	qs.mu.Lock()
	defer qs.mu.Unlock()
	q := qs.byMessage[message]
	if now.Sub(q.began) >= period {
		omitted, q = max(q.lines-linesPerPeriod, 0), quota{began: now}
	}
	q.lines++
	qs.byMessage[message] = q
	return omitted, q.lines <= linesPerPeriod
}
