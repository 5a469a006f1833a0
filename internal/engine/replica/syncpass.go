package replica

import (
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// syncPass is a pass over the store for one follower, which copies it or checks it.
// Writes go on meanwhile. They travel in the same stream, so each chunk meets the
// follower's store at the position at which it was read.
type syncPass struct {
	copying bool
	// It covers the objects with at least as many backups as the follower's sentRank, and fewer than below.
	below int

	listed  bool
	objects []*store.Object // still to do
	cursor  store.Cursor    // in the first of them
	// recent numbers the last two messages. No third is sent before the first is taken.
	recent [2]uint64
}

func (w *syncPass) hasRoom(f *follower) bool { return f.taken >= w.recent[0] }

// stepSyncPass sends one message.
func (p *Partition) stepSyncPass(t *call.Thread, f *follower) {
	w := f.pass
	switch {
	case !w.listed:
		p.sendList(t, f)
	case len(w.objects) > 0:
		p.sendRange(t, f)
	case w.copying:
		f.link.send(t, p.next(t, f, kindCopied, f.sentRank, nil), nil)
		fallthrough
	default:
		f.pass = nil
	}
	w.recent = [2]uint64{w.recent[1], f.sent}
}

func (p *Partition) sendList(t *call.Thread, f *follower) {
	w := f.pass
	w.listed = true
	w.objects = slices.DeleteFunc(p.store.Objects(), func(object *store.Object) bool { return object.Copies() < f.sentRank || object.Copies() >= w.below })
	head := wire.AppendBool(append(p.next(t, f, kindList, f.sentRank, nil), byte(w.below)), w.copying)
	for _, object := range w.objects {
		head = wire.AppendBytes(head, object.Name())
	}
	f.link.send(t, head, nil)
}

func (p *Partition) sendRange(t *call.Thread, f *follower) {
	w := f.pass
	object := w.objects[0]
	var covered store.Range
	if w.copying {
		records := &t.Journal().Records
		*records, covered = p.store.AppendRange(*records, object, w.cursor, p.cfg.ChunkBytes)
		f.link.send(t, appendRange(p.next(t, f, kindChunk, object.Copies(), object), covered), *records)
	} else {
		var sum store.Digest
		sum, covered = p.store.Digest(object, store.Range{From: w.cursor, To: store.EndCursor}, p.cfg.ChunkBytes)
		head := appendRange(p.next(t, f, kindDigest, object.Copies(), object), covered)
		head = wire.AppendUint(wire.AppendUint(head, sum.Values), sum.Deadlines)
		if object.AsyncBackupCount == 0 { // an asynchronous backup is not told of every use
			head = wire.AppendUint(head, sum.Uses)
		}
		f.link.send(t, head, nil)
	}
	w.cursor = covered.To
	if w.cursor == store.EndCursor {
		w.objects, w.cursor = w.objects[1:], 0
	}
}
