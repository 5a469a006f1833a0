package abuse

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// stallCases flood a partition thread that does not move.
func stallCases() (cases []abuseCase) {
	for _, c := range []abuseCase{
		{name: "stall-small-requests", abuse: fillTheRing},
		{name: "stall-large-requests", abuse: sendOneLargeEach},
		{name: "stall-and-vanish", abuse: sendAndVanish},
	} {
		c.stalls, c.properties, c.capBytes, c.keptBytes = true, smallMember(), smallCapBytes, poolBytes
		cases = append(cases, c)
	}
	return cases
}

// stall holds up the stalled thread until release.
func (m *member) stall(t *testing.T) (release func()) {
	cfg := config.DefaultClient()
	cfg.Network.Addresses, cfg.Logger = []string{m.addr}, wiretest.NewLog(t).Logger()
	client, err := cobnut.Connect(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, client.Shutdown(context.Background())) })

	path, key := filepath.Join(t.TempDir(), "stalled"), stalledKey(m.connect(t), "stall")
	stall := cobnut.NewProcessor[string, string, string, struct{}]("stall", nil)
	done := stall.OnKeyAsync(t.Context(), cobnut.MapOf[string, string](client, scratch), key, path)
	t.Cleanup(func() { _ = os.Remove(path) }) // unless release has
	require.Eventually(t, func() bool {
		_, err := os.Stat(path)
		return err == nil
	}, wiretest.Timeout, wiretest.Tick, "the thread did not stall")
	return func() {
		require.NoError(t, os.Remove(path))
		_, err := done.Wait(t.Context())
		require.NoError(t, err)
	}
}

// stalledSet returns a request for the stalled thread.
func (m *member) stalledSet(t *testing.T, valueBytes int) []byte {
	c := m.connect(t)
	key := stalledKey(c, "flood")
	return set(scratch, key, dataOfSize(valueBytes)).Append(nil, 2, partitionOf(c, key))
}

func fillTheRing(t *testing.T, m *member) {
	const clients, writes = 30, 200 // the ring has 4,096 places
	release := m.stall(t)
	var awaits []func()
	for i := range clients {
		c := m.connect(t)
		for j := range writes {
			key := stalledKey(c, strconv.Itoa(i*writes+j))
			id := queueWrite(c, key)
			awaits = append(awaits, func() { m.awaitWrite(t, c, key, id) })
		}
		c.Flush()
	}
	for _, c := range m.crowd(t, 8, m.stalledSet(t, kib), 1<<20) {
		reset(c.Conn)
	}
	m.Log.Await(t, "slow operation")
	release()
	for _, await := range awaits {
		await()
	}
}

// flood has one client after another push requests at the stalled thread, until the member takes no more.
func (m *member) flood(t *testing.T, valueBytes, requests int, afterwards func(net.Conn)) {
	release, message := m.stall(t), m.stalledSet(t, valueBytes)
	for heldBack := 0; heldBack < 3; {
		c := m.connect(t)
		if !push(c.Conn, message, requests) {
			heldBack++
		}
		afterwards(c.Conn)
	}
	release()
	store(t, m.connect(t), dataOfSize(valueBytes))
}

func sendOneLargeEach(t *testing.T, m *member) { m.flood(t, 12*mib, 1, func(net.Conn) {}) }

// sendAndVanish leaves requests behind whose connections are gone.
func sendAndVanish(t *testing.T, m *member) { m.flood(t, mib, 15, reset) }
