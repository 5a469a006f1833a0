package replica

import (
	"bytes"
	"errors"
	"math"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// stream is the follower's end of the latest stream.
type stream struct {
	// The owner's row. Streams are ordered by version, then by session.
	version, epoch partition.Version
	session        uint32
	link           *Link
	sentRank       int

	open  bool
	taken uint64 // messages
	full  bool   // a write did not fit

	// parts are the records of a large write that has yet to arrive whole. Its owner holds as much.
	parts []store.Records

	// reservations are the owner's lines, if the partition is about to pass to this member.
	reservations     []reservation
	reservationBytes int
}

var errDiverged = errors.New("its digest differs from the owner's")

// follow takes up a row that names another member as the owner.
func (p *Partition) follow(t *call.Thread) {
	s, rank := &p.stream, p.row.Depth(p.view.Self)
	p.dropBelow(rank)
	p.completeRank = max(p.completeRank, rank)
	// A stream ends with its owner's epoch, or if it brings objects that were just dropped.
	s.open = s.open && s.epoch == p.row.Epoch && s.sentRank >= rank
	if s.open {
		p.acknowledge(t) // the owner is waiting to hear that the row is known here
	}
}

func (p *Partition) onOpen(t *call.Thread, msg *Message) {
	r := wire.NewReader(msg.body)
	version, epoch := partition.Version(r.Uint()), partition.Version(r.Uint())
	s := &p.stream
	if r.Err() != nil || p.view == nil || version < s.version || version == s.version && msg.session <= s.session {
		return
	}
	// A row that is known here says whether the sender is deposed.
	if version <= p.row.Version && (epoch != p.row.Epoch || msg.link.Peer != p.row.Replicas.Owner() || msg.rank < p.row.Depth(p.view.Self)) {
		return
	}
	p.resign(t)
	*s = stream{version: version, epoch: epoch, session: msg.session, link: msg.link, sentRank: msg.rank, open: true, taken: msg.seq}
	p.completeRank = max(p.completeRank, msg.rank)
	if p.position != msg.position {
		p.completeRank, p.position = noRank, msg.position
	}
	p.acknowledge(t)
}

func (p *Partition) onStream(t *call.Thread, msg *Message) {
	s := &p.stream
	current := s.open && msg.link == s.link && msg.session == s.session
	switch {
	case current && msg.seq <= s.taken:
	case current && msg.seq == s.taken+1:
		s.taken, p.position = msg.seq, msg.position
		p.takeOrBreak(t, msg)
	case current:
		p.breakStream(t, msg)
	case msg.kind == kindPing: // one answer for each probe, not for each lost write
		p.sayBroken(t, msg)
	}
}

func (p *Partition) takeOrBreak(t *call.Thread, msg *Message) {
	err := p.take(msg)
	switch {
	case err == nil:
	case errors.Is(err, fault.OutOfMemory): // it is now complete only for objects with more backups than this one
		p.stream.full, p.completeRank = true, min(max(p.completeRank, msg.rank+1), noRank)
	default:
		p.cfg.Logger.Warn("a backup will be copied again", "partition", p.id, "reason", err)
		p.completeRank = noRank
		p.breakStream(t, msg)
		return
	}
	p.acknowledge(t)
}

func (p *Partition) take(msg *Message) error {
	r := wire.NewReader(msg.body)
	switch msg.kind {
	case kindWrite:
		return p.store.Apply(msg.object, msg.rank, msg.body)
	case kindPart:
		p.stream.parts = append(p.stream.parts, bytes.Clone(msg.body))
	case kindLast:
		return p.takeParts(msg)
	case kindList:
		return p.takeList(msg.rank, &r)
	case kindChunk:
		covered := readRange(&r)
		if r.Err() == nil {
			return p.store.ReplaceRange(msg.object, msg.rank, covered, r.Rest())
		}
	case kindDigest:
		// If the store lacks the object, the owner has yet to hear that a write did not fit.
		if p.completeRank <= msg.rank && !p.matchesDigest(msg.object, &r) {
			return errDiverged
		}
	case kindLines:
		p.takeLines(msg.object, &r)
	case kindCopied:
		if !p.stream.full {
			p.completeRank = msg.rank
		}
	}
	return r.Err()
}

// takeParts goes on after a failure, as [store.Store.Apply] does.
func (p *Partition) takeParts(last *Message) (failure error) {
	parts := p.stream.parts
	p.stream.parts = nil
	for _, records := range append(parts, last.body) {
		if err := p.store.Apply(last.object, last.rank, records); err != nil {
			failure = err
		}
	}
	return failure
}

// matchesDigest compares as much of a digest as the owner has sent.
func (p *Partition) matchesDigest(object *store.Object, r *wire.Reader) bool {
	own, _ := p.store.Digest(object, readRange(r), math.MaxInt)
	for _, sum := range [...]uint64{own.Values, own.Deadlines, own.Uses} {
		if r.More() && r.Uint() != sum {
			return false
		}
	}
	return true
}

// takeList deals with the objects that the owner does not have.
func (p *Partition) takeList(rank int, r *wire.Reader) (err error) {
	below, copying := int(r.Byte()), r.Bool()
	listed := map[string]bool{}
	for r.More() {
		listed[string(r.Bytes())] = true
	}
	if r.Err() != nil {
		return r.Err()
	}
	p.store.DropIf(func(object *store.Object, copies int) bool {
		surplus := copies >= rank && copies < below && !listed[object.Name()]
		if surplus && !copying && p.store.Has(object) {
			err = errDiverged
			return false
		}
		return surplus
	})
	return err
}

func (p *Partition) acknowledge(t *call.Thread) {
	s := &p.stream
	ack := header{kindAck, p.completeRank, s.session, s.taken, position{p.row.Version, p.position.count}}
	if s.full {
		// The first release neither sends nor reads the body.
		ack.kind = kindFull
		s.link.send(t, wire.AppendBool(ack.start(t, p.id, nil), p.store.MakingRoom()), nil)
		return
	}
	s.link.send(t, ack.start(t, p.id, nil), nil)
}

func (p *Partition) breakStream(t *call.Thread, msg *Message) {
	p.stream.open = false
	p.sayBroken(t, msg)
}

func (p *Partition) sayBroken(t *call.Thread, msg *Message) {
	msg.link.send(t, header{kind: kindBroken, session: msg.session}.start(t, p.id, nil), nil)
}
