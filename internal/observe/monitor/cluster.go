package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/partition"
)

// askTimeout is how long another member has to answer.
const askTimeout = 2 * time.Second

var errNoCluster = errors.New("the member is not in a cluster just now")

// Status asks every member for its report. It leaves the Address to the caller.
func (m *Monitor) Status(ctx context.Context) *status.Status {
	s := &status.Status{
		Cluster: m.cfg.Settings.ClusterName, Time: time.Now(), Safe: m.cfg.Cluster.Safe(), Migration: m.Migration(),
		Members: []status.Member{}, Partitions: []status.Partition{}, Maps: []status.Map{}, Warnings: []string{},
	}
	view := m.cfg.Engine.View()
	if view == nil {
		s.Warnings = append(s.Warnings, "This member is not in a cluster just now.")
		return s
	}
	reports := make([]*memberReport, len(view.Roster.Members))
	s.Members = make([]status.Member, len(reports))
	var asking sync.WaitGroup
	for i, member := range view.Roster.Members {
		s.Members[i] = status.Member{Address: member.Addr, UUID: member.UUID.String(), Lite: member.Lite, Leaving: member.Leaving}
		asking.Go(func() {
			if a, err := m.ask(ctx, view, member.Ordinal); err != nil {
				s.Members[i].Error = err.Error()
			} else {
				reports[i], s.Members[i].Report = a, &a.Report
			}
		})
	}
	asking.Wait()
	addPartitions(s, view, reports)
	assess(s)
	if short := m.cfg.ClusterEvents.Shortfall(view); short.Partitions > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("Maps have fewer backups than they ask for: %d in the worst of %d partitions, where %s. Cause: %s.",
			short.Backups, short.Partitions, short.Maps, short.Cause))
	}
	if list := m.cfg.Cluster.Unanswered(); list != "" {
		s.Warnings = append(s.Warnings, fmt.Sprintf("This member is alone: nobody on its join list answers: %s.", list))
	}
	return s
}

func (m *Monitor) ask(ctx context.Context, view *replica.View, member partition.Member) (*memberReport, error) {
	if member == view.Self {
		return m.gatherReport(), nil
	}
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	reply, err := m.cfg.Cluster.Ask(ctx, view, member, cluster.StatusService, nil)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("it was silent for %v", askTimeout)
	} else if err != nil {
		return nil, err
	}
	a := new(memberReport)
	if err := json.Unmarshal(reply, a); err != nil {
		return nil, fmt.Errorf("its answer: %w", err)
	}
	if len(a.Sizes) != len(view.Rows) || len(a.Operations) != len(view.Rows) {
		return nil, errors.New("its answer has the wrong number of partitions")
	}
	return a, nil
}

func (m *Monitor) serveAccount(partition.Member, []byte) ([]byte, error) {
	return json.Marshal(m.gatherReport())
}

func addPartitions(s *status.Status, view *replica.View, reports []*memberReport) {
	index := map[partition.Member]int{}
	for i, member := range view.Roster.Members {
		index[member.Ordinal] = i
	}
	for id, row := range view.Rows {
		p := status.Partition{Owner: -1, Backups: []int{}}
		for rank, holder := range row.Replicas {
			switch i, known := index[holder]; {
			case !known:
			case rank > 0:
				p.Backups = append(p.Backups, i)
				s.Members[i].BackupPartitions++
			default:
				p.Owner = i
				s.Members[i].OwnedPartitions++
				if a := reports[i]; a != nil {
					p.Usage, p.Operations = a.Sizes[id], a.Operations[id]
				}
			}
		}
		s.Partitions = append(s.Partitions, p)
	}
}

// Migration describes the present run of moves, or else the last.
func (m *Monitor) Migration() status.Migration {
	view := m.cfg.Engine.View()
	if view == nil {
		return status.Migration{}
	}
	return status.Migration{Done: view.Rebalance.Done, Pending: view.Rebalance.Pending}
}

// Members counts the cluster's members, and reports whether it is safe.
func (m *Monitor) Members() (count int, safe bool) {
	if view := m.cfg.Engine.View(); view != nil {
		count = len(view.Roster.Members)
	}
	return count, m.cfg.Cluster.Safe()
}

// Locate says where a key lives. It leaves the key's text and type to the caller.
func (m *Monitor) Locate(key serial.Data) (status.Location, error) {
	view := m.cfg.Engine.View()
	if view == nil {
		return status.Location{}, errNoCluster
	}
	l := status.Location{Hash: key.PartitionHash(), Backups: []string{}}
	l.Partition = int(partition.Of(l.Hash, len(view.Rows)))
	for rank, holder := range view.Rows[l.Partition].Replicas {
		switch member := view.Roster.Member(holder); {
		case member == nil:
		case rank == 0:
			l.Owner = member.Addr
		default:
			l.Backups = append(l.Backups, member.Addr)
		}
	}
	return l, nil
}
