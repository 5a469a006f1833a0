package gossip

import (
	"errors"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/hashicorp/memberlist"
)

const (
	searchInterval = time.Second
	// searchTime is how long a dead member's address is tried. After that it
	// takes an introduction.
	searchTime = time.Hour
	// maxLost bounds the addresses being tried. The oldest makes room.
	maxLost = 1024
)

// roster passes memberlist's verdicts on, and remembers where the dead were.
//
// A death is held back for appealTime. memberlist believes at once anybody who
// announces one, and a member that was cut off returns with many false ones.
// The accused needs that time to hear of it and object.
type roster struct {
	self     uuid.UUID
	selfAddr netip.AddrPort
	onChange func(member uuid.UUID, alive bool)

	mu      sync.Mutex // held across onChange, so that close waits for it
	closed  bool
	alive   map[uuid.UUID]netip.AddrPort
	appeals map[uuid.UUID]*time.Timer // dead to memberlist, and not yet reported
	lost    []lostAddr                // oldest first; no living member is at any of them
}

type lostAddr struct {
	addr  netip.AddrPort
	since time.Time
}

func newRoster(cfg Config) *roster {
	return &roster{
		self: cfg.Self, selfAddr: cfg.Advertise, onChange: cfg.OnChange,
		alive: map[uuid.UUID]netip.AddrPort{}, appeals: map[uuid.UUID]*time.Timer{},
	}
}

var errNotAMember = errors.New("not a member's UUID and address")

func identify(node *memberlist.Node) (uuid.UUID, netip.AddrPort, error) {
	id, err := uuid.Parse(node.Name)
	ip, _ := netip.AddrFromSlice(node.Addr)
	addr := netip.AddrPortFrom(ip.Unmap(), node.Port)
	if err != nil || id.String() != node.Name || !dialable(addr) {
		return uuid.Nil, netip.AddrPort{}, errNotAMember
	}
	return id, addr, nil
}

// NotifyAlive keeps malformed nodes out of memberlist's table. One with versions
// that the others do not speak would make it refuse every later join.
func (*roster) NotifyAlive(node *memberlist.Node) error {
	const spoken = memberlist.ProtocolVersionMax
	if node.PCur != spoken || node.PMin > spoken || node.PMax < spoken || node.DMin|node.DCur != 0 {
		return errors.New("another version of the gossip protocol")
	}
	_, _, err := identify(node)
	return err
}

func (*roster) NotifyUpdate(*memberlist.Node) {}

func (r *roster) NotifyJoin(node *memberlist.Node) {
	id, addr, err := identify(node)
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil || id == r.self || r.closed {
		return
	}
	r.alive[id] = addr
	r.forget(addr)
	if appeal, ok := r.appeals[id]; ok {
		appeal.Stop()
		delete(r.appeals, id)
		return
	}
	r.onChange(id, true)
}

func (r *roster) NotifyLeave(node *memberlist.Node) {
	id, addr, err := identify(node)
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil || id == r.self || r.closed {
		return
	}
	delete(r.alive, id)
	r.forget(addr)
	r.lose(addr)
	var appeal *time.Timer
	appeal = time.AfterFunc(appealTime, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.appeals[id] == appeal {
			delete(r.appeals, id)
			r.onChange(id, false)
		}
	})
	r.appeals[id] = appeal
}

func (r *roster) forget(addr netip.AddrPort) {
	r.lost = slices.DeleteFunc(r.lost, func(l lostAddr) bool { return l.addr == addr })
}

func (r *roster) lose(addr netip.AddrPort) {
	if addr == r.selfAddr || slices.Contains(slices.Collect(maps.Values(r.alive)), addr) {
		return // a successor has the address
	}
	if len(r.lost) == maxLost {
		r.lost = r.lost[1:]
	}
	r.lost = append(r.lost, lostAddr{addr, time.Now()})
}

// pickLost chooses an address to try. It often chooses none, so that the whole
// cluster tries each address about once a round, however large it is.
func (r *roster) pickLost() (netip.AddrPort, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.lost) > 0 && time.Since(r.lost[0].since) > searchTime {
		r.lost = r.lost[1:]
	}
	if i := rand.IntN(max(len(r.lost), len(r.alive)+1)); i < len(r.lost) {
		return r.lost[i].addr, true
	}
	return netip.AddrPort{}, false
}

func (r *roster) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	for _, appeal := range r.appeals {
		appeal.Stop()
	}
	clear(r.appeals)
}
