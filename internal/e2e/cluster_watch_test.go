package e2e

import (
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// collect returns a listener, and the channel that it fills.
func collect[E any]() (listener func(E), events <-chan E) {
	ch := make(chan E, 10_000)
	return func(e E) { ch <- e }, ch
}

func TestMembershipListeners(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	oldest, watcher := c.Members[0], c.Members[1]
	listener, events := collect[cobnut.MembershipEvent]()
	watcher.OnMembership(listener)
	watcher.OnMembership(func(cobnut.MembershipEvent) { t.Error("a listener ran after its cancel") })()
	client := wiretest.Connect(t, watcher.Addr())
	require.NoError(t, protocol.DecodeEmptyResponse(client.Call(&protocol.ClientAddClusterViewListenerRequest{}, wiretest.NoPartition)))

	expect := func(m wiretest.Member, joined bool) {
		t.Helper()
		c.AwaitSafe()
		require.Equal(t, cobnut.MembershipEvent{Member: m.Self(), Joined: joined, Members: watcher.Members()}, receive(t, events))
		awaitClientView(t, client, watcher)
	}
	third := c.Add()
	expect(third, true)
	c.Stop(third)
	expect(third, false)
	watcher.Log.Await(t, "has left", third.Addr())
	c.Crash(oldest)
	expect(oldest, false)
	watcher.Log.Await(t, "WARN", "has failed", oldest.Addr())
}

// awaitClientView reads events until they have told the client of m's members and owners.
func awaitClientView(t *testing.T, client *wiretest.Client, m wiretest.Member) {
	t.Helper()
	var wantMembers, wantOwners, members []string
	for _, member := range m.Members() {
		wantMembers = append(wantMembers, member.UUID)
	}
	for _, p := range tableOf(t, m, 23) {
		wantOwners = append(wantOwners, p.Owner.UUID)
	}
	for owners := make([]string, 23); !slices.Equal(members, wantMembers) || !slices.Equal(owners, wantOwners); {
		switch event := client.AwaitEvent(); event.Type() {
		case protocol.MembersViewEventType:
			var e protocol.MembersViewEvent
			require.NoError(t, e.Decode(event))
			members = nil
			for _, member := range e.MemberInfos {
				members = append(members, member.UUID.String())
			}
		case protocol.PartitionsViewEventType:
			var e protocol.PartitionsViewEvent
			require.NoError(t, e.Decode(event))
			for _, owner := range e.Partitions {
				for _, p := range owner.Partitions {
					owners[p] = owner.UUID.String()
				}
			}
		}
	}
}

func register(t *testing.T, m wiretest.Member, request wiretest.Request) *wiretest.Client {
	t.Helper()
	client := wiretest.Connect(t, m.Addr())
	_, err := protocol.DecodeUUIDResponse(client.Call(request, wiretest.NoPartition))
	require.NoError(t, err)
	return client
}

func TestMigrationListenersCanFollowTheTable(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	watcher := c.Members[1]
	listener, events := collect[cobnut.MigrationEvent]()
	watcher.OnMigration(listener)
	client := register(t, watcher, &protocol.ClientAddMigrationListenerRequest{})
	table := tableOf(t, watcher, 23)
	c.Add()

	const started, finished = 0, 1
	var run protocol.MigrationEvent
	require.Equal(t, cobnut.MigrationStarted, receive(t, events).Phase)
	require.NoError(t, run.Decode(client.AwaitEvent()))
	require.EqualValues(t, started, run.Type)
	e := receive(t, events)
	for ; e.Phase == cobnut.ReplicaMoved; e = receive(t, events) {
		holder := &table[e.Partition].Owner
		if e.Rank > 0 {
			holder = &table[e.Partition].Backups[e.Rank-1]
		}
		require.Equal(t, *holder, e.From)
		*holder = e.To
		var moved protocol.ReplicaMigrationEvent
		require.NoError(t, moved.Decode(client.AwaitEvent()))
		require.EqualValues(t, []int{e.Partition, e.Rank}, []int{int(moved.PartitionID), int(moved.ReplicaIndex)})
		require.Equal(t, []string{e.From.UUID, e.To.UUID}, []string{moved.SourceUUID.String(), moved.DestUUID.String()})
	}
	require.Equal(t, cobnut.MigrationFinished, e.Phase)
	require.Zero(t, e.Pending)
	require.NoError(t, run.Decode(client.AwaitEvent()))
	require.EqualValues(t, finished, run.Type)
	require.EqualValues(t, e.Done, run.MigrationState.CompletedMigrations)
	require.Equal(t, tableOf(t, watcher, 23), table)
}

func TestLostPartitionsAreReported(t *testing.T) {
	inParallel(t)
	for name, count := range map[string]int{"every copy": 0, "the owner alone": 1} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, backups(count), wiretest.WithMap("bare", config.Map{}))
			victim, watcher := c.Members[0], c.Members[1]
			listener, events := collect[cobnut.PartitionLostEvent]()
			watcher.OnPartitionLost(listener)
			ofAll := register(t, watcher, &protocol.ClientAddPartitionLostListenerRequest{LocalOnly: true})
			ofMap := register(t, watcher, &protocol.MapAddPartitionLostListenerRequest{Name: []byte("bare")})
			table := tableOf(t, watcher, 23)
			c.Crash(victim)
			for _, p := range table {
				if p.Owner != victim.Self() {
					continue
				}
				e := receive(t, events)
				require.Equal(t, p.ID, e.Partition)
				require.Equal(t, count == 0, e.AllLost)
				require.Equal(t, count == 1, e.LostBackups == 0)
				var lost protocol.PartitionLostEvent
				require.NoError(t, lost.Decode(ofAll.AwaitEvent()))
				require.Equal(t, []int{p.ID, e.LostBackups}, []int{int(lost.PartitionID), int(lost.LostBackupCount)})
				var mapLost protocol.MapPartitionLostEvent
				require.NoError(t, mapLost.Decode(ofMap.AwaitEvent()))
				require.EqualValues(t, p.ID, mapLost.PartitionID)
			}
			watcher.Log.Await(t, "ERROR", "lost every copy", "count=12")
			fillNumbers(t, numbers(watcher, "bare"), 100)
			require.Empty(t, events)
		})
	}
}

func TestPartitionOfAndUsageAgreeOnWhereEntriesAre(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	first := c.Members[0]
	m, client := cobnut.MapOf[string, []byte](first, "m"), wiretest.Connect(t, first.Addr())
	owned, backed := map[cobnut.MemberInfo]int64{}, map[cobnut.MemberInfo]int64{}
	for _, key := range wiretest.Keys(200) {
		require.NoError(t, m.Set(t.Context(), key, make([]byte, 100)))
		p, err := m.PartitionOf(key)
		require.NoError(t, err)
		require.Equal(t, locate(t, c.Members[2], key), p)
		require.EqualValues(t, client.PartitionOf(data(key)), p.ID)
		owned[p.Owner]++
		backed[p.Backups[0]]++
	}
	all, err := c.Members[1].Usage(t.Context())
	require.NoError(t, err)
	require.Len(t, all, 3)
	for i, u := range all {
		require.Equal(t, c.Members[i].Self(), u.Member)
		require.Equal(t, []int64{owned[u.Member], backed[u.Member]}, []int64{u.Entries, u.BackupEntries})
		require.InDelta(t, 160, u.Bytes/u.Entries, 44)
		require.InDelta(t, 160, u.BackupBytes/u.BackupEntries, 44)
	}

	c.Crash(first)
	all, err = c.Members[0].Usage(t.Context())
	require.NoError(t, err)
	require.Len(t, all, 2)
	for range 20 {
		_, err = first.Usage(t.Context())
		require.ErrorIs(t, err, cobnut.ErrShutdown)
	}
	require.False(t, first.Safe())
}

type page struct {
	status int
	body   string
}

func healthPage(t *testing.T, addr, path string) page {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: wiretest.Timeout}
	response, err := client.Get("http://" + addr + "/hazelcast/health" + path)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return page{response.StatusCode, string(body)}
}

func TestHealthURLsFollowTheCluster(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, backups(0))
	m := c.Members[0]
	other, relay := addBehindRelay(t, c)
	for path, want := range map[string]string{
		"":       `{"nodeState":"ACTIVE","clusterState":"ACTIVE","clusterSafe":true,"migrationQueueSize":0,"clusterSize":2}`,
		"/ready": "", "/cluster-safe": "", "/node-state": `"ACTIVE"`, "/cluster-state/": `"ACTIVE"`, "/cluster-size": "2", "/migration-queue-size": "0",
	} {
		require.Equal(t, page{http.StatusOK, want}, healthPage(t, m.Addr(), path), path)
	}

	resume, stopped := relay.Stall(), make(chan error, 1)
	go func() { stopped <- m.Shutdown(t.Context()) }()
	other.Log.Await(t, "moving partitions", "count=12")
	require.Equal(t, page{http.StatusOK, `"PASSIVE"`}, healthPage(t, m.Addr(), "/node-state"))
	require.Equal(t, http.StatusServiceUnavailable, healthPage(t, m.Addr(), "/ready").status)
	require.Equal(t, http.StatusOK, healthPage(t, other.Addr(), "/ready").status)
	require.Equal(t, http.StatusServiceUnavailable, healthPage(t, other.Addr(), "/cluster-safe").status)
	require.Equal(t, "12", healthPage(t, other.Addr(), "/migration-queue-size").body)

	resume()
	require.NoError(t, receive(t, stopped))
	wiretest.AwaitSafe(t, other)
	require.Equal(t, "1", healthPage(t, other.Addr(), "/cluster-size").body)
}

func TestClusterWorksWithAnyCountOfResponseThreads(t *testing.T) {
	for _, count := range []int{0, 3} {
		c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, wiretest.Spine, func(cfg *config.Config) { cfg.Threads.Response = count })
		startCounters(t, c.Members[0]).stop()
		c.Crash(c.Members...)
	}
}

func TestClusteredMembersLeaveNothingBehind(t *testing.T) {
	requireNoLeaks := watchForLeaks(t)
	t.Run("cluster", func(t *testing.T) {
		nobody := wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
		c := wiretest.StartCluster(t, 3, wiretest.FewPartitions, vast, func(cfg *config.Config) { cfg.Network.Join = append(cfg.Network.Join, nobody) })
		c.Members[0].OnMigration(func(cobnut.MigrationEvent) {})
		fillNumbers(t, numbers(c.Members[0], "m"), 1000)
		awaitCopies(t, c.Members[1], 1000, 1000)
		_, err := wiretest.TryStart(t, vast, wiretest.Join(c.Members[0].Addr()))
		require.ErrorContains(t, err, "partition count")
		c.Crash(c.Members[0], c.Add()) // in the middle of the moves
		c.Stop(c.Members[0])
		c.Stop(c.Members[0])
	})
	requireNoLeaks()
}
