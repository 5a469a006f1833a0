package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func schemaNamed(typeName string) protocol.Schema {
	return protocol.Schema{TypeName: typeName, Fields: []protocol.FieldDescriptor{
		{FieldName: "age", Kind: int32(serial.KindInt32)}, {FieldName: "name", Kind: int32(serial.KindString)},
	}}
}

// sendSchema returns the members that are said to have it.
func sendSchema(t *testing.T, m wiretest.Member, schema protocol.Schema) (members []string) {
	t.Helper()
	ids, err := protocol.DecodeUUIDListResponse(wiretest.Connect(t, m.Addr()).Call(&protocol.ClientSendSchemaRequest{Schema: schema}, wiretest.NoPartition))
	require.NoError(t, err)
	for _, id := range ids {
		members = append(members, id.String())
	}
	return members
}

func fetchSchema(t *testing.T, m wiretest.Member, like protocol.Schema) *protocol.Schema {
	t.Helper()
	compiled, err := like.Compile()
	require.NoError(t, err)
	client := wiretest.Connect(t, m.Addr())
	defer client.Conn.Close()
	schema, err := protocol.DecodeSchemaResponse(client.Call(&protocol.ClientFetchSchemaRequest{SchemaID: compiled.ID()}, wiretest.NoPartition))
	require.NoError(t, err)
	return schema
}

func TestSchemasReachEveryMemberAndLaterJoiners(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		sender, schemas := c.Members[0], []protocol.Schema{schemaNamed("A"), schemaNamed("B"), {TypeName: "Empty"}}
		require.Nil(t, fetchSchema(t, sender, schemas[0]))
		var all []string
		for _, m := range c.Members {
			all = append(all, m.Self().UUID)
		}
		require.Equal(t, all, sendSchema(t, sender, schemas[0]))
		require.Equal(t, all, sendSchema(t, youngest(c), schemas[0]))
		client := wiretest.Connect(t, sender.Addr())
		require.NoError(t, protocol.DecodeEmptyResponse(client.Call(&protocol.ClientSendAllSchemasRequest{Schemas: schemas[1:]}, wiretest.NoPartition)))

		bad := protocol.Schema{TypeName: "Bad", Fields: []protocol.FieldDescriptor{{FieldName: "a", Kind: 99}}}
		require.Equal(t, protocol.CodeIllegalArgument, client.AwaitError(client.Queue(&protocol.ClientSendSchemaRequest{Schema: bad}, wiretest.NoPartition)).Code)

		requireEverywhere := func() {
			t.Helper()
			for _, m := range c.Members {
				for _, schema := range schemas {
					require.Equal(t, &schema, fetchSchema(t, m, schema))
				}
			}
		}
		c.Add()
		requireEverywhere()
		c.AwaitSafe()
		c.Crash(sender)
		c.AwaitSafe()
		c.Add(wiretest.Lite)
		requireEverywhere()
	})
}

func TestARepeatedSchemaIsAcknowledgedOnlyOnceEveryMemberHasIt(t *testing.T) {
	inParallel(t)
	c, schema := wiretest.StartCluster(t, 2, wiretest.FewPartitions), schemaNamed("A")
	slow, relay := addBehindRelay(t, c)
	resume := relay.Stall()
	first := wiretest.Connect(t, c.Members[0].Addr())
	first.Queue(&protocol.ClientSendSchemaRequest{Schema: schema}, wiretest.NoPartition)
	first.Flush()
	awaitSchema(t, c.Members[1], schema)
	defer time.AfterFunc(200*time.Millisecond, resume).Stop()
	require.Len(t, sendSchema(t, c.Members[1], schema), 3)
	require.Equal(t, &schema, fetchSchema(t, slow, schema))
}

func TestASchemaThatAFailedMemberToldToSomeReachesAll(t *testing.T) {
	inParallel(t)
	c, schema := wiretest.StartCluster(t, 2, wiretest.FewPartitions), schemaNamed("A")
	slow, relay := addBehindRelay(t, c)
	sender, told := c.Members[0], c.Members[1]
	e := cobnut.ExecutorOf(sender, "e")
	sendSchema(t, sender, schemaNamed("Earlier")) // which leaves nothing else to be sent
	// The sender's link to slow is so full that the schema never gets onto it.
	resume := relay.Stall()
	padded := cobnut.NewTask[[]byte, int]("padded", nil)
	padded.Submit(t.Context(), e, cobnut.ToMember(slow.Self()), make([]byte, 32<<20))
	client := wiretest.Connect(t, sender.Addr())
	client.Queue(&protocol.ClientSendSchemaRequest{Schema: schema}, wiretest.NoPartition)
	client.Flush()
	awaitSchema(t, told, schema)
	c.Crash(sender)
	resume()
	awaitSchema(t, slow, schema)
}

func awaitSchema(t *testing.T, m wiretest.Member, schema protocol.Schema) {
	t.Helper()
	for deadline := time.Now().Add(wiretest.Timeout); fetchSchema(t, m, schema) == nil; time.Sleep(5 * wiretest.Tick) {
		require.True(t, time.Now().Before(deadline), "the schema did not reach %s", m.Addr())
	}
}
