package wiretest

import (
	"errors"
	"io"
	"net"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// Client is one blocking connection to a member. It reads only while it is
// asked for something, and keeps what else arrives until that is asked for.
type Client struct {
	// Conn is for tests that expect I/O to fail or to block.
	Conn net.Conn
	// Welcome is the answer to the last authentication.
	Welcome protocol.ClientAuthenticationResponse

	tb        testing.TB
	in        reader
	out       []byte
	lastID    int64
	responses map[int64]protocol.Message
	events    []protocol.Message
}

// Dial connects, and sends nothing.
func Dial(tb testing.TB, addr string) *Client {
	tb.Helper()
	conn, err := net.DialTimeout("tcp", addr, Timeout)
	require.NoError(tb, err)
	tb.Cleanup(func() { conn.Close() })
	return &Client{Conn: conn, tb: tb, in: newReader(conn), responses: map[int64]protocol.Message{}}
}

// Connect returns a client that has joined a cluster of the default name.
func Connect(tb testing.TB, addr string) *Client {
	tb.Helper()
	c := Dial(tb, addr)
	c.Authenticate(Hello(config.Default().ClusterName))
	require.Zero(tb, c.Welcome.Status, "the member refused the client")
	return c
}

// For hands c to another test, whose goroutine uses it from here on.
func (c *Client) For(tb testing.TB) *Client {
	c.tb = tb
	return c
}

// Hello returns an ordinary authentication request.
func Hello(clusterName string) *protocol.ClientAuthenticationRequest {
	return &protocol.ClientAuthenticationRequest{
		ClusterName:            []byte(clusterName),
		UUID:                   uuid.New(),
		ClientType:             []byte("GOO"),
		SerializationVersion:   1,
		ClientHazelcastVersion: []byte("5.7.0"),
		ClientName:             []byte("wiretest"),
	}
}

// Authenticate sends the preamble and hello, and sets Welcome, which may be a refusal.
func (c *Client) Authenticate(hello Request) {
	c.tb.Helper()
	c.out = append(c.out, protocol.Preamble...)
	require.NoError(c.tb, c.Welcome.Decode(c.Call(hello, NoPartition)))
}

// PartitionOf returns key's partition in the cluster that the client has joined.
func (c *Client) PartitionOf(key serial.Data) int32 {
	return int32(partition.Of(key.PartitionHash(), int(c.Welcome.PartitionCount)))
}

// Encode returns r's bytes under a fresh correlation id, for [Client.Write].
func (c *Client) Encode(r Request, partitionID int32) (message []byte, id int64) {
	c.lastID++
	return r.Append(nil, c.lastID, partitionID), c.lastID
}

// Queue adds r to what the next Flush, Write or wait sends, and returns its
// correlation id. Queueing several requests pipelines them.
func (c *Client) Queue(r Request, partitionID int32) (id int64) {
	c.lastID++
	c.out = r.Append(c.out, c.lastID, partitionID)
	return c.lastID
}

// Write sends what is queued, and then raw.
func (c *Client) Write(raw []byte) {
	c.tb.Helper()
	c.out = append(c.out, raw...)
	c.Flush()
}

// Flush sends what is queued.
func (c *Client) Flush() {
	c.tb.Helper()
	if len(c.out) == 0 {
		return
	}
	require.NoError(c.tb, c.Conn.SetWriteDeadline(time.Now().Add(Timeout)))
	_, err := c.Conn.Write(c.out)
	require.NoError(c.tb, err)
	c.out = c.out[:0]
}

// Call sends r and returns its response, which may be an error message.
func (c *Client) Call(r Request, partitionID int32) protocol.Message {
	c.tb.Helper()
	return c.Await(c.Queue(r, partitionID))
}

// Await returns the response to the request of that correlation id.
func (c *Client) Await(id int64) protocol.Message {
	c.tb.Helper()
	c.Flush()
	for c.responses[id] == nil {
		require.NoError(c.tb, c.receive(), "waiting for response %d", id)
	}
	defer delete(c.responses, id)
	return c.responses[id]
}

// AwaitError is Await for a request that must fail.
func (c *Client) AwaitError(id int64) *protocol.Error {
	c.tb.Helper()
	failure, err := protocol.DecodeError(c.Await(id))
	require.NoError(c.tb, err, "request %d should have failed", id)
	return failure
}

// AwaitEvent returns the oldest event that it has not yet returned.
func (c *Client) AwaitEvent() protocol.Message {
	c.tb.Helper()
	c.Flush()
	for len(c.events) == 0 {
		require.NoError(c.tb, c.receive(), "waiting for an event")
	}
	event := c.events[0]
	c.events = c.events[1:]
	return event
}

// AwaitClose reads until the member closes the connection, and then closes this
// end. What arrived before can still be awaited.
func (c *Client) AwaitClose() {
	c.tb.Helper()
	c.Flush()
	defer c.Conn.Close()
	for {
		err := c.receive()
		if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) {
			return
		}
		require.NoError(c.tb, err, "waiting for the member to close the connection")
	}
}

// Ping makes a round trip, and so shows that the connection is served.
func (c *Client) Ping() {
	c.tb.Helper()
	require.NoError(c.tb, protocol.DecodeEmptyResponse(c.Call(Bare(protocol.ClientPing), NoPartition)))
}

func (c *Client) receive() error {
	if err := c.Conn.SetReadDeadline(time.Now().Add(Timeout)); err != nil {
		return err
	}
	m, err := c.in.next()
	switch {
	case err != nil:
		return err
	case flagsOf(m)&FlagEvent != 0:
		c.events = append(c.events, slices.Clone(m))
	case c.responses[m.CorrelationID()] != nil:
		return errors.New("a request was answered twice")
	default:
		c.responses[m.CorrelationID()] = slices.Clone(m)
	}
	return nil
}
