package e2e

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestQueueSurvivesTheKillOfEachOwner(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	_, via := queueOwner(t, c)
	want := wiretest.Keys(500)
	addItems(t, freshQueue(t, via, ""), want...)
	for range 2 {
		owner, via := queueOwner(t, c)
		q := freshQueue(t, via, "")
		require.Equal(t, want[0], succeeds[string](t)(q.Take(t.Context())))
		require.True(t, succeeds[bool](t)(q.Remove(t.Context(), want[100])))
		require.NoError(t, q.Put(t.Context(), want[0]))
		want = slices.Concat(want[1:100], want[101:], want[:1])
		c.Crash(owner)
		c.AwaitSafe()
		requireItems(t, q, want...)
	}
}

func TestQueueGetsItsBackupWhereMapsHaveNone(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions, backups(0))
	owner, via := queueOwner(t, c)
	require.Empty(t, locate(t, via, "home").Backups, "before any queue is used")
	q := freshQueue(t, via, "")
	require.True(t, succeeds[bool](t)(q.Offer(t.Context(), "a", 0)))
	c.Crash(owner)
	c.AwaitSafe()
	requireItems(t, q, "a")
}

func TestConfiguredQueueAsksForItsBackupsFromTheStart(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, backups(0), withQueue("jobs*", config.Queue{BackupCount: 1, AsyncBackupCount: 1}))
	require.Len(t, locate(t, c.Members[0], "home").Backups, 1)
	c.Members[0].Log.Await(t, "fewer backups", `the queue \"jobs*\" asks for 2`)
}

func TestQueueKeepsItsTakersInOrderThroughAGracefulStop(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	owner, via := queueOwner(t, c)
	q, items := freshQueue(t, via, ""), wiretest.Keys(20)
	wire := connectToQueue(t, via, q.Name())
	var takes []int64
	for range items {
		takes = append(takes, wire.startTake())
	}
	c.Stop(owner)
	c.AwaitSafe()
	addItems(t, q, items...)
	for i, id := range takes {
		wire.requireTaken(id, items[i])
	}
}

// The take is sent back twice, the second time after it has waited out the invocation timeout.
func TestClientsTakeOutlastsItsMembersAndTheInvocationTimeout(t *testing.T) {
	inParallel(t)
	const invocationTimeout = time.Second
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	client := wiretest.ConnectClient(t, c.Members[0].Addr(), func(cfg *config.Client) { cfg.Calls.Timeout = invocationTimeout })
	q, neighbour := freshQueue(t, client, ""), freshQueue(t, client, "neighbour")
	done := startTake(context.Background(), q)
	for _, wait := range []time.Duration{invocationTimeout / 10, invocationTimeout * 11 / 10} {
		_, ok, err := neighbour.Poll(t.Context(), wait) // in the take's partition
		require.False(t, succeeds[bool](t)(ok, err))
		owner, _ := queueOwner(t, c)
		c.Stop(owner)
		c.AwaitSafe()
	}
	require.NoError(t, q.Put(t.Context(), "a"))
	require.Equal(t, taken{item: "a"}, receive(t, done))
}

func TestClientsTakeEndsWithItsContextWhileNoMemberAnswers(t *testing.T) {
	inParallel(t)
	m := wiretest.Start(t, wiretest.FewPartitions)
	line := startFaultyLine(t, m.Addr())
	q := freshQueue(t, wiretest.ConnectClient(t, line.addr, wiretest.OneConnection), "")
	addItems(t, q, "a")
	line.cut()
	require.Eventually(t, func() bool { // until the client has noticed, the take is sent and so in doubt
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, err := q.Take(ctx)
		return errors.Is(err, context.DeadlineExceeded)
	}, wiretest.Timeout/3, wiretest.Tick)
	line.mend()
	requireItems(t, q, "a")
}

func TestQueueIsProtectedInTooSmallACluster(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, withQueue("default", config.Queue{BackupCount: 1, SplitBrainProtection: "two"}),
		func(cfg *config.Config) {
			cfg.SplitBrainProtections = map[string]config.SplitBrainProtection{"two": {Enabled: true, MinimumClusterSize: 2, ProtectOn: config.ProtectWrite}}
		})
	for _, g := range []cobnut.Grid{c.Members[0], wiretest.ConnectClient(t, c.Members[0].Addr())} {
		q := freshQueue(t, g, "")
		require.ErrorIs(t, q.Put(t.Context(), "a"), cobnut.ErrSplitBrain)
		require.ErrorIs(t, errOf(q.Take(t.Context())), cobnut.ErrSplitBrain)
		requireItems(t, q)
	}
	q := freshQueue(t, c.Add(), "")
	c.AwaitSafe()
	addItems(t, q, "a")
}

func TestSmallerClusterMergesByEachQueuesPolicy(t *testing.T) {
	inParallel(t)
	won, lost := []string{"larger"}, wiretest.Keys(3000)
	queues := map[string]struct {
		policy       config.MergePolicy
		winner, want []string
	}{
		"PutIfAbsent":           {config.MergePutIfAbsent, won, won},
		"PutIfAbsent, if empty": {config.MergePutIfAbsent, nil, lost},
		"PassThrough":           {config.MergePassThrough, won, lost},
		"Discard":               {config.MergeDiscard, nil, nil},
	}
	options := []wiretest.Option{wiretest.FewPartitions}
	for name, test := range queues {
		options = append(options, withQueue(name, config.Queue{BackupCount: 1, Merge: test.policy}))
	}
	smaller := wiretest.StartCluster(t, 0, options...)
	bridge := wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	loser := smaller.Add(wiretest.Join(bridge))
	larger := wiretest.StartCluster(t, 2, options...)
	for name, test := range queues {
		addItems(t, cobnut.QueueOf[string](loser, name), lost...)
		addItems(t, cobnut.QueueOf[string](larger.Members[0], name), test.winner...)
	}
	client := wiretest.Connect(t, loser.Addr())
	wiretest.StartRelay(t, bridge, larger.Members[1].Addr())
	client.AwaitClose()
	wiretest.AwaitSafe(t, append(smaller.Members, larger.Members...)...)
	for name, test := range queues {
		t.Run(name, func(t *testing.T) { requireItems(t, cobnut.QueueOf[string](loser, name), test.want...) })
	}
}
