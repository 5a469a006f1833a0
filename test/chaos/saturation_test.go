package chaos

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// testSaturated floods a member for longer than it takes to remove a silent one.
func testSaturated(t *testing.T, binary string) {
	const floodTime, connections = 12 * time.Second, 8
	c := startCluster(t, binary, setup{maps: []mapSpec{plain(1)}})
	for range *rounds {
		victim := c.anyOne()
		before := c.welcome(victim)
		value := strings.Repeat("v", 100)
		var batch []byte
		for i := range 1000 {
			in := input{entry: entry{plain(1).name, fmt.Sprint(i)}, verb: set, value: value}
			batch = in.request().Append(batch, int64(i+2), partitionOf(in.key))
		}

		c.logf("flooding %v", victim)
		var floods errgroup.Group
		until := time.Now().Add(floodTime)
		for range connections {
			floods.Go(func() error { return flood(t.Context(), victim.host, batch, until) })
		}
		var slowest time.Duration
		for ; time.Now().Before(until); time.Sleep(5 * pollInterval) {
			asked := time.Now()
			_, _ = victim.client.do(input{entry: entry{plain(1).name, "0"}, verb: get}) // it may time out in the queue
			slowest = max(slowest, time.Since(asked))
		}
		require.NoError(t, floods.Wait())

		c.settle(c.members)
		for _, m := range c.members {
			after := c.welcome(m)
			assert.Equal(t, before.MemberListVersion, after.MemberListVersion, "the version of the member list on %v", m)
			assert.Equal(t, before.MemberInfos, after.MemberInfos, "the member list on %v", m)
		}
		found, err := victim.read(entry{plain(1).name, "999"})
		require.NoError(t, err)
		require.Equal(t, value, found, "what the flood wrote")
		c.logf("TIME: %v was saturated for %v, and a get took up to %v", victim, floodTime, slowest.Round(time.Millisecond))
	}
}

// flood sends batch over and over without waiting for answers, so only the
// member's refusal to read holds it back.
func flood(ctx context.Context, h host, batch []byte, until time.Time) error {
	conn, err := h.dial(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	go io.Copy(io.Discard, conn) //nolint:errcheck // it ends with the connection
	err = conn.SetWriteDeadline(until)
	if err == nil {
		_, err = conn.Write(hello(uuid.New()).Append([]byte(protocol.Preamble), 1, -1))
	}
	for err == nil {
		_, err = conn.Write(batch)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil
	}
	return err
}
