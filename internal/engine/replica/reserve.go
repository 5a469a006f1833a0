package replica

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// A waiting call is not replicated, since its answer has to go back the way that it
// came. When that way closes, the call is sent again, and the owner reserves its place
// and its timeout meanwhile. That happens in two cases:
//
//   - The partition moves. The old owner sends the new one its lines, and then sends
//     each call back to its member, which forwards it again.
//   - The call's member stops. It asks the owner for the reservation, and then tells
//     its client to try again, which the client does through another member.

const (
	// reservationTime covers the second for which clients pause before they try again.
	reservationTime = 3 * time.Second
	// reservationBytes is about the memory that a place takes without its call.
	reservationBytes = 256
)

// reservation is a place on its way to the next owner.
type reservation struct {
	key         lineKey
	owner       store.LockOwner
	fingerprint uint64
	timeout     time.Duration
}

func (ls *lines) reservedFor(key lineKey, c *call.Call) *place {
	if l := ls.byKey[key]; l != nil && len(l.reserved) > 0 {
		return frontOf(l.reserved[c.Fingerprint()])
	}
	return nil
}

// keepPlace takes a waiter's call out of its place, which it reserves.
func (p *Partition) keepPlace(pl *place) *call.Call {
	ls, c, until := &p.owner.lines, pl.call, p.cfg.Host.Now()+reservationTime
	ls.vacate(pl)
	ls.reserve(pl, c.Fingerprint(), until)
	p.cfg.Host.WakeAt(p.id, until)
	return c
}

// sendLines tells f, the next owner, who waits for what. The lines no longer change.
func (p *Partition) sendLines(t *call.Thread, f *follower) {
	const messageBytes = 128 << 10
	now := p.cfg.Host.Now()
	var body []byte
	places := p.owner.lines.all()
	for i, pl := range places {
		fingerprint, left := pl.fingerprint, store.Forever
		if pl.call != nil {
			fingerprint = pl.call.Fingerprint()
		}
		if pl.timeout != 0 {
			left = store.MillisOf(max(pl.timeout-now, 0))
		}
		body = append(wire.AppendBytes(body, pl.line.key), pl.owner.Caller[:]...)
		body = wire.AppendInt(wire.AppendUint(wire.AppendInt(body, pl.owner.Thread), fingerprint), int64(left))
		if i == len(places)-1 || places[i+1].line.object != pl.line.object || len(body) >= messageBytes {
			f.link.send(t, p.next(t, f, kindLines, 0, pl.line.object), body)
			body = body[:0]
		}
	}
}

// takeLines keeps what sendLines sent until the member takes the partition over.
func (p *Partition) takeLines(object *store.Object, r *wire.Reader) {
	now, s := p.cfg.Host.Now(), &p.stream
	for r.More() {
		next := reservation{lineKey{object, string(r.Bytes())}, store.LockOwner{Caller: r.UUID(), Thread: r.Int()}, r.Uint(), timeoutAfter(now, store.Millis(r.Int()))}
		s.reservationBytes += reservationBytes + len(next.key.key)
		if r.Err() == nil && int64(s.reservationBytes) <= p.cfg.Waits.LimitBytes {
			s.reservations = append(s.reservations, next)
		}
	}
}

// reservePlaces is for a new owner.
func (p *Partition) reservePlaces() {
	ls, until := &p.owner.lines, p.cfg.Host.Now()+reservationTime
	for _, r := range p.stream.reservations {
		pl := ls.join(r.key, r.owner, r.timeout)
		ls.reserve(pl, r.fingerprint, until)
	}
	p.stream.reservations, p.stream.reservationBytes = nil, 0
}
