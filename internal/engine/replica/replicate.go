package replica

import (
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// replicate sends the records of one operation. Many go in parts, which a follower applies
// together. Otherwise:
//  1. One operation changes more than a message holds, and A sends the first message.
//  2. A fails.
//  3. B takes over with half of the operation.
//
// Members of level 0 know no parts, so while there is one each part is a write of its own.
func (p *Partition) replicate(t *call.Thread, object *store.Object, records store.Records) {
	last := kindWrite
	for len(records) > p.cfg.PartBytes {
		part, rest := records.Cut(p.cfg.PartBytes)
		if len(rest) == 0 {
			break
		}
		records = rest
		if p.view.Roster.Level() < coordinator.LevelTypes {
			p.sendWrite(t, kindWrite, object, part)
			continue
		}
		last = kindLast
		for _, f := range p.owner.followers {
			if f.takes(object) {
				f.link.send(t, p.next(t, f, kindPart, object.Copies(), nil), part)
			}
		}
	}
	p.sendWrite(t, last, object, records)
}

func (f *follower) takes(object *store.Object) bool {
	return f.sentRank <= object.Copies() && f.link != nil
}

func (p *Partition) sendWrite(t *call.Thread, k kind, object *store.Object, records store.Records) {
	p.advance()
	for _, f := range p.owner.followers {
		if f.isSyncFor(object) {
			f.requiredCount = p.position.count
		} else if k == kindWrite && f.skipsUses(records) {
			f.missedUses = true
			continue
		}
		if f.takes(object) {
			f.link.send(t, p.next(t, f, k, object.Copies(), object), records)
		}
	}
}

// skipsUses reports whether records only tell of reads, and too many such have gone over a
// congested link. Reads do not wait for this follower, so nothing else would bound them.
// Some must pass, since a move congests its own link, and its target needs the idle times.
func (f *follower) skipsUses(records store.Records) bool {
	const mostUseBytes = 256 << 10
	if f.link == nil || !f.link.Congested() {
		f.congestedUseBytes = 0
		return false
	}
	if !records.OnlyUses() {
		return false
	}
	f.congestedUseBytes += len(records)
	return f.congestedUseBytes > mostUseBytes
}
