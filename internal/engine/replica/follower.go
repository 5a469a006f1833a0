package replica

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	// fullRetryInterval is how long a full follower is left before it is sent a copy again.
	fullRetryInterval = 2 * time.Second
	// maxEvictionRetries, with pauses that double from twice pollInterval, take about a second.
	maxEvictionRetries = 7

	backupIsFull = "the member that holds a backup is out of memory"
)

// follower is the owner's end of a stream.
type follower struct {
	member partition.Member
	// sentRank says which objects it is sent, and rank for which of them calls wait. The
	// two differ while a move fills it.
	sentRank, rank int

	link    *Link // nil while there is no stream
	session uint32
	sent    uint64 // messages
	// requiredCount is the position's count after the last write that it must confirm.
	requiredCount uint64
	pass          *syncPass
	// missedUses means that it was not told of some reads, so it needs a new copy before it
	// becomes the owner by a move. Otherwise:
	//  1. B is an asynchronous backup with a congested link, so A does not tell it that k was read.
	//  2. The partition moves to B. Their positions match, so nothing is copied.
	//  3. B expires k as idle, though it is in use.
	missedUses        bool
	congestedUseBytes int // see skipsUses
	// linesSent numbers the last message up to the lines that it was sent as the next owner, or is 0.
	linesSent uint64

	// From its acknowledgements.
	taken uint64 // messages
	count uint64 // of its position
	// completeRank is the lowest rank of which it has everything.
	completeRank int
	// confirmed means that it has answered on this stream, and knows the row. Until then its
	// acknowledgements release no result. Otherwise:
	//  1. The coordinator writes a row, tells only the owner A, and fails.
	//  2. A acknowledges a write that it and its new backup B have, and fails too.
	//  3. The next coordinator has never seen that row. It goes on from the one before, and
	//     promotes a backup that lacks the write.
	confirmed bool
	// full means that it ran out of memory, and has not been complete since.
	full bool
	// evictionRetries counts the times that it ran out before that, and calls waited for evictions.
	evictionRetries int
	retryAt         time.Duration // not 0 if it ran out on this stream

	takenAtTick uint64
	stalled     bool
}

func (f *follower) isSyncFor(object *store.Object) bool { return f.rank <= object.BackupCount }
func (f *follower) lacks(object *store.Object) bool     { return f.completeRank > object.Copies() }

// canTakeWrite keeps a write from being made when it could only pile up or time out.
func (f *follower) canTakeWrite(object *store.Object) bool {
	if f.isSyncFor(object) && (f.link == nil || f.link.Closed() || f.lacks(object) && !f.full) {
		return false
	}
	return f.sentRank > object.Copies() || f.link == nil || !f.link.Congested()
}

// owes reports whether a call's result must still wait for f. Nothing waits for
// the entries that a full follower lacks. Otherwise:
//  1. B runs out of memory, and lacks some of an object.
//  2. A client removes entries to make room, and its calls wait for B to be complete.
//  3. B cannot be complete until those calls have made room.
func (f *follower) owes(ran *pending) bool { return f.owesUpTo(ran.call.Object, ran.count) }

func (f *follower) owesUpTo(object *store.Object, count uint64) bool {
	return f.isSyncFor(object) && (!f.confirmed || f.count < min(count, f.requiredCount) || f.lacks(object) && !f.full)
}

// lags reports whether f, which gets the call's write, has yet to confirm it.
func (f *follower) lags(ran *pending) bool {
	return f.rank <= ran.call.Object.Copies() && f.link != nil && !f.full && f.count < ran.count
}

// next begins f's next message.
func (p *Partition) next(t *call.Thread, f *follower, k kind, rank int, object *store.Object) []byte {
	return p.nextHeader(f, k, rank).start(t, p.id, object)
}

func (p *Partition) nextHeader(f *follower, k kind, rank int) header {
	f.sent++
	p.startTicking()
	return header{k, rank, f.session, f.sent, p.position}
}

// ping draws an acknowledgement from f.
func (p *Partition) ping(t *call.Thread, f *follower) {
	if f.link != nil {
		f.link.send(t, p.next(t, f, kindPing, 0, nil), nil)
	}
}

// open starts a new stream to f, if there is a link.
func (p *Partition) open(t *call.Thread, f *follower) {
	// A ping on the old stream brings its position up to date. Otherwise:
	//  1. The last write was to an object that f does not hold, so f was not sent it.
	//  2. The new stream finds that their positions differ, and copies everything for nothing.
	p.ping(t, f)
	p.sessions++
	*f = follower{
		member: f.member, sentRank: f.sentRank, rank: f.rank, completeRank: f.completeRank, full: f.full, evictionRetries: f.evictionRetries, missedUses: f.missedUses,
		link: p.view.Peers.Link(f.member), session: p.sessions, requiredCount: p.position.count,
	}
	if f.link != nil {
		h := p.nextHeader(f, kindOpen, f.sentRank)
		if f.missedUses && f.sentRank == 0 {
			h.position = position{} // which matches no copy, so it is sent a new one
		}
		head := h.start(t, p.id, nil)
		f.link.send(t, wire.AppendUint(wire.AppendUint(head, uint64(p.row.Version)), uint64(p.row.Epoch)), nil)
	}
}

func (p *Partition) onAck(t *call.Thread, ack *Message) {
	f := p.followerOf(ack)
	if f == nil {
		return
	}
	if ack.kind == kindBroken {
		p.open(t, f)
		p.progress(t)
		return
	}
	if ack.seq < f.taken || ack.seq > f.sent {
		return
	}
	if ack.kind == kindFull && f.retryAt == 0 {
		body := wire.NewReader(ack.body)
		p.onFull(t, f, body.Bool())
	}
	if f.full && ack.rank > f.completeRank {
		// It now lacks more objects, so their pending writes fail. Otherwise:
		//  1. B is full, but still has all of object X.
		//  2. A write to X waits for B, and does not fit there.
		//  3. B reports that it lacks X. Nothing waits for what a full follower lacks, so the
		//     write succeeds without its backup.
		p.failWritesOwedBy(t, f, backupIsFull)
	}
	first := f.taken == 0
	f.taken, f.count, f.completeRank = ack.seq, ack.count, ack.rank
	f.confirmed = f.confirmed || ack.version >= p.row.Version
	if f.completeRank <= f.sentRank {
		f.full, f.evictionRetries = false, 0
	}
	if first && f.completeRank > f.sentRank && f.retryAt == 0 {
		f.pass = &syncPass{copying: true, below: f.completeRank}
	}
	if f.pass != nil && f.pass.hasRoom(f) {
		p.wakeSoon()
	}
	p.progress(t)
}

func (p *Partition) followerOf(ack *Message) *follower {
	if p.owner != nil {
		for _, f := range p.owner.followers {
			if f.link == ack.link && f.session == ack.session {
				return f
			}
		}
	}
	return nil
}

// onFull is for a follower that has run out of memory. makingRoom means that its member is evicting.
//
// While eviction can help, calls wait and the follower is sent a new copy after a pause that
// doubles. After that it counts as full: the writes that it lacks fail, and later ones that
// need memory are refused.
func (p *Partition) onFull(t *call.Thread, f *follower, makingRoom bool) {
	pause := fullRetryInterval
	switch {
	case f.full:
	case f.evictionRetries < maxEvictionRetries && p.evictFor(t, f, makingRoom):
		f.evictionRetries++
		pause = pollInterval << f.evictionRetries
	default:
		p.failWritesOwedBy(t, f, backupIsFull)
		f.full = true
	}
	f.pass, f.retryAt = nil, p.cfg.Host.Now()+pause
	p.cfg.Host.WakeAt(p.id, f.retryAt)
}

func (p *Partition) tendFollowers(t *call.Thread, now time.Duration, tick bool) {
	o := p.owner
	check := p.cfg.DigestInterval > 0 && now >= o.nextDigest
	if check {
		o.nextDigest = now + p.cfg.DigestInterval
	}
	for _, f := range o.followers {
		if f.link != p.view.Peers.Link(f.member) || f.retryAt != 0 && now >= f.retryAt {
			p.open(t, f)
		} else if f.retryAt != 0 {
			p.cfg.Host.WakeAt(p.id, f.retryAt)
		}
		if tick {
			p.probe(t, f)
		}
		if check && f.pass == nil && f.confirmed && f.completeRank <= f.sentRank && !p.row.Moving() {
			f.pass = &syncPass{below: noRank}
		}
		for f.pass != nil && f.pass.hasRoom(f) {
			p.stepSyncPass(t, f)
		}
	}
	if tick {
		p.expirePending(t, now)
		o.move.reported = false
	}
	p.progress(t)
}

// probe finds out whether the last messages, or their acknowledgement, were lost.
func (p *Partition) probe(t *call.Thread, f *follower) {
	stalled := (f.taken < f.sent || !f.confirmed) && f.taken == f.takenAtTick
	if stalled && f.stalled && f.link != nil && !f.link.Congested() {
		p.ping(t, f)
	}
	f.takenAtTick, f.stalled = f.taken, stalled
}
