package store

import (
	"encoding/binary"
	"slices"

	"github.com/google/uuid"
	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// claim is one lock operation by one owner.
type claim struct {
	LockOwner
	reference int64
}

// pastClaims remembers a partition's last lock operations that no lock shows any more,
// so that a late repetition of one does nothing. Otherwise:
//  1. A client loses its connection while its lock call is on its way to the owner.
//  2. It sends the call again through another member, gets the lock, and unlocks.
//  3. The first call arrives, and takes a lock that nobody will release.
type pastClaims struct {
	recent []uint64 // their hashes
	next   int
}

func (p *pastClaims) add(hash uint64) {
	const remembered = 256
	if len(p.recent) < remembered {
		p.recent = append(p.recent, hash)
		return
	}
	p.recent[p.next] = hash
	p.next = (p.next + 1) % remembered
}

func (c claim) hash(o *Object, key []byte) uint64 {
	var buf [len(uuid.UUID{}) + 2*binary.MaxVarintLen64]byte
	encoded := wire.AppendInt(wire.AppendInt(append(buf[:0], c.Caller[:]...), c.Thread), c.reference)
	return xxh3.HashSeed(encoded, xxh3.HashSeed(key, xxh3.HashString(o.name)))
}

func (op *Op) refusalHash() uint64 { return ^op.claim().hash(op.Object, op.Key.Body()) }

// NoteGivenUp remembers that op waited in line until its timeout, so that a late
// repetition does not take the lock after all.
func (s *Store) NoteGivenUp(op *Op) {
	if op.Is(RespectsLocks) && op.Repeatable() {
		s.pastClaims.add(op.refusalHash())
	}
}

// repeats reports whether the operation has run before.
func (tx *Tx) repeats(current *lock) bool {
	c := tx.Op.claim()
	return current != nil && current.claim == c || slices.Contains(tx.store.pastClaims.recent, c.hash(tx.Object, tx.Op.Key.Body()))
}

func (op *Op) claim() claim { return claim{op.LockOwner(), op.Reference} }
