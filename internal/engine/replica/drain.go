package replica

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/partition"
)

// farewellInterval is how often a farewell that has no answer is repeated.
const farewellInterval = 20 * time.Millisecond

// farewell keeps a stopping member, which once owned the partition, until no call
// is on its way to it or back. A write whose link closed would be indeterminate.
type farewell struct {
	owed     bool // the member has been the owner
	answered []partition.Member
	next     time.Duration
}

// dismissed is false while a stopping member has a farewell to say, or a row to take up that may call for one.
func (p *Partition) dismissed() bool {
	if !p.refusing {
		return true
	}
	view := p.cfg.Host.View()
	return view == nil || p.view != nil && view.Rows[p.id].Version == p.row.Version && len(p.unanswered()) == 0
}

// unanswered lists the members that may still count on this one as the owner.
func (p *Partition) unanswered() (members []partition.Member) {
	if !p.refusing || !p.farewell.owed || p.owner != nil {
		return nil
	}
	for _, m := range p.view.Roster.Members {
		if m.Ordinal != p.view.Self && !slices.Contains(p.farewell.answered, m.Ordinal) {
			members = append(members, m.Ordinal)
		}
	}
	return members
}

func (p *Partition) sayFarewell(t *call.Thread, now time.Duration) {
	members := p.unanswered()
	if len(members) == 0 {
		return
	}
	if now >= p.farewell.next {
		p.farewell.next = now + farewellInterval
		for _, member := range members {
			if link := p.view.Peers.Link(member); link != nil && !link.Congested() {
				link.send(t, header{kind: kindFarewell, position: position{version: p.row.Epoch}}.start(t, p.id, nil), nil)
			}
		}
	}
	p.cfg.Host.WakeAt(p.id, p.farewell.next)
}

// onFarewell answers once this member knows a later owner, and awaits nothing from the sender.
func (p *Partition) onFarewell(t *call.Thread, msg *Message) {
	f := &p.forward
	if p.view != nil && p.row.Epoch >= msg.version && (len(f.calls) == f.bounced || f.link.Peer != msg.link.Peer) {
		msg.link.send(t, header{kind: kindDismiss}.start(t, p.id, nil), nil)
	}
}

func (p *Partition) onDismiss(msg *Message) {
	if f := &p.farewell; !slices.Contains(f.answered, msg.link.Peer) {
		f.answered = append(f.answered, msg.link.Peer)
	}
}
