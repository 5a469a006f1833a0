package cluster

import (
	"context"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Usage is what one member holds.
type Usage struct {
	Member        coordinator.Member
	Owned, Backup store.Usage
}

// Usage asks every member what it holds. One that leaves meanwhile is left out.
func (c *Cluster) Usage(ctx context.Context) ([]Usage, error) {
	replies, err := c.AskAll(ctx, UsageService, nil)
	all := make([]Usage, len(replies))
	for i, reply := range replies {
		r := wire.NewReader(reply.Result)
		all[i] = Usage{reply.From, store.Usage{Entries: r.Int(), Bytes: r.Int()}, store.Usage{Entries: r.Int(), Bytes: r.Int()}}
	}
	return all, err
}

func (c *Cluster) serveUsage(partition.Member, []byte) ([]byte, error) {
	var mu sync.Mutex
	var u Usage
	err := c.cfg.Engine.EachPartition(func(_ *call.Thread, _ partition.ID, p *replica.Partition) {
		usage, owned := p.Usage()
		mu.Lock()
		defer mu.Unlock()
		if owned {
			u.Owned.Add(usage)
		} else {
			u.Backup.Add(usage)
		}
	})
	if err != nil {
		return nil, fault.MemberLeft
	}
	var reply []byte
	for _, n := range []int64{u.Owned.Entries, u.Owned.Bytes, u.Backup.Entries, u.Backup.Bytes} {
		reply = wire.AppendInt(reply, n)
	}
	return reply, nil
}
