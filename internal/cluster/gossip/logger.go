package gossip

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"time"
)

// fault is a kind of trouble that an operator should hear of. It is the log message.
type fault string

const (
	faultStart    fault = "gossip could not start: failed members will not be detected"
	faultSend     fault = "gossip cannot send a UDP packet"
	faultReceive  fault = "gossip cannot read from its UDP socket"
	faultAccept   fault = "gossip cannot accept a stream"
	faultNoUDP    fault = "a member answers gossip over TCP but not over UDP: its port must be open to both"
	faultConflict fault = "gossip has heard of one member at two addresses"
	faultOverload fault = "gossip is falling behind and dropping messages"
)

const (
	debugLinesPerSecond = 50
	maxDetailBytes      = 400
	// A fault is not logged again for a time that doubles, up to the last.
	firstQuietTime = time.Minute
	lastQuietTime  = 24 * time.Hour
)

// logger bounds what reaches the log, since the network decides how often
// there is something to say.
type logger struct {
	out *slog.Logger

	mu          sync.Mutex // held while logging, so that mute waits for it
	muted       bool
	faults      map[fault]quiet
	secondStart time.Time
	secondLines int
}

type quiet struct {
	since  time.Time
	length time.Duration
}

func newLogger(out *slog.Logger) *logger {
	if out == nil {
		out = slog.New(slog.DiscardHandler)
	}
	return &logger{out: out, faults: map[fault]quiet{}}
}

// Write takes one line of memberlist's log. Most of what it calls errors is
// routine here: it follows from a member's death, or from stray traffic.
func (l *logger) Write(line []byte) (int, error) {
	text := strings.TrimSpace(string(line))
	if _, rest, ok := strings.Cut(text, "memberlist: "); ok {
		text = rest
	}
	switch {
	case strings.HasPrefix(text, "Was able to connect to"):
		l.warn(faultNoUDP, text)
	case strings.HasPrefix(text, "Conflicting address"):
		l.warn(faultConflict, text)
	case strings.HasPrefix(text, "handler queue full"), strings.HasPrefix(text, "Too many pending"):
		l.warn(faultOverload, text)
	default:
		l.debug(text)
	}
	return len(line), nil
}

func (l *logger) debug(detail string) {
	if !l.out.Enabled(context.Background(), slog.LevelDebug) {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.secondStart) >= time.Second {
		l.secondStart, l.secondLines = time.Now(), 0
	}
	if !l.muted && l.secondLines < debugLinesPerSecond {
		l.secondLines++
		l.out.Debug("gossip", "detail", clip(detail))
	}
}

func (l *logger) warn(kind fault, detail string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	last := l.faults[kind]
	if l.muted || time.Since(last.since) < last.length {
		return
	}
	l.faults[kind] = quiet{time.Now(), min(max(2*last.length, firstQuietTime), lastQuietTime)}
	l.out.Warn(string(kind), "detail", clip(detail))
}

// mute ends the log: memberlist's timers outlive its shutdown.
func (l *logger) mute() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.muted = true
}

func clip(detail string) string { return detail[:min(len(detail), maxDetailBytes)] }
