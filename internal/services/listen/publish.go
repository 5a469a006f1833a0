package listen

import (
	"encoding/binary"

	"github.com/google/uuid"
	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// HistoryOf names the history of a partition's invalidations. It survives a move,
// and changes when an owner fails, since its last changes may have gone with it.
func HistoryOf(view *replica.View, p partition.ID) uuid.UUID {
	var input [16 + 8 + 4]byte
	name := binary.LittleEndian.AppendUint64(append(input[:0], view.Cluster[:]...), uint64(view.Rows[p].LostAt[0]))
	return xxh3.Hash128(binary.LittleEndian.AppendUint32(name, uint32(p))).Bytes()
}

// Publish takes the events of one operation, on the thread that holds p.
func (h *Hub) Publish(t *call.Thread, p partition.ID, m *store.Object, events store.Events) {
	a, view := h.subscribersOf(m), h.engine.View()
	if a == nil || view == nil {
		return
	}
	from := &Origin{Partition: p, Member: h.engine.Self(), History: HistoryOf(view, p)}
	a.deliver(t, from, events, true)

	members := a.remote.Load()
	if members == nil || len(*members) == 0 {
		return
	}
	head := wire.AppendBytes(wire.AppendUint(append(t.Scratch[:0], cluster.NoticeFrame), uint64(p)), m.Name())
	head = append(append(head, from.Member[:]...), from.History[:]...)
	for _, member := range *members {
		if !h.cluster.Notify(t, member, head, events) {
			h.drop()
		}
	}
	t.KeepScratch(head)
}

// onNotice takes what another member's Publish sent.
func (h *Hub) onNotice(t *call.Thread, notice []byte) error {
	r := wire.NewReader(notice)
	p, name := r.Uint(), r.Bytes()
	from := &Origin{partition.ID(p), r.UUID(), r.UUID()}
	if r.Err() != nil || p >= uint64(h.engine.PartitionCount()) {
		return wire.ErrMalformed
	}
	m, err := h.engine.Objects.Named(name)
	if a := h.subscribersOf(m); a != nil {
		a.deliver(t, from, r.Rest(), false)
	}
	return err
}
