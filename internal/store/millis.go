package store

import (
	"math"
	"time"
)

// Millis is a time since the Unix epoch, or a duration.
type Millis int64

// Forever is a duration or a time that never comes.
const Forever Millis = math.MaxInt64

// MillisOf rounds d up.
func MillisOf(d time.Duration) Millis {
	m := Millis(d / time.Millisecond)
	if d%time.Millisecond > 0 {
		m++
	}
	return m
}

// Duration caps m at a century.
func (m Millis) Duration() time.Duration {
	const century = 100 * 365 * 24 * time.Hour
	return time.Duration(min(m, MillisOf(century))) * time.Millisecond
}
