package grid

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// Sequences is how far one partition's invalidations have come. Near caches
// compare it with what they have heard.
type Sequences struct {
	Partition partition.ID
	History   uuid.UUID
	Last      []int64 // for each map that was asked about
}

// Sequences asks a member about the partitions that it owns.
func (g *Grid) Sequences(ctx context.Context, member uuid.UUID, names []string) (all []Sequences, _ error) {
	view, err := g.cfg.Cluster.View(ctx)
	if err != nil {
		return nil, err
	}
	owner := view.Roster.Find(member)
	if owner == nil {
		return nil, fault.NotMember.Errorf("%v is not a member of the cluster", member)
	}
	var request []byte
	for _, name := range names {
		request = wire.AppendBytes(request, name)
	}
	reply, err := g.cfg.Cluster.Ask(ctx, view, owner.Ordinal, cluster.SequenceService, request)
	r := wire.NewReader(reply)
	for r.More() {
		s := Sequences{Partition: partition.ID(r.Uint()), History: r.UUID()}
		for range names {
			s.Last = append(s.Last, r.Int())
		}
		all = append(all, s)
	}
	return all, cmp.Or(err, r.Err())
}

func (g *Grid) serveSequences(_ partition.Member, request []byte) ([]byte, error) {
	const maxNames = 1 << 14
	engine := g.cfg.Engine
	var asked []*store.Object
	for r := wire.NewReader(request); r.More(); {
		m, err := engine.Objects.Open(maps.ID, r.Bytes())
		if err != nil {
			return nil, err
		}
		asked = append(asked, m)
		if len(asked) > maxNames {
			return nil, fault.Invalid.Errorf("a near cache may ask about %d maps at once", maxNames)
		}
	}
	parts := make([][]byte, engine.PartitionCount())
	err := engine.EachPartition(func(_ *call.Thread, id partition.ID, p *replica.Partition) {
		view, store := engine.View(), p.OwnedStore()
		if view == nil || store == nil {
			return
		}
		history := listen.HistoryOf(view, id)
		parts[id] = append(wire.AppendUint(nil, uint64(id)), history[:]...)
		for _, m := range asked {
			parts[id] = wire.AppendInt(parts[id], store.Sequence(m))
		}
	})
	return slices.Concat(parts...), err
}
