package abuse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// limitCases go just under and just over each limit, at its default.
func limitCases() []abuseCase {
	return []abuseCase{
		{name: "limit-handshake", capBytes: slackBytes, abuse: handshakeLimits},
		{name: "limit-message", capBytes: 1024 * mib, keptBytes: poolBytes, abuse: messageLimit},
		{name: "limit-key", capBytes: slackBytes, abuse: keyLimit},
		{name: "limit-value", capBytes: 640 * mib, keptBytes: poolBytes, abuse: valueLimit},
		{name: "limit-connection-budget", stalls: true, capBytes: 128 * mib, abuse: connectionBudget},
		{name: "limit-events", capBytes: 320 * mib, keptBytes: poolBytes, abuse: eventLimit},
		{name: "limit-total-budget", stalls: true, properties: smallMember(), capBytes: 128 * mib, abuse: totalBudget},
	}
}

// A small member's connections have 32 MiB together.
func smallMember() []string { return []string{"cobnut.memory.max.bytes=128M"} }

// smallCapBytes is for twice that budget, a few copies of a large message, and as much garbage again.
const smallCapBytes = 480 * mib

func requireTooLarge(t *testing.T, failure *protocol.Error, property string) {
	t.Helper()
	require.Equal(t, protocol.CodeMaxMessageSizeExceeded, failure.Code)
	require.ErrorContains(t, failure, property)
}

func handshakeLimits(t *testing.T, m *member) {
	const limit, timeout = 4 * kib, 10 * time.Second
	helloOfSize := func(n int) wiretest.Request {
		hello := wiretest.Hello("dev")
		hello.ClientName = append(hello.ClientName, strings.Repeat("x", n-len(hello.Append(nil, 0, 0)))...)
		return hello
	}
	under := wiretest.Dial(t, m.addr)
	under.Authenticate(helloOfSize(limit))
	begin := time.Now()
	late, tooLate, over := wiretest.Dial(t, m.addr), wiretest.Dial(t, m.addr), wiretest.Dial(t, m.addr)
	over.Write(helloOfSize(limit+1).Append([]byte(protocol.Preamble), 1, wiretest.NoPartition))
	over.AwaitClose()
	m.Log.Await(t, "hazelcast.client.protocol.max.message.bytes")

	time.Sleep(time.Until(begin.Add(timeout - time.Second)))
	push(late.Conn, greeting(), 1)
	require.NoError(t, late.Conn.SetReadDeadline(time.Now().Add(wiretest.Timeout)))
	if !isWelcome(t, late.Conn) { // on a busy machine the greeting may really be too late
		require.GreaterOrEqual(t, time.Since(begin), timeout, "a client in time was closed")
	}
	tooLate.AwaitClose()
	require.GreaterOrEqual(t, time.Since(begin), timeout)
	m.Log.Await(t, "cobnut.handshake.timeout.millis")
	m.write(t, under, "under")
}

func messageLimit(t *testing.T, m *member) {
	const limit = 128 * mib
	c := m.connect(t)
	p := partitionOf(c, "k")
	// No value may be that large, so the request writes one key twice.
	request := &protocol.MapPutAllRequest{Name: []byte(scratch), Entries: []protocol.Entry{
		{Key: wiretest.Data("k"), Value: dataOfSize(limit / 2)}, {Key: wiretest.Data("k"), Value: dataOfSize(100)},
	}}
	lastBytes := 100 + limit - len(request.Append(nil, 0, 0))
	request.Entries[1].Value = dataOfSize(lastBytes)
	require.NoError(t, protocol.DecodeEmptyResponse(c.Call(request, p)))

	request.Entries[1].Value = dataOfSize(lastBytes + 1)
	message, id := c.Encode(request, p)
	require.NoError(t, c.Conn.SetWriteDeadline(time.Now().Add(wiretest.Timeout)))
	_, _ = c.Conn.Write(message) // the member need not read it all
	requireTooLarge(t, c.AwaitError(id), "cobnut.message.max.bytes")
	c.AwaitClose()
	require.Equal(t, lastBytes, len(read(t, m.connect(t), "k")))
}

func keyLimit(t *testing.T, m *member) {
	c, fits := m.connect(t), strings.Repeat("k", 64*kib-len(wiretest.Data("")))
	m.write(t, c, fits)
	requireTooLarge(t, c.AwaitError(queueWrite(c, fits+"k")), "cobnut.key.max.bytes")
	m.write(t, c, "after")
}

func valueLimit(t *testing.T, m *member) {
	const limit = 64 * mib
	c, fits := m.connect(t), dataOfSize(limit)
	store(t, c, fits)
	requireTooLarge(t, c.AwaitError(c.Queue(set(scratch, "k", dataOfSize(limit+1)), partitionOf(c, "k"))), "cobnut.value.max.bytes")
	require.True(t, bytes.Equal(fits, read(t, c, "k")), "the value has changed")
}

// backlog is a client's requests to the stalled thread, and a write behind them
// to the other thread, which shows whether the member has read that far.
type backlog struct {
	*wiretest.Client
	ids  []int64
	mark string
	// written ends once the member has taken all of it.
	written chan error
}

func (m *member) sendBacklog(t *testing.T, name string, bytes int) *backlog {
	const requestBytes = 64 * kib
	b := &backlog{Client: m.connect(t), written: make(chan error, 1)}
	b.mark = freeKey(b.Client, name)
	key := stalledKey(b.Client, name)
	requests := slices.Repeat([]*protocol.MapSetRequest{set(scratch, key, dataOfSize(requestBytes))}, bytes/requestBytes)
	var stream []byte
	for i, r := range append(requests, set(scratch, b.mark, wiretest.Data("read"))) {
		b.ids = append(b.ids, int64(1000+i))
		stream = r.Append(stream, b.ids[i], b.PartitionOf(r.Key))
	}
	require.NoError(t, b.Conn.SetWriteDeadline(time.Now().Add(wiretest.Timeout)))
	go func() {
		_, err := b.Conn.Write(stream)
		b.written <- err
	}()
	return b
}

func (b *backlog) awaitMark(t *testing.T) {
	require.NoError(t, protocol.DecodeEmptyResponse(b.Await(b.ids[len(b.ids)-1])))
	b.ids = b.ids[:len(b.ids)-1]
}

func (b *backlog) requirePaused(t *testing.T, m *member) {
	m.giveTurns(t)
	require.Nil(t, read(t, m.connect(t), b.mark), "the member read on")
}

func (b *backlog) awaitAll(t *testing.T) {
	for _, id := range b.ids {
		require.NoError(t, protocol.DecodeEmptyResponse(b.Await(id)))
	}
	require.NoError(t, <-b.written)
}

func connectionBudget(t *testing.T, m *member) {
	const limit = 16 * mib
	release := m.stall(t)
	over, under := m.sendBacklog(t, "over", limit), m.sendBacklog(t, "under", limit-256*kib)
	under.awaitMark(t)
	over.requirePaused(t, m)
	release()
	under.awaitAll(t)
	over.awaitAll(t)
}

func totalBudget(t *testing.T, m *member) {
	release := m.stall(t)
	var backlogs []*backlog
	for i := range 3 { // 30 MiB of the 32
		backlogs = append(backlogs, m.sendBacklog(t, "under"+strconv.Itoa(i), 10*mib))
		backlogs[i].awaitMark(t)
	}
	large, small := m.sendBacklog(t, "large", 10*mib), m.sendBacklog(t, "small", mib)
	small.awaitMark(t)
	large.requirePaused(t, m)
	release()
	for _, b := range append(backlogs, large, small) {
		b.awaitAll(t)
	}
}

func eventLimit(t *testing.T, m *member) {
	// The kernel takes some of the output. An update carries two values.
	const limit, socketBytes, eventBytes = 64 * mib, 8 * mib, mib
	deaf, writer, value := m.connect(t), m.connect(t), dataOfSize(eventBytes/2)
	store(t, writer, value)
	smallReceiveBuffer(t, deaf.Conn)
	listen(t, deaf)
	for range limit/eventBytes - 1 {
		store(t, writer, value)
	}
	for range limit/eventBytes - 1 {
		deaf.AwaitEvent()
	}
	deaf.Ping()

	for range (limit + socketBytes) / eventBytes {
		store(t, writer, value)
	}
	m.Log.Await(t, "WARN", "cobnut.client.events.max.bytes")
	awaitEnd(t, deaf.Conn)
}
