package e2e

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// awaitClientTable waits until the client agrees with m on the members and the owners.
func awaitClientTable(t *testing.T, client *cobnut.Client, m wiretest.Member) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		require.Equal(c, m.Members(), client.Members())
		for key := range 200 {
			got, err := cobnut.PartitionOf(client, key)
			require.NoError(c, err)
			want, err := cobnut.PartitionOf(m, key)
			require.NoError(c, err)
			require.Equal(c, want.Owner, got.Owner)
		}
	}, wiretest.Timeout, 5*wiretest.Tick)
}

// awaitEventOf writes key until its listener hears of it.
func awaitEventOf(t *testing.T, m *cobnut.Map[int, int], key int, events <-chan cobnut.EntryEvent[int, int]) {
	t.Helper()
	require.Eventually(t, func() bool {
		assert.NoError(t, m.Set(t.Context(), key, key))
		for len(events) > 0 {
			if e := <-events; e.Key == key {
				return true
			}
		}
		return false
	}, wiretest.Timeout, 5*wiretest.Tick)
}

// countUp pipelines puts whose values count up for each key, so that an old value
// shows a write that was lost, repeated or overtaken.
func countUp(m *cobnut.Map[int, int], quit <-chan struct{}) error {
	const keys, depth = 20, 100
	ctx, p, checked := context.Background(), cobnut.NewPipeline[cobnut.Maybe[int]](depth), 0
	for i := 0; !isClosed(quit); i++ {
		if err := p.Add(ctx, func() *cobnut.Future[cobnut.Maybe[int]] { return m.PutAsync(ctx, i%keys, 1+i/keys) }); err != nil {
			return err
		}
		for old, err := range p.Ready() {
			if err != nil {
				return err
			} else if old.Value != checked/keys {
				return fmt.Errorf("key %d held %d, and should have held %d", checked%keys, old.Value, checked/keys)
			}
			checked++
		}
	}
	return nil
}

func TestClientKeepsOrderWhileMembersComeAndGo(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	client := wiretest.ConnectClient(t, c.Members[0].Addr())
	onMembership, memberships := collect[cobnut.MembershipEvent]()
	client.OnMembership(onMembership)
	heard := cobnut.MapOf[int, int](client, "heard")
	listener, events := collect[cobnut.EntryEvent[int, int]]()
	_, err := heard.Listen(t.Context(), cobnut.ListenOptions{}, listener)
	require.NoError(t, err)

	quit := make(chan struct{})
	var writing sync.WaitGroup
	writing.Go(func() { assert.NoError(t, countUp(cobnut.MapOf[int, int](client, "counters"), quit)) })
	defer writing.Wait()
	defer close(quit)

	first, second := c.Members[0], c.Add()
	firstInfo := first.Self()
	c.AwaitSafe()
	awaitClientTable(t, client, second)
	require.Equal(t, cobnut.MembershipEvent{Member: second.Self(), Joined: true, Members: second.Members()}, receive(t, memberships))
	awaitEventOf(t, heard, keyOwnedBy(t, second), events)

	c.Stop(first)
	c.AwaitSafe()
	awaitClientTable(t, client, second)
	require.Equal(t, cobnut.MembershipEvent{Member: firstInfo, Members: second.Members()}, receive(t, memberships))
}

func TestClientOutlivesACrash(t *testing.T) {
	inParallel(t)
	eachRouting(t, func(t *testing.T, routing wiretest.ClientOption) {
		const entries = 500
		c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
		victim, survivor := c.Members[0], c.Members[1]
		detour := startFaultyLine(t, survivor.Addr())
		detour.cut() // so that the client begins with the victim
		client := wiretest.ConnectClient(t, victim.Addr(), routing, func(cfg *config.Client) { cfg.Network.Addresses = append(cfg.Network.Addresses, detour.addr) })
		detour.mend()
		m := cobnut.MapOf[int, int](client, "m")
		fillNumbers(t, m, entries)
		listener, events := collect[cobnut.EntryEvent[int, int]]()
		_, err := m.Listen(t.Context(), cobnut.ListenOptions{}, listener)
		require.NoError(t, err)
		key := keyOwnedBy(t, victim)

		c.Crash(victim)
		requireNumbers(t, m, entries)
		awaitClientTable(t, client, survivor)
		awaitEventOf(t, m, key, events)
	})
}

func TestClientRepeatsOnlyWhatIsSafe(t *testing.T) {
	for _, redo := range []bool{false, true} {
		t.Run(fmt.Sprint("redo=", redo), func(t *testing.T) {
			member := wiretest.Start(t)
			line, direct := startFaultyLine(t, member.Addr()), numbers(member, "m")
			ctx, m := t.Context(), cobnut.MapOf[int, int](wiretest.ConnectClient(t, line.addr, wiretest.OneConnection, func(cfg *config.Client) { cfg.Calls.Redo = redo }), "m")
			require.NoError(t, m.Set(ctx, 1, 1))

			line.deaf.Store(true)
			read, write := m.GetAsync(ctx, 1), m.PutAsync(ctx, 2, 2)
			require.Eventually(t, func() bool {
				stored, err := direct.ContainsKey(ctx, 2)
				return err == nil && stored
			}, wiretest.Timeout, wiretest.Tick)
			require.NoError(t, direct.Set(ctx, 2, -2))
			line.cut()
			line.mend()

			require.Equal(t, 1, await(t, read).Value)
			if _, err := write.Wait(ctx); redo {
				require.NoError(t, err)
				requireValue(t, m, 2, 2)
			} else {
				require.ErrorIs(t, err, cobnut.ErrIndeterminate)
				requireValue(t, m, 2, -2)
			}
		})
	}
}

// cutOff returns a client that knows that it has lost its connection.
func cutOff(t *testing.T, options ...wiretest.ClientOption) (*cobnut.Client, *faultyLine) {
	line, log := startFaultyLine(t, wiretest.Start(t).Addr()), wiretest.NewLog(t)
	client := wiretest.ConnectClient(t, line.addr, append(options, wiretest.OneConnection, func(cfg *config.Client) { cfg.Logger = log.Logger() })...)
	line.cut()
	log.Await(t, "lost a member's connection")
	return client, line
}

func TestClientHoldsCallsInOrderUntilItReconnects(t *testing.T) {
	client, line := cutOff(t)
	m := cobnut.MapOf[int, int](client, "m")
	var puts []*cobnut.Future[cobnut.Maybe[int]]
	for i := range 1000 {
		if i == 500 {
			line.mend()
		}
		puts = append(puts, m.PutAsync(t.Context(), 0, i+1))
	}
	for i, f := range puts {
		require.Equal(t, i, await(t, f).Value)
	}
}

func TestClientGivesACallUp(t *testing.T) {
	client, line := cutOff(t, func(cfg *config.Client) { cfg.Calls.Timeout = 50 * time.Millisecond })
	m := cobnut.MapOf[int, int](client, "m")
	err := m.Set(t.Context(), 1, 1)
	require.ErrorIs(t, err, cobnut.ErrTimeout)
	require.ErrorContains(t, err, "hazelcast.client.invocation.timeout.seconds")
	line.mend()
	require.Eventually(t, func() bool { return m.Set(t.Context(), 2, 2) == nil }, wiretest.Timeout, wiretest.Tick)
	requireAbsent(t, m, 1)
}

func TestAbandonedClientCallsAreBounded(t *testing.T) {
	const callBytes, valueBytes = 1 << 20, 256 << 10
	client, line := cutOff(t, func(cfg *config.Client) { cfg.Limits.CallBytes = callBytes })
	m := cobnut.MapOf[int, []byte](client, "m")
	var err error
	for tries := 0; !errors.Is(err, cobnut.ErrOverload); tries++ {
		require.Less(t, tries, 100, "nothing bounds the abandoned calls")
		brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		err = m.Set(brief, tries, make([]byte, valueBytes))
		cancel()
	}
	require.ErrorContains(t, err, "cobnut.client.calls.max.bytes")

	line.mend()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		kept, err := m.Size(t.Context())
		require.NoError(c, err)
		require.Positive(c, kept)
		assert.LessOrEqual(t, kept, callBytes/valueBytes)
	}, wiretest.Timeout, wiretest.Tick)
}

func TestClientShutdownFailsWhatWaits(t *testing.T) {
	client, _ := cutOff(t)
	f := cobnut.MapOf[int, int](client, "m").SetAsync(t.Context(), 1, 1)
	require.NoError(t, client.Shutdown(t.Context()))
	_, err := f.Wait(t.Context())
	require.ErrorIs(t, err, cobnut.ErrShutdown)
}

func TestClientDropsASilentMember(t *testing.T) {
	line := startFaultyLine(t, wiretest.Start(t).Addr())
	m := cobnut.MapOf[int, int](wiretest.ConnectClient(t, line.addr, wiretest.OneConnection, func(cfg *config.Client) {
		cfg.Network.HeartbeatInterval, cfg.Network.HeartbeatTimeout = 20*time.Millisecond, 500*time.Millisecond
	}), "m")
	line.deaf.Store(true)
	err := m.Set(t.Context(), 1, 1)
	require.ErrorIs(t, err, cobnut.ErrIndeterminate)
	require.ErrorContains(t, err, "hazelcast.client.heartbeat.timeout")
}

func TestClientNoticesAReplacedCluster(t *testing.T) {
	eachRouting(t, func(t *testing.T, routing wiretest.ClientOption) {
		at, log := wiretest.At(wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]), wiretest.NewLog(t)
		old := wiretest.Start(t, at)
		oldInfo, client := old.Self(), wiretest.ConnectClient(t, old.Addr(), routing, func(cfg *config.Client) { cfg.Logger = log.Logger() })
		onMembership, memberships := collect[cobnut.MembershipEvent]()
		client.OnMembership(onMembership)
		m := cobnut.MapOf[int, int](client, "m")
		require.NoError(t, m.Set(t.Context(), 1, 1))
		listener, events := collect[cobnut.EntryEvent[int, int]]()
		_, err := m.Listen(t.Context(), cobnut.ListenOptions{}, listener)
		require.NoError(t, err)

		old.Crash()
		misfit := wiretest.Start(t, at, wiretest.FewPartitions)
		log.Await(t, "cannot reach the cluster")
		require.Equal(t, []cobnut.MemberInfo{oldInfo}, client.Members())
		misfit.Crash()

		fresh := wiretest.Start(t, at)
		requireAbsent(t, m, 1)
		log.Await(t, "the cluster was replaced")
		require.Equal(t, cobnut.MembershipEvent{Member: oldInfo, Members: fresh.Members()}, receive(t, memberships))
		require.Equal(t, cobnut.MembershipEvent{Member: fresh.Self(), Joined: true, Members: fresh.Members()}, receive(t, memberships))
		awaitEventOf(t, m, 2, events)
		require.Eventually(t, func() bool {
			objects, err := cobnut.Objects(t.Context(), fresh)
			return err == nil && slices.Contains(objects, cobnut.Object{Kind: cobnut.KindMap, Name: "m"})
		}, wiretest.Timeout, wiretest.Tick)
	})
}
