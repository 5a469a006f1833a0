package sim

import (
	"math/rand/v2"
	"time"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// story is the kind of trouble that a run has, which decides what it is promised.
type story string

const (
	graceful story = "graceful" // joins and graceful stops
	damage   story = "damage"   // also bad links, short pauses, full memory and corruption
	crashes  story = "crashes"  // also crashes
	splits   story = "splits"   // crashes, bad links, long pauses and splits
	merge    story = "merge"    // one split, with writes on both sides
	freeze   story = "freeze"   // one member stands still until it has been removed
)

// shape is what a seed chooses before anything runs.
type shape struct {
	story story
	// size counts the hosts. Not all have a member at all times.
	size, partitions, groups int
	liteShare                float64
	// policies has one for each map. The first plainMaps take the random calls. In a
	// run that has features, the maps of the lockers, the idlers and the fillers follow.
	policies  []store.Policy
	plainMaps int
	// queue is the index of the queue's policy, which is the last, or 0 in a run without one.
	queue  int
	quorum int
	// budget is the most members that may fail before the cluster is safe again.
	budget int

	movesPerMember, chunkBytes, partBytes int
	digestInterval                        time.Duration
	starves, corrupts                     bool

	// latency bounds a message's delay, and lag a thread's.
	latency, lag time.Duration
	// noise is the share of messages that are lost, of those repeated, and of those overtaken.
	noise float64
	// window is how many frames in flight make a link congested.
	window int
	json   bool
}

const largeSize = 12

func newShape(r *rand.Rand) shape {
	s := shape{
		story: pick(r, graceful, graceful, damage, crashes, crashes, crashes, splits, splits, splits, merge, freeze),
		size:  2 + r.IntN(6), partitions: 1 + r.IntN(9),
		groups: pick(r, 0, 0, 0, 1, 2, 3), liteShare: pick(r, 0, 0, 0.25), budget: pick(r, 1, 1, 2, 3, 100),
		movesPerMember: 1 + r.IntN(3), chunkBytes: pick(r, 1, 64, 4096), digestInterval: pick(r, 0, 4*second),
		latency: pick(r, ms, 10*ms, 80*ms), lag: pick(r, ms, 10*ms, 50*ms), window: pick(r, 4, 1000, 1000), json: r.IntN(16) == 0,
	}
	if r.IntN(100) == 0 {
		s.size, s.partitions, s.json = pick(r, largeSize, largeSize, 14, 16, 16, 20, 24, 30, 30+r.IntN(71)), pick(r, 13, 31, 101), false
	}
	if s.story == damage || s.story == crashes || s.story == splits {
		s.noise = pick(r, 0, 0, 0.005, 0.05)
	}
	if s.size < largeSize && (s.story == damage || s.story == crashes && r.IntN(4) == 0) {
		s.starves, s.corrupts = r.IntN(2) == 0, r.IntN(2) == 0
	}
	if s.corrupts {
		s.digestInterval = 4 * second
	}
	if s.story == splits || r.IntN(4) == 0 {
		s.quorum = s.size/2 + 1
	}
	mostSync := pick(r, 1, 1, 2, 2, 3)
	for i := range 2 + r.IntN(3) {
		p := store.Policy{
			BackupCount: r.IntN(mostSync + 1), AsyncBackupCount: pick(r, 0, 0, 0, 1), ReadBackupData: r.IntN(6) == 0,
			Merge: pick(r, config.MergePutIfAbsent, config.MergeLatestUpdate, config.MergePassThrough, config.MergeDiscard),
		}
		if i == 0 {
			p.BackupCount = mostSync
		}
		if i%2 == 0 && (i == 0 || s.story == splits) {
			p.ReadQuorum, p.WriteQuorum = s.quorum, s.quorum
		}
		if s.story == graceful && s.partitions%4 == 0 {
			p.BackupCount, p.AsyncBackupCount = 0, 0
		}
		s.policies = append(s.policies, p)
	}
	s.plainMaps = len(s.policies)
	if s.size < largeSize && s.story != merge && r.IntN(4) > 0 {
		s.addFeatures(r)
	}
	return s
}

// addFeatures adds a map for locks, one that expires and one that evicts.
func (s *shape) addFeatures(r *rand.Rand) {
	locked, expiring, evicting := s.policies[0], s.policies[0], s.policies[0]
	expiring.MaxIdle, expiring.ReadBackupData = pick(r, 0, 2*second, 4*second), r.IntN(2) == 0
	if expiring.ReadBackupData {
		expiring.ReadQuorum, expiring.WriteQuorum, expiring.AsyncBackupCount = 0, 0, 0
	}
	evicting.Eviction = config.Eviction{
		Policy:     pick(r, config.EvictLRU, config.EvictLFU, config.EvictRandom),
		SizePolicy: pick(r, config.EntriesPerPartition, config.EntriesPerMember), Size: 2,
	}
	s.policies = append(s.policies, locked, expiring, evicting)
}

// addQueue gives a queue to half of the runs.
func (s *shape) addQueue(r *rand.Rand) {
	if s.size >= largeSize || r.IntN(2) == 0 {
		return
	}
	p := s.policies[0]
	p.Capacity, p.ReadBackupData = pick[int64](r, 0, 0, 1, 4), false
	p.Merge = pick(r, config.MergePutIfAbsent, config.MergePassThrough, config.MergeDiscard)
	if s.story == merge {
		p.ReadQuorum, p.WriteQuorum = 0, 0
	}
	s.partBytes = pick(r, 0, 1, 64)
	s.queue, s.policies = len(s.policies), append(s.policies, p)
}

func (s *shape) hasQueue() bool    { return s.queue != 0 }
func (s *shape) hasFeatures() bool { return len(s.policies) > s.evictingMap() }
func (s *shape) lockedMap() int    { return s.plainMaps }
func (s *shape) expiringMap() int  { return s.plainMaps + 1 }
func (s *shape) evictingMap() int  { return s.plainMaps + 2 }

// replicas is the most copies that any map asks for.
func (s *shape) replicas() (n int) {
	for _, p := range s.policies {
		n = max(n, 1+p.Copies())
	}
	return n
}

// parts reports whether members may end up on different sides.
func (s *shape) parts() bool { return s.story == splits || s.story == merge || s.story == freeze }
