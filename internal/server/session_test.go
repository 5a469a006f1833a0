package server_test

import (
	"fmt"
	"math"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestClientLearnsTheCluster(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.PartitionCount = 5 })
	c := wiretest.Connect(t, m.Addr())
	require.EqualValues(t, 5, c.Welcome.PartitionCount)
	require.Equal(t, m.Addr(), fmt.Sprintf("%s:%d", c.Welcome.Address.Host, c.Welcome.Address.Port))
	require.NotZero(t, c.Welcome.ClusterID)

	id := c.Queue(wiretest.Bare(protocol.ClientAddClusterViewListener), wiretest.NoPartition)
	require.NoError(t, protocol.DecodeEmptyResponse(c.Await(id)))
	var members protocol.MembersViewEvent
	event := c.AwaitEvent()
	require.NoError(t, members.Decode(event))
	require.Equal(t, id, event.CorrelationID())
	require.Len(t, members.MemberInfos, 1)
	require.Equal(t, c.Welcome.MemberUUID, members.MemberInfos[0].UUID)

	var owners protocol.PartitionsViewEvent
	require.NoError(t, owners.Decode(c.AwaitEvent()))
	require.Equal(t, []protocol.PartitionOwner{{UUID: c.Welcome.MemberUUID, Partitions: []int32{0, 1, 2, 3, 4}}}, owners.Partitions)
}

// The Java client also takes the table from each answer to an authentication, which may be out of date by then.
func TestClientIsToldTheOwnersAgainThoughNothingChanged(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Cluster.TableInterval = 10 * time.Millisecond })
	c := wiretest.Connect(t, m.Addr())
	id := c.Queue(wiretest.Bare(protocol.ClientAddClusterViewListener), wiretest.NoPartition)
	for told := 0; told < 3; {
		if event := c.AwaitEvent(); event.Type() == protocol.PartitionsViewEventType {
			var owners protocol.PartitionsViewEvent
			require.NoError(t, owners.Decode(event))
			require.Equal(t, id, event.CorrelationID())
			require.Equal(t, c.Welcome.Partitions, owners.Partitions)
			told++
		}
	}
}

func TestHousekeepingRequestsAreAnswered(t *testing.T) {
	c := wiretest.Connect(t, wiretest.Start(t).Addr())
	for _, r := range []wiretest.Request{
		&protocol.ClientStatisticsRequest{},
		&protocol.ClientCreateProxyRequest{Name: []byte("m"), ServiceName: []byte("hz:impl:mapService")},
		&protocol.ClientCreateProxiesRequest{},
		&protocol.ClientTriggerPartitionAssignmentRequest{},
		&protocol.ClientLocalBackupListenerRequest{},
	} {
		require.NoError(t, protocol.DecodeEmptyResponse(c.Call(r, wiretest.NoPartition)), "%T", r)
	}
}

func TestOnlyDestroyingTheMapEmptiesIt(t *testing.T) {
	member := wiretest.Start(t)
	c, m := wiretest.Connect(t, member.Addr()), mapOf(member)
	destroy := func(service string) {
		r := &protocol.ClientDestroyProxyRequest{Name: []byte("m"), ServiceName: []byte(service)}
		require.NoError(t, protocol.DecodeEmptyResponse(c.Call(r, wiretest.NoPartition)))
	}
	require.NoError(t, m.Set(t.Context(), "k", "v"))
	destroy("hz:impl:queueService")
	requireValue(t, m, "k", "v")
	destroy("hz:impl:mapService")
	requireAbsent(t, m, "k")
}

func TestWrongClusterNameIsRefusedAndLogged(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.ClusterName = "orchard" })
	c := wiretest.Dial(t, m.Addr())
	c.Authenticate(wiretest.Hello("meadow\nsecond line"))
	require.EqualValues(t, 1, c.Welcome.Status)
	require.Empty(t, c.Welcome.MemberInfos)
	c.AwaitClose()
	m.Log.Await(t, "WARN", "orchard", "meadow", "second line")

	c = wiretest.Dial(t, m.Addr())
	c.Authenticate(wiretest.Hello("orchard"))
	require.Zero(t, c.Welcome.Status)
}

func TestOtherRefusals(t *testing.T) {
	m := wiretest.Start(t)
	withPassword, newer := wiretest.Hello("dev"), wiretest.Hello("dev")
	withPassword.Username, withPassword.Password = []byte("user"), []byte("swordfish")
	newer.SerializationVersion = 2
	for status, hello := range map[byte]wiretest.Request{1: withPassword, 2: newer} {
		c := wiretest.Dial(t, m.Addr())
		c.Authenticate(hello)
		require.Equal(t, status, c.Welcome.Status)
		c.AwaitClose()
	}
	require.NotContains(t, m.Log.String(), "swordfish")
}

func TestNothingRunsWithoutAuthentication(t *testing.T) {
	for name, opening := range map[string][]byte{
		"no hello":      []byte(protocol.Preamble),
		"refused hello": wiretest.Hello("other").Append([]byte(protocol.Preamble), 100, wiretest.NoPartition),
	} {
		t.Run(name, func(t *testing.T) {
			m := wiretest.Start(t, func(cfg *config.Config) { cfg.PartitionCount = 1 })
			c := wiretest.Dial(t, m.Addr())
			c.Write(setOfSize(100).Append(opening, 1, 0))
			c.AwaitClose()
			requireAbsent(t, mapOf(m), "k")
		})
	}
}

func TestBadRequestGetsAnErrorAndTheConnectionGoesOn(t *testing.T) {
	const listAdd, invalid, unsupported = 0x050400, protocol.CodeIllegalArgument, protocol.CodeUnsupportedOperation
	get := &protocol.MapGetRequest{Name: []byte("m"), Key: data("k")}
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		c := wiretest.Connect(t, wiretest.Start(t, mode).Addr())
		for _, bad := range []struct {
			request   wiretest.Request
			partition int32
			code      protocol.ErrorCode
			mentions  string
		}{
			{get, 271, invalid, "partition 271"},
			{get, -1, invalid, "partition -1"},
			{get, math.MaxInt32, invalid, "partition 2147483647"},
			{get, math.MinInt32, invalid, "partition -2147483648"},
			{wiretest.Bare(listAdd), 0, unsupported, "List.add"},
			{wiretest.Bare(0x7f0100), 0, unsupported, "0x7f0100"},
			{wiretest.Bare(protocol.MapGet), 0, invalid, "Map.get"},
			{&protocol.MapGetRequest{Name: []byte("m"), Key: serial.Data{1, 2, 3}}, 0, invalid, "key"},
		} {
			before, id, after := c.Queue(get, 0), c.Queue(bad.request, bad.partition), c.Queue(get, 270)
			failure := c.AwaitError(id)
			require.Equal(t, bad.code, failure.Code, failure.Message)
			require.Contains(t, failure.Message, bad.mentions)
			require.NoError(t, protocol.DecodeEmptyResponse(c.Await(before)))
			require.NoError(t, protocol.DecodeEmptyResponse(c.Await(after)))
		}
	})
}

func TestHalfClosedClientGetsItsResponses(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		c := wiretest.Connect(t, wiretest.Start(t, mode).Addr())
		var ids []int64
		for p := range int32(200) {
			ids = append(ids, c.Queue(setOfSize(100), p))
		}
		c.Flush()
		require.NoError(t, c.Conn.(*net.TCPConn).CloseWrite())
		c.AwaitClose()
		for _, id := range ids {
			require.NoError(t, protocol.DecodeEmptyResponse(c.Await(id)))
		}
	})
}
