package abuse

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster/gossip"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// clientCases are clients that do not keep their side of the conversation.
func clientCases() []abuseCase {
	onSmallMember := func(name string, abuse func(*testing.T, *member)) abuseCase {
		return abuseCase{name: name, properties: smallMember(), capBytes: smallCapBytes, keptBytes: poolBytes, abuse: abuse}
	}
	return []abuseCase{
		{name: "byte-a-second", capBytes: slackBytes, abuse: trickle},
		onSmallMember("never-read-large", neverReadLargeValues),
		onSmallMember("huge-frame-begun", beginHugeFrames),
		onSmallMember("never-read", neverRead),
		onSmallMember("never-read-events", neverReadEvents),
		{name: "huge-frame-announced", capBytes: 2 * slackBytes, abuse: announceHugeFrames},
		{name: "vanish", capBytes: 256 * mib, keptBytes: poolBytes, abuse: vanish},
		{name: "connect-and-drop", capBytes: 2 * slackBytes, abuse: connectAndDrop},
	}
}

// storeAndAsk stores a value, and returns a request for it.
func (m *member) storeAndAsk(t *testing.T, valueBytes int) []byte {
	c := m.connect(t)
	store(t, c, dataOfSize(valueBytes))
	return get(scratch, "k").Append(nil, 2, partitionOf(c, "k"))
}

func neverRead(t *testing.T, m *member) {
	const valueBytes = 64 * kib
	m.crowd(t, 50, bytes.Repeat(m.storeAndAsk(t, valueBytes), 1000), 1000)
	require.Equal(t, valueBytes, len(read(t, m.connect(t), "k")))
}

// Pausing cannot bound these clients: each has asked for one reply.
func neverReadLargeValues(t *testing.T, m *member) {
	const valueBytes = 20 * mib
	clients := m.crowd(t, 30, m.storeAndAsk(t, valueBytes), 1)
	m.Log.Await(t, "WARN", "takes no output")
	for _, c := range clients {
		reset(c.Conn)
	}
	require.Equal(t, valueBytes, len(read(t, m.connect(t), "k")))
}

// Each of these stays under its own limit on events, and the writes are too small to be held back.
func neverReadEvents(t *testing.T, m *member) {
	writer, reader, value := m.connect(t), m.connect(t), dataOfSize(15*kib)
	listen(t, reader)
	for range 16 {
		listen(t, m.connect(t))
	}
	for range 1000 {
		store(t, writer, value)
		reader.AwaitEvent()
	}
	m.Log.Await(t, "WARN", "cobnut.connections.max.bytes")
}

func hugeFrame(sentBytes int) []byte {
	return append(wiretest.FrameHeader(128*mib, wiretest.FlagsUnfragmented|wiretest.FlagFinal), make([]byte, sentBytes)...)
}

func announceHugeFrames(t *testing.T, m *member) {
	m.crowd(t, 500, hugeFrame(100), 1)
	stranger := wiretest.Dial(t, m.addr)
	stranger.Write(append([]byte(protocol.Preamble), hugeFrame(100)...))
	stranger.AwaitClose()
	m.giveTurns(t)
}

func beginHugeFrames(t *testing.T, m *member) {
	clients := m.crowd(t, 30, hugeFrame(20*mib), 1)
	m.Log.Await(t, "WARN", "stalled in the middle of a large message")
	for _, c := range clients {
		reset(c.Conn)
	}
	store(t, m.connect(t), dataOfSize(20*mib))
}

// trickle sends a byte a second in each of the port's protocols, on more
// connections than HTTP and gossip have places.
func trickle(t *testing.T, m *member) {
	const each = 300
	patient := m.connect(t)
	request, id := patient.Encode(set(kept, "slow", wiretest.Data(valueOf("slow"))), partitionOf(patient, "slow"))
	filler := strings.Repeat("\x01", 100)
	unsent := map[net.Conn][]byte{}
	for _, stream := range []string{string(greeting()), "GET /hazelcast/health/" + filler, gossip.Preamble + filler, link.Preamble + filler} {
		for range each {
			c := wiretest.Dial(t, m.addr)
			c.Write([]byte(stream[:3]))
			unsent[c.Conn] = []byte(stream[3:])
		}
	}
	for deadline := time.Now().Add(wiretest.Timeout); len(unsent) > 0; time.Sleep(time.Second) {
		require.True(t, time.Now().Before(deadline), "%d connections are still open", len(unsent))
		m.requireHealthy(t)
		patient.Write(request[:1])
		request = request[1:]
		for conn, rest := range unsent {
			unsent[conn] = rest[1:]
			if !push(conn, rest[:1], 1) {
				delete(unsent, conn)
			}
		}
	}
	patient.Write(request)
	m.awaitWrite(t, patient, "slow", id)
}

func (m *member) requireHealthy(t *testing.T) {
	client := http.Client{Timeout: wiretest.Timeout, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + m.addr + "/hazelcast/health/ready")
	require.NoError(t, err)
	defer response.Body.Close()
	require.Equal(t, http.StatusOK, response.StatusCode)
}

// vanish cuts a request at every byte, whole and in fragments, and then leaves
// at other bad moments.
func vanish(t *testing.T, m *member) {
	observer := m.connect(t)
	m.write(t, observer, "k")
	p := partitionOf(observer, "k")
	overwrite := set(kept, "k", wiretest.Data("half")).Append(nil, 100, p)
	for _, leave := range []func(net.Conn){reset, func(conn net.Conn) { conn.Close() }} {
		for _, stream := range [][]byte{overwrite, slices.Concat(wiretest.Fragments(overwrite, 1)...)} {
			for cut := range stream {
				c := m.connect(t)
				m.write(t, c, uuid.NewString())
				c.Write(stream[:cut])
				leave(c.Conn)
			}
		}

		large, ask := set(kept, "k", dataOfSize(8*mib)).Append(nil, 100, p), m.storeAndAsk(t, 8*mib)
		for range 10 {
			sending, receiving := m.connect(t), m.connect(t)
			sending.Write(large[:len(large)-1])
			leave(sending.Conn)

			listen(t, receiving)
			receiving.Write(ask)
			_, err := io.CopyN(io.Discard, receiving.Conn, kib)
			require.NoError(t, err)
			leave(receiving.Conn)
		}
	}
}

func connectAndDrop(t *testing.T, m *member) {
	const drops, mostLogLinesASecond = 10_000, 15
	listener := (&protocol.MapAddEntryListenerRequest{Name: []byte(scratch), ListenerFlags: 1}).Append(greeting(), 2, wiretest.NoPartition)
	openings := [][]byte{
		nil, []byte("???"), greeting()[:20], greeting(), listener,
		wiretest.Hello("stranger").Append([]byte(protocol.Preamble), 1, wiretest.NoPartition),
		wiretest.Bare(protocol.ClientAddClusterViewListener).Append(greeting(), 2, wiretest.NoPartition),
		[]byte("GET /hazelcast/hea"), []byte(gossip.Preamble), []byte(link.Preamble + "\xff\xff\xff\xff\xff\xff\xff\xff"),
	}
	c, begin := m.connect(t), time.Now()
	for i := range drops {
		conn := m.dial(t)
		_, err := conn.Write(openings[i%len(openings)])
		require.NoError(t, err)
		if i%7 == 0 { // so that the member has read some of each kind before they go
			m.write(t, c, "between-"+strconv.Itoa(i))
		}
		if i%3 == 0 {
			conn.Close()
		} else {
			reset(conn)
		}
	}
	m.giveTurns(t)
	seconds := int(time.Since(begin).Seconds()) + 10 // the log's quota is for ten at a time
	require.Less(t, strings.Count(m.Log.String(), "\n"), seconds*mostLogLinesASecond, "lines in the log")
}
