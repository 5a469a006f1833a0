package upgrade

import (
	"context"
	_ "embed"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/test/internal/proc"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// releases has the commit of each release, one on a line.
//
//go:embed releases.txt
var releases string

const (
	digestInterval = time.Second
	// waitTimeout bounds every wait. Only a failing test uses it up.
	waitTimeout  = 40 * time.Second
	pollInterval = 20 * time.Millisecond
)

func TestUpgrade(t *testing.T) {
	today := server.Cobnut(t)
	commits := strings.Fields(releases)
	require.NotEmpty(t, commits)
	for _, commit := range commits {
		released := server.Released(t, commit)
		lacksQueues := strings.HasPrefix(commit, lastWithoutQueues)
		// Member 0 is the oldest, and coordinates. It goes last in one pass, and first in the other.
		t.Run(commit[:7]+"/stops", func(t *testing.T) {
			t.Parallel()
			upgrade(t, released, today, []int{2, 1, 0}, true, lacksQueues)
		})
		t.Run(commit[:7]+"/kills", func(t *testing.T) {
			t.Parallel()
			upgrade(t, released, today, []int{0, 1, 2}, false, lacksQueues)
		})
	}
}

func upgrade(t *testing.T, from, to server.Program, order []int, graceful, lacksQueues bool) {
	members := from.StartCluster(t, 3, "cobnut.memory.max.bytes=256M",
		fmt.Sprint("cobnut.backup.digest.interval.seconds=", digestInterval.Seconds()))
	var processes []*proc.Process
	for _, m := range members {
		processes = append(processes, m.Process)
	}
	client, rival := connect(t, members), connect(t, members)
	locks, deadlines, ledger := holdLocks(t, client, rival), setDeadlines(t, client), startLedger(t, client, rival, graceful)

	for step, i := range order {
		deadlines.addBrief()
		m := members[i]
		if graceful {
			m.Stop(t)
		} else {
			m.Kill(t)
		}
		m.Install(to)
		m.Rejoin(t, members[(i+1)%len(members)])
		processes = append(processes, m.Process)
		server.AwaitSettled(t, members...)
		if lacksQueues && step < len(order)-1 {
			requireQueuesRefused(t, m)
		} else {
			requireQueuesServed(t, members)
		}

		// A digest that agrees leaves no trace to wait for. Each partition has two turns in this time.
		time.Sleep(5 * digestInterval / 2)
		ledger.check()
		locks.check()
		deadlines.check()
		for _, p := range processes {
			for line := range strings.Lines(p.Log(t)) {
				require.NotContains(t, line, "a backup will be copied again")
			}
		}
		t.Logf("replaced member %d; %v", i, ledger)
	}
	locks.release()
	if lacksQueues {
		requireNotAdmitted(t, from, members[order[0]], members)
	}
}

func connect(t *testing.T, members []*server.Server) *cobnut.Client {
	cfg := config.DefaultClient()
	cfg.Network.Addresses = nil
	cfg.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	for _, m := range members {
		cfg.Network.Addresses = append(cfg.Network.Addresses, m.Addr())
	}
	client, err := cobnut.Connect(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, client.Shutdown(context.Background())) })
	return client
}
