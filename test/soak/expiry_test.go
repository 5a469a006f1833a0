package soak

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

const (
	expiringMap = "expiring"
	longestLife = 6 * time.Second
)

// skew bounds how far the members' clocks are apart. Each lags by the time that
// its welcome took, which is part of its start. It is safe for concurrent use.
type skew struct {
	mu       sync.Mutex
	slowest  time.Duration
	starting time.Time // zero unless a start is under way
}

func (s *skew) watch(start func()) {
	s.mu.Lock()
	s.starting = time.Now()
	s.mu.Unlock()
	start()
	s.mu.Lock()
	s.slowest, s.starting = max(s.slowest, time.Since(s.starting)), time.Time{}
	s.mu.Unlock()
}

func (s *skew) bound() time.Duration {
	const rounding = 10 * time.Millisecond
	s.mu.Lock()
	defer s.mu.Unlock()
	slowest := s.slowest
	if !s.starting.IsZero() {
		slowest = max(slowest, time.Since(s.starting))
	}
	return 2*slowest + rounding // a member may be welcomed by one that lags
}

// expiry shows that entries end on time, and that those which nobody reads are
// swept from every copy. No key is used twice, so whatever is kept of one is a leak.
type expiry struct {
	maps                []*cobnut.Map[int64, []byte]
	survivor            *server.Server
	skew                *skew
	lastKey, live, gone atomic.Int64
}

// mortal is an entry whose deadline is known to be between two times.
type mortal struct {
	key              int64
	earliest, latest time.Time
}

func newExpiry(c clients, survivor *server.Server, skew *skew) *expiry {
	return &expiry{maps: mapsOf[int64, []byte](c, expiringMap), survivor: survivor, skew: skew}
}

func (e *expiry) start(r *round) {
	for _, m := range e.maps {
		// An entry is read after about as many steps as this is long: some before their deadlines, and some after.
		var recent [75]mortal
		steps := 0
		r.pace("expiry", 40*time.Millisecond, func(ctx context.Context) error {
			steps++
			slot, life := &recent[steps%len(recent)], time.Millisecond+rand.N(longestLife)
			if err := e.read(ctx, m, *slot); err != nil {
				return err
			}
			*slot = mortal{}
			key, sent := e.lastKey.Add(1), time.Now()
			if key%2 == 0 {
				return m.Set(ctx, key, valueOf(int32(key), 1), cobnut.MaxIdle(life))
			}
			err := m.Set(ctx, key, valueOf(int32(key), 1), cobnut.TTL(life))
			if err == nil {
				*slot = mortal{key, sent.Add(life), time.Now().Add(life)}
			}
			return err
		})
	}
}

func (e *expiry) read(ctx context.Context, m *cobnut.Map[int64, []byte], entry mortal) error {
	if entry.key == 0 {
		return nil
	}
	asked := time.Now()
	present, err := m.ContainsKey(ctx, entry.key)
	switch margin := e.skew.bound(); {
	case err != nil:
		return err
	case present && asked.After(entry.latest.Add(margin)):
		return fmt.Errorf("key %d is there at least %v after its deadline", entry.key, asked.Sub(entry.latest))
	case !present && time.Now().Before(entry.earliest.Add(-margin)):
		return fmt.Errorf("key %d is gone at least %v before its deadline", entry.key, time.Until(entry.earliest))
	case present:
		e.live.Add(1)
	default:
		e.gone.Add(1)
	}
	return nil
}

func (e *expiry) audit(t *testing.T) {
	eventually(t, "expiry", func(ctx context.Context) error {
		if size, err := e.maps[0].Size(ctx); err != nil || size > 0 {
			return cmp.Or(err, fmt.Errorf("%d entries have not been swept", size))
		}
		var cluster status.Status
		require.NoError(t, json.Unmarshal([]byte(e.survivor.Admin(t, "/api/status")), &cluster))
		for _, m := range cluster.Maps {
			if m.Name == expiringMap && m.Backup.Entries > 0 {
				return fmt.Errorf("backups still hold %d entries", m.Backup.Entries)
			}
		}
		return nil
	})
}

func (e *expiry) String() string {
	return fmt.Sprintf("expiry: %d entries with a TTL or max-idle; of those read, %d were still there and %d gone; deadlines checked to %v",
		e.lastKey.Load(), e.live.Load(), e.gone.Load(), e.skew.bound().Round(time.Millisecond))
}
