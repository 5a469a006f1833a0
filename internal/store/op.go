package store

import (
	"cmp"
	"time"

	"github.com/google/uuid"
	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Op is an operation on one partition of one object. It only reads its byte slices,
// and keeps none of them. Its methods need its Object.
type Op struct {
	Kind Kind
	// Cause is the operation that this one follows up.
	Cause    Kind
	Object   *Object
	Key      serial.Data
	Value    serial.Data
	Expected serial.Data
	Pairs    Pairs

	Terms
}

// Terms are an operation's numbers.
type Terms struct {
	// Caller is a client or a member. With Thread it owns locks.
	Caller uuid.UUID
	Thread int64
	// TTL and MaxIdle are positive, Forever, or 0 for the object's settings.
	TTL, MaxIdle Millis
	// Timeout is how long the operation waits before it gives up with an empty result.
	Timeout Millis
	// Reference tells an operation from its caller's others, and stays the same when it is
	// repeated. A lock operation's is never 0.
	Reference int64
	// Cursor is where a batch begins.
	Cursor Cursor
	// Count is a number of entries.
	Count int64

	// cutoff is the highest score that a MakeRoom may evict.
	cutoff score
}

// Operation describes op's kind.
func (op *Op) Operation() *Operation { return &op.Object.typ.operations[op.Kind%maxNumbers] }

// Is reports whether op has any of the traits.
func (op *Op) Is(traits Traits) bool { return op.Operation().Traits&traits != 0 }

// Writes reports whether op is meant to change something.
func (op *Op) Writes() bool { return op.Is(Writes) }

// Repeatable reports whether op may be run again though it may have run.
func (op *Op) Repeatable() bool { return op.Operation().Traits&(Writes|Repeatable) != Writes }

// Index is op's place in [Registry.Labels].
func (op *Op) Index() int { return op.Object.Index(op.Kind) }

// Short reports whether op may run on its caller's thread.
func (op *Op) Short() bool { return !op.Is(Long) && len(op.Pairs) <= shortBytes }

const shortBytes = 64 << 10

// Quorum returns the members that op needs, or 0.
func (op *Op) Quorum() int {
	if op.Writes() {
		return op.Object.WriteQuorum
	}
	return op.Object.ReadQuorum
}

// MaxWait returns how long op waits for a lock, or for anything else that it asks for.
func (op *Op) MaxWait() Millis {
	if op.Is(HasTimeout) {
		return op.Timeout
	}
	return Forever
}

// SpendWait takes the time that op has waited off its timeout.
func (op *Op) SpendWait(waited time.Duration) {
	if op.MaxWait() != Forever {
		op.Reference = op.identity()
		op.Timeout = max(op.Timeout-Millis(waited.Milliseconds()), 0)
	}
}

// identity lets the timeout that op began with stand in for a reference that it lacks.
func (op *Op) identity() int64 { return cmp.Or(op.Reference, int64(op.Timeout)) }

// Fingerprint is the same for an operation and its repetition, which may have less time left.
func (op *Op) Fingerprint() uint64 {
	terms := wire.AppendInt(wire.AppendInt(append([]byte{op.Kind.Number()}, op.Caller[:]...), op.Thread), op.identity())
	return xxh3.HashSeed(op.Value, xxh3.HashSeed(op.Expected, xxh3.Hash(terms)))
}

// Admit checks op against the limits. Every operation passes it once, where it
// enters the member.
func (op *Op) Admit() error {
	if op.Pairs == nil {
		return op.Object.Admit(op.Key, op.Value)
	}
	for key, value := range op.Pairs.All() {
		if op.Is(HasItems) {
			key, value = nil, key
		}
		if err := op.Object.Admit(key, value); err != nil {
			return err
		}
	}
	return op.Object.Admit(nil, op.Value)
}

// BatchBytes ends the batch of an operation with a cursor. Entries that share a cursor still come together.
const BatchBytes = 1 << 20

// ResultBytesBound is the most that op's result can take, for a caller that
// must set memory aside before op runs. For an op that runs on a remote member
// it is an estimate, which each result from there corrects.
func (op *Op) ResultBytesBound(remote bool) int {
	if !op.Is(ReturnsValues | ReturnsAll) {
		return 0
	}
	limits := &op.Object.registry.cfg
	if op.Is(ReturnsAll) && !op.Is(HasCursor) {
		return limits.ResultBytes
	}
	largest := int(op.Object.largestValueBytes())
	if remote && !op.Object.largestReported.Load() {
		const guessBytes = 1 << 20
		largest = max(largest, guessBytes)
	}
	switch {
	case op.Is(HasCursor): // the last entry may bring another with the same cursor
		return min(BatchBytes+2*(limits.KeyBytes+largest), limits.ResultBytes)
	case op.Pairs != nil:
		return min(len(op.Pairs)+op.Pairs.Len()*largest, limits.ResultBytes)
	default:
		return largest
	}
}
