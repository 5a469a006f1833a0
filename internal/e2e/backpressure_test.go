package e2e

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// A greedy client asks for 64 MiB, far more than sockets hold. The member may
// keep a quarter of what one such client asks for.
const greedyGets, greedyValueBytes, keptBytesBound = 512, 128 << 10, 16 << 20

// askWithoutReading sends gets of key "k", and then a set that marks how far
// the member has read.
func askWithoutReading(c *wiretest.Client) (gets []int64, mark int64) {
	p := c.PartitionOf(data("k"))
	for range greedyGets {
		gets = append(gets, c.Queue(&protocol.MapGetRequest{Name: []byte("m"), Key: data("k")}, p))
	}
	mark = c.Queue(&protocol.MapSetRequest{Name: []byte("marks"), Key: data("k"), Value: data("read")}, p)
	c.Flush()
	return gets, mark
}

// oneLoop makes all connections share their threads, so that one client's round
// trips give the others as many turns.
func oneLoop(cfg *config.Config) { cfg.IO.Threads = 1 }

func requireMarkStaysUnread(t *testing.T, marks stringMap) {
	t.Helper()
	for range greedyGets {
		requireAbsent(t, marks, "k")
	}
}

func TestClientThatDoesNotReadIsPaused(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		m := wiretest.Start(t, mode, oneLoop, func(cfg *config.Config) { cfg.Limits.ConnectionBytes = 1 << 20 })
		value := stringOfSize(greedyValueBytes)
		require.NoError(t, embedded(t, m, "m").Set(t.Context(), "k", value))
		greedy, marks := wiretest.Connect(t, m.Addr()), served(t, m, "marks")

		before := wiretest.LiveHeapBytes()
		gets, mark := askWithoutReading(greedy)
		requireMarkStaysUnread(t, marks)
		require.Less(t, wiretest.LiveHeapBytes()-before, int64(keptBytesBound))

		for _, id := range gets {
			got, _, err := decodeString(greedy.Await(id))
			require.NoError(t, err)
			require.True(t, got == value, "response %d is damaged", id)
		}
		greedy.Await(mark)
		requireValue(t, marks, "k", "read")
	})
}

func TestAllConnectionsShareOneBudget(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		m := wiretest.Start(t, mode, oneLoop, func(cfg *config.Config) {
			cfg.Limits.ConnectionBytes, cfg.Limits.AllConnectionsBytes = 1<<30, 2<<20
		})
		require.NoError(t, embedded(t, m, "m").Set(t.Context(), "k", stringOfSize(greedyValueBytes)))
		marks, before := served(t, m, "marks"), wiretest.LiveHeapBytes()
		for range 4 {
			askWithoutReading(wiretest.Connect(t, m.Addr()))
		}
		requireMarkStaysUnread(t, marks)
		require.Less(t, wiretest.LiveHeapBytes()-before, int64(keptBytesBound))
	})
}

func TestUnfinishedFragmentsCountTowardTheTotalBudget(t *testing.T) {
	const clients, messageBytes, totalBytes = 12, 4 << 20, 2 << 20
	request := &protocol.MapPutAllRequest{Name: []byte("m")}
	for range 128 {
		request.Entries = append(request.Entries, protocol.Entry{Key: data("k"), Value: data(stringOfSize(messageBytes / 128))})
	}
	message := request.Append(nil, 100, 0)
	fragments := wiretest.Fragments(message, 1)
	for name, unfinished := range map[string][]byte{
		"whole":      message[:len(message)-1],
		"fragmented": slices.Concat(fragments[:len(fragments)-1]...),
	} {
		t.Run(name, func(t *testing.T) {
			m := wiretest.Start(t, oneLoop, func(cfg *config.Config) { cfg.Limits.AllConnectionsBytes = totalBytes })
			bystander, before := wiretest.Connect(t, m.Addr()), wiretest.LiveHeapBytes()
			var writing sync.WaitGroup
			for range clients {
				conn := wiretest.Connect(t, m.Addr()).Conn
				require.NoError(t, conn.SetWriteDeadline(time.Now().Add(time.Second)))
				writing.Go(func() { _, _ = conn.Write(unfinished) }) // times out if the member pauses
			}
			writing.Wait()
			for range 500 {
				bystander.Ping()
			}
			// The budget, and one message that may be read to its end.
			require.Less(t, wiretest.LiveHeapBytes()-before, int64(4*(totalBytes+messageBytes)))
		})
	}
}

func TestAnnouncedBytesTakeNoMemory(t *testing.T) {
	m := wiretest.Start(t, oneLoop)
	bystander, before := wiretest.Connect(t, m.Addr()), wiretest.LiveHeapBytes()
	header := wiretest.FrameHeader(100<<20, wiretest.FlagsUnfragmented|wiretest.FlagFinal)
	wiretest.Connect(t, m.Addr()).Write(append(header, make([]byte, 1000)...))
	for range 10 {
		bystander.Ping()
	}
	require.Less(t, wiretest.LiveHeapBytes()-before, int64(1<<20))
	require.Empty(t, m.Log.Find("closing"))
}
