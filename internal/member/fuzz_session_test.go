package member_test

import (
	"encoding/binary"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

// FuzzSession sends a stream to a member as an authenticated client. Each request
// in it must be answered once, and nothing may panic.
func FuzzSession(f *testing.F) {
	seedSession(f)
	s := newStage(f, 1)
	f.Fuzz(func(t *testing.T, stream []byte) {
		m := s.enter(t)[0]
		fuzztest.BoundAllocation(t, len(stream))
		c := resetOnClose(t, wiretest.Connect(t, m.Addr))
		requests, end := wholeRequests(stream)
		unanswered := map[int64]int{}
		for _, r := range requests {
			unanswered[r.CorrelationID()]++
		}
		await := func(done func() bool) {
			for !done() {
				if response := c.Next(); !wiretest.IsEvent(response) {
					id := response.CorrelationID()
					require.Positive(t, unanswered[id], "a response that nobody asked for")
					unanswered[id]--
					if unanswered[id] == 0 {
						delete(unanswered, id)
					}
					if failure, err := protocol.DecodeError(response); err == nil {
						require.NotEqual(t, protocol.CodeHazelcast, failure.Code, failure.Message)
					}
				}
			}
		}

		// Once the ping is answered, every request has begun. Destroying the maps
		// and the queues then ends all waits, and clears the way for the next input.
		var ping int64
		for unanswered[ping] > 0 {
			ping++
		}
		unanswered[ping]++
		c.Write(wiretest.Bare(protocol.ClientPing).Append(slices.Clone(stream[:end]), ping, wiretest.NoPartition))
		await(func() bool { return unanswered[ping] == 0 })
		for name := range namesIn(requests) {
			for _, service := range []string{grid.MapService, queue.Service} {
				require.NoError(t, m.Grid.Destroy(t.Context(), grid.Object{Service: service, Name: name}, uuid.Nil))
			}
		}
		await(func() bool { return len(unanswered) == 0 })
		requireClosesAfter(t, c, stream[end:])
	})
}

// wholeRequests splits stream, up to the first thing that may end a connection.
func wholeRequests(stream []byte) (requests []protocol.Message, end int) {
	splitter := protocol.Splitter{MaxMessageBytes: messageBytes, AllowFragments: true}
	for {
		m, n, _ := splitter.Next(stream[end:])
		if n == 0 || m != nil && (m.Type() == protocol.ClientAuthentication || m.Type() == protocol.ClientAuthenticationCustom) {
			return requests, end
		}
		end += n
		if m != nil {
			requests = append(requests, m)
		}
	}
}

// namesIn collects the second frames, which is where a request names its map.
func namesIn(requests []protocol.Message) map[string]bool {
	const frameHeaderBytes = 6
	names := map[string]bool{}
	for _, m := range requests {
		if rest := m[binary.LittleEndian.Uint32(m):]; len(rest) > 0 {
			if name := rest[frameHeaderBytes:binary.LittleEndian.Uint32(rest)]; store.CheckName(name) == nil {
				names[string(name)] = true
			}
		}
	}
	return names
}

// seedSession adds each kind of request, after others that give it an entry and listeners.
func seedSession(f *testing.F) {
	text, err := os.ReadFile("../codec/protocol/testdata/messages.txt")
	require.NoError(f, err)
	vectors := map[protocol.Type][]byte{}
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); fields[0] != "#" {
			m, err := hex.DecodeString(fields[1])
			require.NoError(f, err)
			if t := protocol.Message(m).Type(); byte(t) == 0 && vectors[t] == nil {
				vectors[t] = m
			}
		}
	}
	var put protocol.MapPutRequest
	require.NoError(f, put.Decode(vectors[protocol.MapPut]))
	name, key := put.Name, put.Key
	stream := func(requests ...wiretest.Request) (all []byte) {
		for i, r := range requests {
			all = r.Append(all, int64(i), fuzzPartitions-1)
		}
		return all
	}
	before := stream(
		&protocol.MapAddEntryListenerRequest{Name: name, IncludeValue: true, ListenerFlags: -1, LocalOnly: true},
		&protocol.MapAddNearCacheInvalidationListenerRequest{Name: name, LocalOnly: true},
		&put,
	)
	for _, request := range vectors {
		f.Add(slices.Concat(before, request))
	}
	f.Add(slices.Concat(before, wiretest.FrameHeader(messageBytes+1, wiretest.FlagsUnfragmented), before))
	f.Add(slices.Concat(wiretest.Fragments(vectors[protocol.MapPut], 1)...))
	f.Add(stream(
		&protocol.MapLockRequest{Name: name, Key: key, ThreadID: 1, TTL: -1},
		&protocol.MapSetRequest{Name: name, Key: key, Value: key, ThreadID: 2},
		&protocol.MapLockRequest{Name: name, Key: key, ThreadID: 3, TTL: -1},
		&protocol.MapTryLockRequest{Name: name, Key: key, ThreadID: 4, Timeout: -1},
		&protocol.MapUnlockRequest{Name: name, Key: key, ThreadID: 1},
	))
	f.Add(stream(
		&protocol.MapExecuteOnKeyRequest{Name: name, Key: key, EntryProcessor: callOfEcho()},
		&protocol.MapExecuteOnAllKeysRequest{Name: name, EntryProcessor: callOfEcho()},
		&protocol.ExecutorServiceSubmitToPartitionRequest{Name: name, Callable: callOfEcho()},
	))
	f.Add(stream(&protocol.TopicAddMessageListenerRequest{Name: name}, &protocol.TopicPublishRequest{Name: name, Message: key}))
}
