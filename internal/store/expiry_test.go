package store

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
)

func TestDeadlinesFindEachEntryByScanningFew(t *testing.T) {
	const count = 5000
	random, pending := rand.New(rand.NewPCG(1, 0)), map[Cursor]Millis{}
	var d deadlines
	for len(pending) < count {
		at := Cursor(random.Uint64()) % EndCursor
		pending[at] = 1 + Millis(random.IntN(1000))
		d.note(at, pending[at], len(pending))
	}
	scanned := 0
	for now := Millis(0); now <= 1000; now += 10 {
		for d.earliest() <= now {
			d.revise(len(pending), func(r Range) Millis {
				next := Forever
				for at, deadline := range pending {
					if at < r.From || at >= r.To {
						continue
					}
					scanned++
					if deadline <= now {
						delete(pending, at)
					} else {
						next = min(next, deadline)
					}
				}
				return next
			})
		}
		for _, deadline := range pending {
			if deadline <= now {
				t.Fatalf("a deadline of %d is left at %d", deadline, now)
			}
		}
	}
	require.Less(t, scanned, count*mostPerBucket)
	require.Less(t, d.buckets(), 8, "the tree shrinks with the entries")
}

func TestSweepWorkFollowsWhatExpires(t *testing.T) {
	const lasting, brief = 50_000, 10
	m := newMember(t, setup{})
	for i := range lasting + brief {
		op := Op{Kind: Set, Key: data(strconv.Itoa(i)), Value: data("v"), Terms: Terms{TTL: 1_000_000}}
		if i >= lasting {
			op.TTL = 1000
		}
		m.do(0, op)
	}
	m.now += 999
	require.Zero(t, m.sweep())
	m.now += 1 + sweepStep
	require.Equal(t, 1, m.sweep(), "one sweep scans 16 of the 2,048 buckets")
	require.EqualValues(t, lasting, m.usage().Entries)
	m.now += 900_000
	require.Zero(t, m.sweep())

	m.now += 100_000
	require.Greater(t, m.sweep(), lasting/2000, "each sweep does a bounded amount")
	require.Empty(t, m.stores[0].fragments)
	require.Zero(t, m.pool.Stats().UsedBytes)
}

func TestDigestsTellDeadlinesApart(t *testing.T) {
	digests := map[Digest]string{}
	for name, differ := range map[string]func(m *member, set *Op){
		"no deadline":   func(_ *member, set *Op) { set.TTL, set.MaxIdle = 0, 0 },
		"the original":  func(*member, *Op) {},
		"another TTL":   func(_ *member, set *Op) { set.TTL++ },
		"another idle":  func(_ *member, set *Op) { set.MaxIdle++ },
		"a later write": func(m *member, _ *Op) { m.now++ },
	} {
		m, set := newMember(t, setup{}), Op{Kind: Set, Key: data("k"), Value: data("v"), Terms: Terms{TTL: 9000, MaxIdle: 8000}}
		differ(m, &set)
		m.do(0, set)
		require.NotContains(t, digests, m.digest(), name)
		digests[m.digest()] = name
		if set.MaxIdle != 0 {
			m.now += 1000
			m.do(0, Op{Kind: Get, Key: data("k")})
			require.NotContains(t, digests, m.digest(), "%s, after a read", name)
		}
	}
}

func TestABackupLeavesToTheOwnerTheReadsThatKeepAnEntry(t *testing.T) {
	const reads = 400
	answered := func(cfg Policy) (n int) {
		m := newMember(t, setup{Policy: cfg})
		m.do(0, Op{Kind: Set, Key: data("k"), Value: data("v")})
		for range reads {
			if m.stores[0].ReadBackup(&Op{Kind: Get, Object: m.object, Key: data("k")}, new(Result)) {
				n++
			}
		}
		return n
	}
	require.Equal(t, reads, answered(Policy{TimeToLive: time.Minute}))
	require.Zero(t, answered(Policy{MaxIdle: time.Minute}))
	require.InDelta(t, reads*7/8, answered(Policy{Eviction: config.Eviction{Policy: config.EvictLRU}}), reads/16)
}
