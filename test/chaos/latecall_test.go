package chaos

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// testFreezeWithLocks freezes members until they are removed, and wakes them to
// calls whose clients have gone on without them. None of those may run.
func testFreezeWithLocks(t *testing.T, binary string) {
	c := startCluster(t, binary, setup{maps: []mapSpec{guarded(2)}})
	clients := []*smartClient{c.newSmartClient(false), c.newSmartClient(false), c.newSmartClient(true)}
	r := newRecord(c.began)
	for round := 0; round < *rounds && !t.Failed(); round++ {
		func() {
			defer c.startLockers(r, clients, round)()
			c.outliveLateCalls(clients, []*member{c.anyOne()}, fmt.Sprint("round", round, "-one"))
			c.outliveLateCalls(clients, c.shuffled()[:2], fmt.Sprint("round", round, "-two"))
		}()
		c.checkLockHistories(r)
	}
}

// outliveLateCalls plays two stories through one freeze:
//
//  1. A client holds 30 locks. While the victims are frozen it unlocks them, and
//     takes them again. Once they are back, a rival must get none.
//  2. A client sets 60 keys to "old", and once those calls have ended, to "new".
//     Once the victims are back, all must be "new".
func (c *cluster) outliveLateCalls(clients []*smartClient, victims []*member, prefix string) {
	client, rival := clients[0], clients[1]
	locked, written := c.entriesAround(client, victims[0], prefix+"-locked", 30), c.entriesAround(client, victims[0], prefix+"-written", 60)
	require.NoError(c.t, client.insist(locked, input{verb: lock, thread: 1}))
	c.linger(2*beat, 4*beat)

	frozenAt := c.freeze(victims...)
	var stories errgroup.Group
	stories.Go(func() error { return relock(client, locked) })
	stories.Go(func() error { return overwrite(client, written) })
	c.awaitOut(silentPromise("frozen"), frozenAt, victims...)
	require.NoError(c.t, stories.Wait(), "while %v were frozen", victims)

	c.thaw(victims...)
	c.settle(c.members)
	for _, s := range clients {
		c.awaitConnected(s)
	}
	var stolen, reverted []string
	for _, e := range append(locked, written...) {
		for _, m := range victims {
			_, err := m.read(e) // which queues behind whatever m has kept for that partition
			require.NoError(c.t, err)
		}
	}
	for _, e := range locked {
		out, _, err := rival.do(input{entry: e, verb: tryLock, thread: 2})
		require.NoError(c.t, err)
		if out.ok {
			stolen = append(stolen, e.key)
		}
	}
	for _, e := range written {
		out, _, err := rival.do(input{entry: e, verb: get})
		require.NoError(c.t, err)
		if out.found != "new" {
			reverted = append(reverted, e.key+"="+out.found)
		}
	}
	c.logf("a rival got %d of %d held locks; %d of %d keys lost their last value", len(stolen), len(locked), len(reverted), len(written))
	assert.Empty(c.t, stolen, "locks that an old unlock has released")
	assert.Empty(c.t, reverted, "keys on which an old write has run")
}

// entriesAround returns n entries, of which owner owns every third.
func (c *cluster) entriesAround(s *smartClient, owner *member, prefix string, n int) (entries []entry) {
	id := c.welcome(owner).MemberUUID
	for i := 0; len(entries) < n; i++ {
		require.Less(c.t, i, 1000*n, "the client knows of no partition that %v owns", owner)
		if key := fmt.Sprint(prefix, i); (s.ownerOf(key) == id) == (len(entries)%3 == 0) {
			entries = append(entries, entry{c.maps[0].name, key})
		}
	}
	return entries
}

func relock(s *smartClient, entries []entry) error {
	// More than the releases that a partition remembers, so that it cannot know the first for a repetition.
	const turns = 40
	for range 1 + turns {
		for _, v := range []verb{unlock, lock} {
			if err := s.insist(entries, input{verb: v, thread: 1}); err != nil {
				return err
			}
		}
	}
	return nil
}

func overwrite(s *smartClient, entries []entry) error {
	var ended sync.WaitGroup
	for _, e := range entries {
		ended.Go(func() { _, _, _ = s.do(input{entry: e, verb: set, value: "old"}) }) // those sent to a victim fail
	}
	ended.Wait()
	return s.insist(entries, input{verb: set, value: "new"})
}

// insist makes a call on all entries at once, and repeats each until it is acknowledged.
func (s *smartClient) insist(entries []entry, in input) error {
	var calls errgroup.Group
	for _, e := range entries {
		in := in
		in.entry, in.reference = e, s.lastReference.Add(1)
		calls.Go(func() error {
			return persist(func() error {
				_, _, err := s.do(in)
				if hasCode(err, protocol.CodeIllegalMonitorState) {
					return nil // an earlier try has unlocked it
				}
				return err
			})
		})
	}
	return calls.Wait()
}
