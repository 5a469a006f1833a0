package e2e

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func requireObjects(t *testing.T, m wiretest.Member, want ...cobnut.Object) {
	t.Helper()
	objects, err := cobnut.Objects(t.Context(), m)
	require.NoError(t, err)
	require.ElementsMatch(t, want, objects)
	infos, err := protocol.DecodeDistributedObjectInfoListResponse(wiretest.Connect(t, m.Addr()).Call(&protocol.ClientGetDistributedObjectsRequest{}, wiretest.NoPartition))
	require.NoError(t, err)
	require.Len(t, infos, len(want))
	for _, info := range infos {
		require.Contains(t, want, cobnut.Object{Kind: cobnut.ObjectKind(info.ServiceName), Name: info.Name})
	}
}

func TestObjectsAreListedAndAnnouncedOnce(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		ctx, maker, watcher := t.Context(), c.Members[0], youngest(c)
		listener, events := collect[cobnut.ObjectEvent]()
		_, err := cobnut.ListenObjects(ctx, watcher, listener)
		require.NoError(t, err)
		clients := []*wiretest.Client{
			register(t, watcher, &protocol.ClientAddDistributedObjectListenerRequest{}),
			register(t, maker, &protocol.ClientAddDistributedObjectListenerRequest{LocalOnly: true}),
		}
		expect := func(o cobnut.Object, created bool, source string) {
			t.Helper()
			require.Equal(t, cobnut.ObjectEvent{Object: o, Created: created}, receive(t, events))
			for _, client := range clients {
				var e protocol.DistributedObjectEvent
				require.NoError(t, e.Decode(client.AwaitEvent()))
				require.Equal(t, []string{string(o.Kind), o.Name, map[bool]string{true: "CREATED", false: "DESTROYED"}[created], source},
					[]string{e.ServiceName, e.Name, e.EventType, e.Source.String()})
			}
		}
		theMap, theTopic := cobnut.Object{Kind: cobnut.KindMap, Name: "x"}, cobnut.Object{Kind: cobnut.KindTopic, Name: "x"}
		theExecutor := cobnut.Object{Kind: cobnut.KindExecutor, Name: "x"}

		hello, client := wiretest.Hello("dev"), wiretest.Dial(t, maker.Addr())
		client.Authenticate(hello)
		call := func(r wiretest.Request) {
			require.NoError(t, protocol.DecodeEmptyResponse(client.Call(r, wiretest.NoPartition)))
		}
		require.NoError(t, served(t, maker, "unlisted").Set(ctx, "k", "v"))
		call(&protocol.ClientDestroyProxyRequest{Name: []byte("unlisted"), ServiceName: []byte(cobnut.KindMap)})
		for range 2 {
			call(&protocol.ClientCreateProxyRequest{Name: []byte("x"), ServiceName: []byte(cobnut.KindMap)})
			requireObjects(t, watcher, theMap)
		}
		expect(theMap, true, hello.UUID.String())
		topic := cobnut.TopicOf[int](maker, "x")
		expect(theTopic, true, maker.Self().UUID)
		executor := cobnut.ExecutorOf(maker, "x")
		expect(theExecutor, true, maker.Self().UUID)
		requireObjects(t, watcher, theMap, theTopic, theExecutor)

		fillNumbers(t, numbers(watcher, "x"), 10)
		require.NoError(t, topic.Destroy(ctx))
		expect(theTopic, false, maker.Self().UUID)
		require.NoError(t, executor.Destroy(ctx))
		expect(theExecutor, false, maker.Self().UUID)
		m := numbers(watcher, "x")
		requireNumbers(t, m, 10)
		call(&protocol.ClientDestroyProxyRequest{Name: []byte("x"), ServiceName: []byte(cobnut.KindMap)})
		expect(theMap, false, hello.UUID.String())
		requireNumbers(t, m, 0)
		requireObjects(t, watcher)
	})
}

func TestObjectsReachJoinersAndOutliveTheirMaker(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	first := c.Members[0]
	numbers(first, "kept")
	require.NoError(t, numbers(first, "destroyed").Destroy(t.Context()))
	second, want := c.Add(), []cobnut.Object{{Kind: cobnut.KindMap, Name: "kept"}}
	requireObjects(t, second, want...)
	c.AwaitSafe()
	numbers(first, "last")
	c.Stop(first)
	requireObjects(t, second, append(want, cobnut.Object{Kind: cobnut.KindMap, Name: "last"})...)
}

func TestDestroyedObjectsLeaveRoomForNewOnes(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions)
	client, long := wiretest.Connect(t, member.Addr()), strings.Repeat("n", 1000)
	batch := func(round int) (names [][]byte) {
		for i := range 1000 {
			names = append(names, []byte(long+strconv.Itoa(round*1000+i)))
		}
		return names
	}
	service := []byte(long) // any kind of object can be listed
	for round := range 20 { // 40 MB of names in all
		var create protocol.ClientCreateProxiesRequest
		var destroys []int64
		for _, name := range batch(round) {
			create.Proxies = append(create.Proxies, protocol.Pair[[]byte, []byte]{Key: name, Value: service})
		}
		require.NoError(t, protocol.DecodeEmptyResponse(client.Call(&create, wiretest.NoPartition)))
		for _, name := range batch(round) {
			destroys = append(destroys, client.Queue(&protocol.ClientDestroyProxyRequest{Name: name, ServiceName: service}, wiretest.NoPartition))
		}
		for _, id := range destroys {
			assert.NoError(t, protocol.DecodeEmptyResponse(client.Await(id)))
		}
	}
	requireObjects(t, member)
}

func TestListenObjectsFailsAfterShutdown(t *testing.T) {
	ctx, member := t.Context(), wiretest.Start(t, wiretest.FewPartitions)
	client, ignore := wiretest.ConnectClient(t, member.Addr()), func(cobnut.ObjectEvent) {}
	grids := []cobnut.Grid{client, member}
	for _, g := range grids {
		_, err := cobnut.ListenObjects(cancelled(), g, ignore)
		assert.ErrorIs(t, err, context.Canceled)
	}
	require.NoError(t, client.Shutdown(ctx))
	require.NoError(t, member.Shutdown(ctx))
	for _, g := range grids {
		_, err := cobnut.ListenObjects(ctx, g, ignore)
		assert.ErrorIs(t, err, cobnut.ErrShutdown)
	}
}
