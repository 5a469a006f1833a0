package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/partition"
)

// drainInterval is how often a request to drain that has no answer is repeated.
const drainInterval = 20 * time.Millisecond

// drain keeps a stopping member, which once owned the partition, until no call
// is on its way to it or back. It asks every other member to confirm that. Otherwise:
//  1. A hands the partition to B. C has yet to hear, and forwards a write to A.
//  2. A closes its links before it has bounced the write.
//  3. C cannot tell whether the write ran, and fails it as indeterminate.
type drain struct {
	wasOwner bool
	answered []partition.Member
	next     time.Duration
}

// drained is false while a stopping member has a request to drain unanswered, or a row to take up that may call for one.
func (p *Partition) drained() bool {
	if !p.refusing {
		return true
	}
	view := p.cfg.Host.View()
	return view == nil || p.view != nil && view.Rows[p.id].Version == p.row.Version && len(p.unanswered()) == 0
}

// unanswered lists the members that may still count on this one as the owner.
func (p *Partition) unanswered() (members []partition.Member) {
	if !p.refusing || !p.drain.wasOwner || p.owner != nil {
		return nil
	}
	for _, member := range p.view.Roster.Members {
		if member.Ordinal != p.view.Self && !slices.Contains(p.drain.answered, member.Ordinal) {
			members = append(members, member.Ordinal)
		}
	}
	return members
}

func (p *Partition) requestDrain(t *call.Thread, now time.Duration) {
	members := p.unanswered()
	if len(members) == 0 {
		return
	}
	if now >= p.drain.next {
		p.drain.next = now + drainInterval
		for _, member := range members {
			if link := p.view.Peers.Link(member); link != nil && !link.Congested() {
				link.send(t, header{kind: kindDrain, position: position{version: p.row.Epoch}}.start(t, p.id, nil), nil)
			}
		}
	}
	p.cfg.Host.WakeAt(p.id, p.drain.next)
}

// onDrain answers once this member knows a later owner, and awaits nothing from the sender.
func (p *Partition) onDrain(t *call.Thread, msg *Message) {
	f := &p.forward
	if p.view != nil && p.row.Epoch >= msg.epoch() && (len(f.calls) == f.bounced || f.link.Peer != msg.link.Peer) {
		msg.link.send(t, header{kind: kindDrained}.start(t, p.id, nil), nil)
	}
}

func (p *Partition) onDrained(msg *Message) {
	if d := &p.drain; !slices.Contains(d.answered, msg.link.Peer) {
		d.answered = append(d.answered, msg.link.Peer)
	}
}
