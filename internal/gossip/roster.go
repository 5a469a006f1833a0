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
type roster struct {
	self     uuid.UUID
	selfAddr netip.AddrPort
	onChange func(member uuid.UUID, alive bool)

	mu     sync.Mutex // held across onChange, so that close waits for it
	closed bool
	alive  map[uuid.UUID]netip.AddrPort
	lost   []lostAddr // oldest first; no living member is at any of them
}

type lostAddr struct {
	addr  netip.AddrPort
	since time.Time
}

func newRoster(cfg Config) *roster {
	return &roster{self: cfg.Self, selfAddr: cfg.Advertise, onChange: cfg.OnChange, alive: map[uuid.UUID]netip.AddrPort{}}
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

// NotifyAlive keeps malformed nodes out of memberlist's table.
func (*roster) NotifyAlive(node *memberlist.Node) error {
	_, _, err := identify(node)
	return err
}

func (r *roster) NotifyJoin(node *memberlist.Node) { r.report(node, true) }

func (r *roster) NotifyLeave(node *memberlist.Node) { r.report(node, false) }

func (*roster) NotifyUpdate(*memberlist.Node) {}

func (r *roster) report(node *memberlist.Node, alive bool) {
	id, addr, err := identify(node)
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil || id == r.self || r.closed {
		return
	}
	r.lost = slices.DeleteFunc(r.lost, func(l lostAddr) bool { return l.addr == addr })
	if alive {
		r.alive[id] = addr
	} else {
		delete(r.alive, id)
		r.lose(addr)
	}
	r.onChange(id, alive)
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
}
