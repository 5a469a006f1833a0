package grid

import (
	stdmaps "maps"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

type callers map[uuid.UUID]bool

// releaseAbandonedLocks frees, in the partitions that this member owns, the locks
// of a member that has left, at once, and those of a client that has been connected
// to no member for a while.
func (g *Grid) releaseAbandonedLocks() {
	const retryInterval = 200 * time.Millisecond
	interval := g.cfg.Settings.Limits.ClientCheckInterval
	timer := time.NewTimer(interval)
	defer timer.Stop()
	absentSince := map[uuid.UUID]time.Time{}
	for {
		select {
		case <-timer.C:
		case <-g.rosterChanged:
		case <-g.ctx.Done():
			return
		}
		g.directory.Prune()
		gone := g.findGone(absentSince)
		view := g.cfg.Engine.View()
		if len(gone) > 0 || view != nil && view.Rebalance.Pending > 0 {
			timer.Reset(min(retryInterval, interval)) // a partition on the move may have been missed
		} else {
			timer.Reset(interval)
		}
		if len(gone) > 0 {
			g.eachPartition(func(t *call.Thread, p *replica.Partition) {
				p.ReleaseLocksOf(t, func(caller uuid.UUID) bool { return gone[caller] })
			})
		}
	}
}

func (g *Grid) eachPartition(f func(*call.Thread, *replica.Partition)) {
	// It fails only once the engine has stopped, which is after the grid has.
	_ = g.cfg.Engine.EachPartition(func(t *call.Thread, _ partition.ID, p *replica.Partition) { f(t, p) })
}

func (g *Grid) lockCallers() callers {
	var mu sync.Mutex
	all := callers{}
	g.eachPartition(func(_ *call.Thread, p *replica.Partition) {
		p.LockCallers(func(caller uuid.UUID) {
			mu.Lock()
			defer mu.Unlock()
			all[caller] = true
		})
	})
	return all
}

func (g *Grid) findGone(absentSince map[uuid.UUID]time.Time) callers {
	view := g.cfg.Engine.View()
	if view == nil {
		return nil
	}
	gone, absent := callers{}, callers{}
	for caller := range g.lockCallers() {
		if view.Roster.Departure(caller) != nil {
			gone[caller] = true
		} else if view.Roster.Find(caller) == nil {
			absent[caller] = true
		}
	}
	// Asking can take as long as it takes to notice a failure, so those go first.
	if len(gone) > 0 || len(absent) > 0 && g.dropConnected(absent) != nil {
		return gone
	}
	stdmaps.DeleteFunc(absentSince, func(caller uuid.UUID, _ time.Time) bool { return !absent[caller] })
	for caller := range absent {
		if absentSince[caller].IsZero() {
			absentSince[caller] = time.Now()
		}
		if time.Since(absentSince[caller]) >= g.cfg.Settings.Limits.ClientAbsence {
			g.cfg.Logger.Info("releasing the locks of a client that is gone", "client", caller.String())
			gone[caller] = true
		}
	}
	return gone
}

// dropConnected takes out the clients that some member has a connection from.
func (g *Grid) dropConnected(clients callers) error {
	var request []byte
	for client := range clients {
		request = append(request, client[:]...)
	}
	answers, err := g.cfg.Cluster.AskAll(g.ctx, cluster.ClientService, request)
	for _, answer := range answers {
		for r := wire.NewReader(answer.Result); r.More(); {
			delete(clients, r.UUID())
		}
	}
	return err
}

func (g *Grid) serveClients(_ partition.Member, request []byte) (connected []byte, _ error) {
	asked := callers{}
	for r := wire.NewReader(request); r.More(); {
		asked[r.UUID()] = true
	}
	for _, client := range g.cfg.Clients() {
		if asked[client] {
			connected = append(connected, client[:]...)
		}
	}
	return connected, nil
}
