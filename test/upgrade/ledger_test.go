package upgrade

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

const (
	writers = 4
	// writePause leaves a small machine time for the members.
	writePause = 5 * time.Millisecond
)

// ledger is the load. It writes each key once, so no later write can hide a loss,
// and listens for the events. Two in three keys have a TTL or a max-idle, and are
// read again, so that digests meet deadlines that move.
type ledger struct {
	t *testing.T
	m *cobnut.Map[int64, int64]
	// graceful means that no call may fail, and no event be lost. A kill can do both.
	graceful bool
	lastKey  atomic.Int64

	mu           sync.Mutex
	acknowledged []int64
	heard        map[int64]int
	inDoubt      int
	surprises    []error
}

func startLedger(t *testing.T, writer, listener *cobnut.Client, graceful bool) *ledger {
	l := &ledger{t: t, m: cobnut.MapOf[int64, int64](writer, "ledger"), graceful: graceful, heard: map[int64]int{}}
	_, err := cobnut.MapOf[int64, int64](listener, "ledger").Listen(t.Context(), cobnut.ListenOptions{}, l.hear)
	require.NoError(t, err)
	var running sync.WaitGroup
	for range writers {
		running.Go(func() {
			for ; t.Context().Err() == nil; time.Sleep(writePause) {
				l.write(t.Context())
			}
		})
	}
	t.Cleanup(running.Wait)
	return l
}

func (l *ledger) hear(e cobnut.EntryEvent[int64, int64]) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.heard[e.Key]++
	if e.Type != cobnut.EntryAdded || e.Err != nil || e.Value.Value != -e.Key || l.heard[e.Key] > 1 {
		l.surprises = append(l.surprises, fmt.Errorf("event number %d of its key is %+v", l.heard[e.Key], e))
	}
}

func (l *ledger) write(ctx context.Context) {
	key := l.lastKey.Add(1)
	expiry := [][]cobnut.Expiry{nil, {cobnut.TTL(time.Hour)}, {cobnut.MaxIdle(time.Hour)}}[key%3]
	err := l.m.Set(ctx, key, -key, expiry...)
	_, _, readErr := l.m.Get(ctx, key/2)

	l.mu.Lock()
	defer l.mu.Unlock()
	if err == nil {
		l.acknowledged = append(l.acknowledged, key)
	}
	for _, err := range []error{err, readErr} {
		switch {
		case err == nil:
		case !l.graceful && (errors.Is(err, cobnut.ErrIndeterminate) || errors.Is(err, cobnut.ErrMemberLeft)):
			l.inDoubt++
		default:
			l.surprises = append(l.surprises, err)
		}
	}
}

func (l *ledger) written() []int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.acknowledged)
}

// check needs a settled cluster. It waits for more writes, whose events must come even after a kill.
func (l *ledger) check() {
	const fresh, batch = 300, 1000
	settledAt := len(l.written())
	require.Eventually(l.t, func() bool { return len(l.written()) >= settledAt+fresh }, waitTimeout, pollInterval, "the writers make no progress")
	written := l.written()
	for keys := range slices.Chunk(written, batch) {
		entries, err := l.m.GetAll(l.t.Context(), keys...)
		require.NoError(l.t, err)
		require.Equal(l.t, len(keys), len(entries), "how many acknowledged writes from key %d on are there", keys[0])
		for _, e := range entries {
			require.Equal(l.t, -e.Key, e.Value)
		}
	}
	if !l.graceful {
		written = written[settledAt:]
	}
	require.EventuallyWithT(l.t, func(t *assert.CollectT) {
		l.mu.Lock()
		defer l.mu.Unlock()
		unheard := slices.DeleteFunc(slices.Clone(written), func(key int64) bool { return l.heard[key] > 0 })
		require.Empty(t, unheard, "keys whose events are missing")
	}, waitTimeout, pollInterval)

	l.mu.Lock()
	defer l.mu.Unlock()
	require.Empty(l.t, l.surprises)
}

func (l *ledger) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return fmt.Sprintf("%d writes acknowledged, %d events heard, %d calls in doubt", len(l.acknowledged), len(l.heard), l.inDoubt)
}
