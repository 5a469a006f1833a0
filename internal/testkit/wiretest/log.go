package wiretest

import (
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Log records lines of text. The zero value is ready.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

// NewLog returns a log that is printed if the test fails.
func NewLog(tb testing.TB) *Log {
	l := &Log{}
	tb.Cleanup(func() {
		if tb.Failed() {
			tb.Logf("log:\n%s", l)
		}
	})
	return l
}

// Logger returns a logger that writes every level to l, in slog's text format.
func (l *Log) Logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(l, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Find returns the first whole line that contains all of parts, or "".
func (l *Log) Find(parts ...string) string {
	for line := range strings.Lines(l.String()) {
		line, whole := strings.CutSuffix(line, "\n")
		if whole && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(line, part) }) {
			return line
		}
	}
	return ""
}

// Await is Find that waits for the line.
func (l *Log) Await(tb testing.TB, parts ...string) string {
	tb.Helper()
	for deadline := time.Now().Add(Timeout); time.Now().Before(deadline); time.Sleep(Tick) {
		if line := l.Find(parts...); line != "" {
			return line
		}
	}
	tb.Fatalf("no line of the log contains all of %q", parts)
	return ""
}
