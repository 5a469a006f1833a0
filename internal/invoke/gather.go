package invoke

import (
	"context"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// gather is the origin of the parts of a call that spans partitions. It adds
// up their counts, joins their pairs and keeps the first error.
type gather struct {
	mu        sync.Mutex
	whole     *call.Call
	remaining int
}

// scatter starts one part of whole in each partition that it concerns. It runs
// on a generic thread, which may wait for room in the partitions' queues.
func (cr *Caller) scatter(whole *call.Call) {
	count := cr.engine.PartitionCount()
	op := whole.Op
	var shares []maps.Pairs
	if op.Pairs != nil {
		shares = make([]maps.Pairs, count)
		for key, value := range op.Pairs.All() {
			p := partition.Of(key.PartitionHash(), count)
			shares[p] = shares[p].Append(key, value)
		}
	}

	g := &gather{whole: whole, remaining: count + 1}
	skipped := 0
	for p := range count {
		if shares != nil && shares[p] == nil {
			skipped++
			continue
		}
		part := cr.NewCall()
		part.Op, part.Partition, part.Origin, part.OwnsArgs = op, partition.ID(p), g, true
		if shares != nil {
			part.Pairs = shares[p]
		}
		cr.Start(context.Background(), part)
	}
	g.done(&cr.Thread, skipped+1)
}

// Hold has nothing to add: the whole call was charged for its parts.
func (*gather) Hold(*call.Call) {}

func (g *gather) Complete(t *call.Thread, part *call.Call) {
	g.mu.Lock()
	sum := &g.whole.Result
	if sum.Err == nil {
		sum.Err = part.Result.Err
	}
	if sum.Err == nil {
		sum.Err = part.Map.CheckResultBytes(len(sum.Data) + len(part.Result.Data))
	}
	if sum.Err == nil {
		sum.Count += part.Result.Count
		sum.Data = append(sum.Data, part.Result.Data...)
	}
	g.mu.Unlock()
	t.Recycle(part)
	g.done(t, 1)
}

func (g *gather) done(t *call.Thread, parts int) {
	g.mu.Lock()
	g.remaining -= parts
	last := g.remaining == 0
	g.mu.Unlock()
	if last {
		g.whole.Finish(t)
	}
}
