package e2e

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

type numberEvent = cobnut.EntryEvent[int, int]

const everyEntryEvent = 0xff

func present(n int) cobnut.Maybe[int] { return cobnut.Maybe[int]{Value: n, OK: true} }

// eachClusterSize runs f on one member and on three.
func eachClusterSize(t *testing.T, handlers []cobnut.Handler, f func(*testing.T, *wiretest.Cluster), options ...wiretest.Option) {
	t.Parallel()
	for name, size := range map[string]int{"one": 1, "three": 3} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			f(t, wiretest.StartClusterWith(t, size, handlers, append([]wiretest.Option{wiretest.FewPartitions}, options...)...))
		})
	}
}

func youngest(c *wiretest.Cluster) wiretest.Member { return c.Members[len(c.Members)-1] }

func listenTo(t *testing.T, m *cobnut.Map[int, int], options cobnut.ListenOptions) <-chan numberEvent {
	t.Helper()
	listener, events := collect[numberEvent]()
	_, err := m.Listen(t.Context(), options, listener)
	require.NoError(t, err)
	return events
}

func entryListenerOf(name string, localOnly bool) *protocol.MapAddEntryListenerRequest {
	return &protocol.MapAddEntryListenerRequest{Name: []byte(name), IncludeValue: true, ListenerFlags: everyEntryEvent, LocalOnly: localOnly}
}

func awaitNumberEvent(t *testing.T, client *wiretest.Client) numberEvent {
	t.Helper()
	var e protocol.EntryEvent
	if m := client.AwaitEvent(); e.Decode(m) != nil {
		require.NoError(t, (*protocol.KeyEntryEvent)(&e).Decode(m))
	}
	decode := func(d serial.Data) cobnut.Maybe[int] {
		if d == nil {
			return cobnut.Maybe[int]{}
		}
		n, err := serial.CodecFor[int]().Decode(d)
		require.NoError(t, err)
		return present(n)
	}
	event := numberEvent{Type: cobnut.EventType(e.EventType), Key: decode(e.Key).Value, Value: decode(e.Value), Old: decode(e.OldValue)}
	if e.Key == nil {
		event.Count = int(e.NumberOfAffectedEntries)
	}
	return event
}

func TestEveryEntryEventReachesEveryKindOfListener(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		ctx, owner, watcher := t.Context(), c.Members[0], youngest(c)
		m, watched, key := numbers(owner, "m"), numbers(watcher, "m"), keyOwnedBy(t, owner)
		other := key + 1
		const someTypes = cobnut.EntryUpdated | cobnut.MapEvicted
		whole, bare := listenTo(t, watched, cobnut.ListenOptions{}), listenTo(t, watched, cobnut.ListenOptions{NoValues: true})
		some := listenTo(t, watched, cobnut.ListenOptions{Types: someTypes})
		listener, oneKey := collect[numberEvent]()
		_, err := watched.ListenKey(ctx, key, cobnut.ListenOptions{}, listener)
		require.NoError(t, err)
		client := register(t, watcher, entryListenerOf("m", false))
		keyClient := register(t, watcher, &protocol.MapAddEntryListenerToKeyRequest{Name: []byte("m"), Key: wiretest.Data(key), ListenerFlags: everyEntryEvent})

		expect := func(err error, want numberEvent) {
			t.Helper()
			require.NoError(t, err)
			stripped := numberEvent{Type: want.Type, Key: want.Key, Count: want.Count}
			require.Equal(t, want, receive(t, whole))
			require.Equal(t, stripped, receive(t, bare))
			require.Equal(t, want, awaitNumberEvent(t, client))
			if want.Type&someTypes != 0 {
				require.Equal(t, want, receive(t, some))
			}
			if want.Key == key || want.Count > 0 {
				require.Equal(t, want, receive(t, oneKey))
				require.Equal(t, stripped, awaitNumberEvent(t, keyClient))
			}
		}
		add := func(key, value int, expiry ...cobnut.Expiry) {
			t.Helper()
			expect(m.Set(ctx, key, value, expiry...), numberEvent{Type: cobnut.EntryAdded, Key: key, Value: present(value)})
		}
		require.NoError(t, m.Clear(ctx), "which removes nothing, and so says nothing")
		add(other, 1)
		add(key, 1)
		expect(m.Set(ctx, key, 2), numberEvent{Type: cobnut.EntryUpdated, Key: key, Value: present(2), Old: present(1)})
		_, _, err = m.PutIfAbsent(ctx, key, 9)
		require.NoError(t, err)
		_, _, err = m.Remove(ctx, key)
		expect(err, numberEvent{Type: cobnut.EntryRemoved, Key: key, Old: present(2)})
		add(key, 3)
		_, err = m.Delete(ctx, key)
		expect(err, numberEvent{Type: cobnut.EntryRemoved, Key: key})
		add(key, 4)
		_, err = m.Evict(ctx, key)
		expect(err, numberEvent{Type: cobnut.EntryEvicted, Key: key, Old: present(4)})
		add(key, 5, cobnut.TTL(time.Millisecond))
		expect(nil, numberEvent{Type: cobnut.EntryExpired, Key: key, Old: present(5)})
		add(key, 6)
		expect(m.Clear(ctx), numberEvent{Type: cobnut.MapCleared, Count: 2})
		add(other, 7)
		expect(m.EvictAll(ctx), numberEvent{Type: cobnut.MapEvicted, Count: 1})
		add(key, 8)
	})
}

func TestLocalListenersHearTheirMembersPartitions(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	const keys = 100
	watcher := c.Members[1]
	listenTo(t, numbers(watcher, "m"), cobnut.ListenOptions{}) // so that the others' events do arrive
	events, client := listenTo(t, numbers(watcher, "m"), cobnut.ListenOptions{Local: true}), register(t, watcher, entryListenerOf("m", true))
	for key := range keys {
		require.NoError(t, numbers(c.Members[0], "m").Set(t.Context(), key, key))
		if locate(t, watcher, key).Owner == watcher.Self() {
			require.Equal(t, key, receive(t, events).Key)
			require.Equal(t, key, awaitNumberEvent(t, client).Key)
		}
	}
}

func TestRemovedListenersHearNoMore(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		ctx, watcher := t.Context(), youngest(c)
		m, key := numbers(watcher, "m"), keyOwnedBy(t, c.Members[0])
		cancel, err := m.Listen(ctx, cobnut.ListenOptions{}, func(numberEvent) { t.Error("a listener ran after its cancel") })
		require.NoError(t, err)
		cancel()
		cancel()

		client := wiretest.Connect(t, watcher.Addr())
		id, err := protocol.DecodeUUIDResponse(client.Call(entryListenerOf("m", false), wiretest.NoPartition))
		require.NoError(t, err)
		for _, want := range []bool{true, false} {
			removed, err := protocol.DecodeBoolResponse(client.Call(&protocol.MapRemoveEntryListenerRequest{Name: []byte("m"), RegistrationID: id}, wiretest.NoPartition))
			require.NoError(t, err)
			require.Equal(t, want, removed)
		}
		kept := client.Queue(entryListenerOf("m", false), wiretest.NoPartition)
		client.Await(kept)
		events := listenTo(t, m, cobnut.ListenOptions{})
		for value := range 2 {
			require.NoError(t, m.Set(ctx, key, value))
			require.Equal(t, kept, client.AwaitEvent().CorrelationID())
			require.Equal(t, present(value), receive(t, events).Value)
		}
	})
}

func TestAnEventOfAnotherTypeCarriesAnError(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions)
	events := listenTo(t, numbers(member, "m"), cobnut.ListenOptions{})
	require.NoError(t, cobnut.MapOf[int, string](member, "m").Set(t.Context(), 1, "one"))
	require.ErrorIs(t, receive(t, events).Err, cobnut.ErrSerialization)
}

// sequenceChecker is a listener for keys whose values count up from 1.
type sequenceChecker struct {
	mu     sync.Mutex
	last   map[int]int
	heard  int
	faults []numberEvent
}

func (s *sequenceChecker) take(e numberEvent) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.last == nil {
		s.last = map[int]int{}
	}
	if e.Value.Value != s.last[e.Key]+1 && len(s.faults) < 10 {
		s.faults = append(s.faults, e)
	}
	s.last[e.Key] = e.Value.Value
	s.heard++
}

func (s *sequenceChecker) requireHeard(t *testing.T, count int) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		s.mu.Lock()
		defer s.mu.Unlock()
		assert.Equal(c, count, s.heard, "events heard")
	}, wiretest.Timeout, wiretest.Tick)
	require.Empty(t, s.faults, "events out of order")
}

func TestNoEventIsMissedOrOvertakenThroughJoinsAndStops(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Limits.EventBytes = 1 << 30 })
	watcher := c.Members[1]
	var embedded, served sequenceChecker
	_, err := numbers(watcher, "counters").Listen(t.Context(), cobnut.ListenOptions{}, embedded.take)
	require.NoError(t, err)
	client := register(t, watcher, entryListenerOf("counters", false))

	load := startCounters(t, watcher)
	c.Add()
	c.AwaitSafe()
	c.Add()
	c.Stop(c.Members[0])
	c.AwaitSafe()
	load.stop()

	const writesPerRound = 160
	writes := int(load.rounds.Load()) * writesPerRound
	embedded.requireHeard(t, writes)
	for range writes {
		served.take(awaitNumberEvent(t, client))
	}
	served.requireHeard(t, writes)
}

func TestAPartitionMovesOnlyAfterItsEventsHaveArrived(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions, backups(0))
	addrs := wiretest.FreeAddrs(t, c.Host, 2)
	relay := wiretest.StartRelay(t, addrs[0], addrs[1])
	watcher := c.Add(wiretest.Lite, wiretest.At(addrs[1]), func(cfg *config.Config) { cfg.Network.PublicAddress = addrs[0] })
	c.AwaitSafe()
	leaver, stayer := c.Members[1], c.Members[0]
	key, events := keyOwnedBy(t, leaver), listenTo(t, numbers(watcher, "m"), cobnut.ListenOptions{})

	resume := relay.Stall()
	require.NoError(t, numbers(leaver, "m").Set(t.Context(), key, 1))
	var stopping sync.WaitGroup
	stopping.Go(func() { c.Stop(leaver) })
	moved := func() bool { return locate(t, stayer, key).Owner == stayer.Self() }
	assert.Never(t, moved, 200*time.Millisecond, wiretest.Tick)
	resume()
	stopping.Wait()
	require.NoError(t, numbers(stayer, "m").Set(t.Context(), key, 2))
	require.Equal(t, present(1), receive(t, events).Value)
	require.Equal(t, present(2), receive(t, events).Value)
}

func TestAListenerOnANewcomerHearsTheVeryNextWrite(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	m := numbers(c.Members[0], "m")
	// Until the relay resumes, the newcomer can reach the owner but not be reached for data.
	addrs := wiretest.FreeAddrs(t, c.Host, 2)
	resume := wiretest.StartRelay(t, addrs[0], addrs[1]).Stall()
	newcomer := c.Add(wiretest.Lite, wiretest.At(addrs[1]), func(cfg *config.Config) { cfg.Network.PublicAddress = addrs[0] })
	defer time.AfterFunc(200*time.Millisecond, resume).Stop()
	events := listenTo(t, numbers(newcomer, "m"), cobnut.ListenOptions{})
	require.NoError(t, m.Set(t.Context(), 1, 1))
	require.Equal(t, 1, receive(t, events).Key)
}

func TestANewcomerOwnsNothingUntilClientsHaveRegisteredWithIt(t *testing.T) {
	for name, replaces := range map[string]bool{"joins": false, "replaces": true} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
			first := c.Members[0]
			register(t, first, entryListenerOf("m", true))
			newcomer := c.Add()
			var stopping sync.WaitGroup
			defer stopping.Wait()
			if replaces {
				stopping.Go(func() { c.Stop(first) })
			}
			owns := func() bool {
				for key := range 50 {
					if locate(t, newcomer, key).Owner == newcomer.Self() {
						return true
					}
				}
				return false
			}
			require.Never(t, owns, 300*time.Millisecond, wiretest.Tick)
			client := register(t, newcomer, entryListenerOf("m", true))
			stopping.Wait()
			c.AwaitSafe()
			key := keyOwnedBy(t, newcomer)
			require.NoError(t, numbers(newcomer, "m").Set(t.Context(), key, 1))
			require.Equal(t, key, awaitNumberEvent(t, client).Key)
		})
	}
}

func requireEventForEachKey(t *testing.T, events <-chan numberEvent, of cobnut.EventType, keys int) {
	t.Helper()
	heard := map[int]bool{}
	for range keys {
		e := receive(t, events)
		require.Equal(t, of, e.Type)
		heard[e.Key] = true
	}
	require.Len(t, heard, keys)
}

func TestListenersGoOnAfterACrash(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	listenTo(t, numbers(c.Members[0], "m"), cobnut.ListenOptions{})
	watcher := youngest(c)
	events := listenTo(t, numbers(watcher, "m"), cobnut.ListenOptions{})
	fillNumbers(t, numbers(watcher, "m"), 100)
	requireEventForEachKey(t, events, cobnut.EntryAdded, 100)
	c.Crash(c.Members[0])
	c.AwaitSafe()
	fillNumbers(t, numbers(watcher, "m"), 100)
	requireEventForEachKey(t, events, cobnut.EntryUpdated, 100)
}

func TestListenersObjectsAndSchemasSurviveAMerge(t *testing.T) {
	inParallel(t)
	ctx, bridge := t.Context(), wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	loser := wiretest.StartCluster(t, 0, wiretest.FewPartitions).Add(wiretest.Join(bridge))
	larger := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	winner := larger.Members[1]
	fillNumbers(t, numbers(loser, "merged"), 50)
	merged, heardByLoser := listenTo(t, numbers(winner, "merged"), cobnut.ListenOptions{}), listenTo(t, numbers(loser, "m"), cobnut.ListenOptions{})
	heardByWinner := listenTo(t, numbers(winner, "m"), cobnut.ListenOptions{})
	cobnut.TopicOf[int](loser, "lost")
	cobnut.TopicOf[int](winner, "won")
	lost, won := schemaNamed("Lost"), schemaNamed("Won")
	sendSchema(t, loser, lost)
	sendSchema(t, winner, won)

	wiretest.StartRelay(t, bridge, winner.Addr())
	wiretest.AwaitSafe(t, append(larger.Members, loser)...)
	requireEventForEachKey(t, merged, cobnut.EntryMerged, 50)
	fillNumbers(t, numbers(winner, "m"), 100)
	requireEventForEachKey(t, heardByLoser, cobnut.EntryAdded, 100)
	requireEventForEachKey(t, heardByWinner, cobnut.EntryAdded, 100)
	for _, m := range []wiretest.Member{loser, winner} {
		objects, err := cobnut.Objects(ctx, m)
		require.NoError(t, err)
		require.Subset(t, objects, []cobnut.Object{{Kind: cobnut.KindTopic, Name: "lost"}, {Kind: cobnut.KindTopic, Name: "won"}})
		require.Equal(t, &lost, fetchSchema(t, m, lost))
		require.Equal(t, &won, fetchSchema(t, m, won))
	}
}

func TestAStuckListenerLosesEventsAndHarmsNoOperation(t *testing.T) {
	for name, limit := range map[string]wiretest.Option{
		"count": func(cfg *config.Config) { cfg.Events.QueueCapacity = 50 },
		"bytes": func(cfg *config.Config) { cfg.Events.QueueBytes = 16 << 10 },
	} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			member := wiretest.Start(t, wiretest.FewPartitions, limit)
			m, release := numbers(member, "m"), make(chan struct{})
			var heard atomic.Int64
			_, err := m.Listen(t.Context(), cobnut.ListenOptions{}, func(numberEvent) {
				<-release
				heard.Add(1)
			})
			require.NoError(t, err)
			fillNumbers(t, m, 1000)
			requireNumbers(t, m, 1000)
			member.Log.Await(t, "WARN", "dropping events", "hazelcast.event.queue.capacity", "dropped_so_far")
			close(release)
			require.NoError(t, member.Shutdown(t.Context()), "which delivers what is queued")
			require.Greater(t, heard.Load(), int64(10))
			require.Less(t, heard.Load(), int64(100))
		})
	}
}

func TestAPanickingListenerHarmsNoOther(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions)
	m := numbers(member, "m")
	_, err := m.Listen(t.Context(), cobnut.ListenOptions{}, func(numberEvent) { panic("out of nuts") })
	require.NoError(t, err)
	events := listenTo(t, m, cobnut.ListenOptions{})
	fillNumbers(t, m, 20)
	requireEventForEachKey(t, events, cobnut.EntryAdded, 20)
	member.Log.Await(t, "ERROR", "a listener panicked", "out of nuts")
}

func TestAListenerMayCallTheGrid(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	from, to := numbers(c.Members[0], "from"), numbers(c.Members[0], "to")
	_, err := from.Listen(t.Context(), cobnut.ListenOptions{}, func(e numberEvent) { assert.NoError(t, to.Set(context.Background(), e.Key, e.Value.Value)) })
	require.NoError(t, err)
	copied := listenTo(t, numbers(c.Members[1], "to"), cobnut.ListenOptions{})
	fillNumbers(t, from, 50)
	requireEventForEachKey(t, copied, cobnut.EntryAdded, 50)
	require.NoError(t, c.Members[0].Shutdown(t.Context()))
}

func TestAClientThatDoesNotReadItsEventsIsClosed(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Limits.EventBytes = 1 << 20 })
	deaf, other := register(t, member, entryListenerOf("m", true)), wiretest.Connect(t, member.Addr())
	m, value := cobnut.MapOf[int, string](member, "m"), strings.Repeat("x", 256<<10)
	for range 100 {
		require.NoError(t, m.Set(t.Context(), 1, value))
	}
	member.Log.Await(t, "WARN", "cobnut.client.events.max.bytes")
	deaf.AwaitClose()
	other.Ping()
}

func TestALargeReplyDoesNotCountAsUnreadEvents(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions, func(cfg *config.Config) { cfg.Limits.EventBytes = 1 << 20 })
	client, value := register(t, member, entryListenerOf("heard", true)), stringOfSize(24<<20)
	require.NoError(t, cobnut.MapOf[string, string](member, "m").Set(t.Context(), "k", value))
	id := client.Queue(&protocol.MapGetRequest{Name: []byte("m"), Key: data("k")}, client.PartitionOf(data("k")))
	client.Flush()
	client.AwaitInput()

	require.NoError(t, numbers(member, "heard").Set(t.Context(), 1, 1))
	got, _, err := decodeString(client.Await(id))
	require.NoError(t, err)
	require.True(t, got == value, "the value has changed")
	require.Equal(t, 1, awaitNumberEvent(t, client).Key)
}

func TestServicesFailAfterShutdown(t *testing.T) {
	eachClusterSize(t, []cobnut.Handler{whereTask}, func(t *testing.T, c *wiretest.Cluster) {
		ctx, member, oldest := t.Context(), youngest(c), c.Members[0].Self()
		listenTo(t, numbers(member, "m"), cobnut.ListenOptions{})
		c.Stop(member)
		m, e := numbers(member, "m"), cobnut.ExecutorOf(member, "e")
		for name, call := range map[string]func() error{
			"Listen":        func() error { return errOf(m.Listen(ctx, cobnut.ListenOptions{}, func(numberEvent) {})) },
			"Publish":       func() error { return cobnut.TopicOf[int](member, "t").Publish(ctx, 1) },
			"Topic.Destroy": func() error { return cobnut.TopicOf[int](member, "t").Destroy(ctx) },
			"Objects":       func() error { return errOf(cobnut.Objects(ctx, member)) },
			"Submit":        func() error { return errOf(whereTask.Submit(ctx, e, cobnut.ToMember(oldest), struct{}{}).Wait(ctx)) },
			"IsShutdown":    func() error { return errOf(e.IsShutdown(ctx)) },
			"Shutdown":      func() error { return e.Shutdown(ctx) },
		} {
			assert.ErrorIs(t, call(), cobnut.ErrShutdown, name)
		}
	})
}

func errOf[T any](_ T, err error) error { return err }

func TestEveryKindOfListenerCanBeRemoved(t *testing.T) {
	inParallel(t)
	client, name := wiretest.Connect(t, wiretest.Start(t, wiretest.FewPartitions).Addr()), []byte("x")
	add := func(r wiretest.Request) uuid.UUID {
		id, err := protocol.DecodeUUIDResponse(client.Call(r, wiretest.NoPartition))
		require.NoError(t, err)
		return id
	}
	for _, remove := range []wiretest.Request{
		&protocol.MapRemoveEntryListenerRequest{Name: name, RegistrationID: add(&protocol.MapAddEntryListenerToKeyRequest{Name: name, Key: data("k")})},
		&protocol.MapRemoveEntryListenerRequest{Name: name, RegistrationID: add(&protocol.MapAddNearCacheInvalidationListenerRequest{Name: name})},
		&protocol.MapRemovePartitionLostListenerRequest{Name: name, RegistrationID: add(&protocol.MapAddPartitionLostListenerRequest{Name: name})},
		&protocol.TopicRemoveMessageListenerRequest{Name: name, RegistrationID: add(&protocol.TopicAddMessageListenerRequest{Name: name})},
		&protocol.ClientRemoveDistributedObjectListenerRequest{RegistrationID: add(&protocol.ClientAddDistributedObjectListenerRequest{})},
		&protocol.ClientRemovePartitionLostListenerRequest{RegistrationID: add(&protocol.ClientAddPartitionLostListenerRequest{})},
		&protocol.ClientRemoveMigrationListenerRequest{RegistrationID: add(&protocol.ClientAddMigrationListenerRequest{})},
	} {
		for _, want := range []bool{true, false} {
			removed, err := protocol.DecodeBoolResponse(client.Call(remove, wiretest.NoPartition))
			require.NoError(t, err, "%T", remove)
			require.Equal(t, want, removed, "%T", remove)
		}
	}
}
