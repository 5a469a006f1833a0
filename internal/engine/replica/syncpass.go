package replica

import (
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// walk is a pass over the store for one follower, which copies it or checks it.
// Writes go on meanwhile. They travel in the same stream, so each chunk meets the
// follower's store at the position at which it was read.
type walk struct {
	copies bool
	// It covers the maps with at least the follower's depth of backups, and fewer than below.
	below int

	listed bool
	maps   []*store.Object // still to do
	cursor store.Cursor    // in the first of them
	// recent numbers the last two messages. No third is sent before the first is taken.
	recent [2]uint64
}

func (w *walk) hasRoom(f *follower) bool { return f.taken >= w.recent[0] }

// stepWalk sends one message.
func (p *Partition) stepWalk(t *call.Thread, f *follower) {
	w := f.walk
	switch {
	case !w.listed:
		p.sendList(t, f)
	case len(w.maps) > 0:
		p.sendRange(t, f)
	case w.copies:
		f.link.send(t, p.next(t, f, kindCopied, f.depth, nil), nil)
		fallthrough
	default:
		f.walk = nil
	}
	w.recent = [2]uint64{w.recent[1], f.sent}
}

func (p *Partition) sendList(t *call.Thread, f *follower) {
	w := f.walk
	w.listed = true
	w.maps = slices.DeleteFunc(p.store.Objects(), func(m *store.Object) bool { return m.Copies() < f.depth || m.Copies() >= w.below })
	head := wire.AppendBool(append(p.next(t, f, kindList, f.depth, nil), byte(w.below)), w.copies)
	for _, m := range w.maps {
		head = wire.AppendBytes(head, m.Name())
	}
	f.link.send(t, head, nil)
}

func (p *Partition) sendRange(t *call.Thread, f *follower) {
	w := f.walk
	m := w.maps[0]
	var covered store.Range
	if w.copies {
		records := &t.Journal().Records
		*records, covered = p.store.AppendRange(*records, m, w.cursor, p.cfg.ChunkBytes)
		f.link.send(t, appendRange(p.next(t, f, kindChunk, m.Copies(), m), covered), *records)
	} else {
		var sum store.Digest
		sum, covered = p.store.Digest(m, store.Range{From: w.cursor, To: store.EndCursor}, p.cfg.ChunkBytes)
		head := appendRange(p.next(t, f, kindDigest, m.Copies(), m), covered)
		head = wire.AppendUint(wire.AppendUint(head, sum.Values), sum.Deadlines)
		if m.AsyncBackupCount == 0 { // an asynchronous backup is not told of every use
			head = wire.AppendUint(head, sum.Uses)
		}
		f.link.send(t, head, nil)
	}
	if w.cursor = covered.To; w.cursor == store.EndCursor {
		w.maps, w.cursor = w.maps[1:], 0
	}
}
