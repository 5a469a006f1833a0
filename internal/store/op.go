package maps

import (
	"math"
	"time"

	"github.com/google/uuid"
	"github.com/zeebo/xxh3"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Millis is a time since the Unix epoch, or a duration.
type Millis int64

// Forever is a duration or a time that never comes.
const Forever Millis = math.MaxInt64

// MillisOf rounds d up.
func MillisOf(d time.Duration) Millis {
	m := Millis(d / time.Millisecond)
	if d%time.Millisecond > 0 {
		m++
	}
	return m
}

// Duration caps m at a century.
func (m Millis) Duration() time.Duration {
	const century = 100 * 365 * 24 * time.Hour
	return time.Duration(min(m, MillisOf(century))) * time.Millisecond
}

// Op is an operation on one partition of one map. It only reads its byte
// slices, and keeps none of them.
type Op struct {
	Kind     Kind
	Map      *Map
	Key      serial.Data
	Value    serial.Data
	Expected serial.Data // ReplaceIfSame and RemoveIfSame
	Pairs    Pairs       // PutAll, and with null values the keys of other operations

	Terms
}

// Terms are an operation's numbers.
type Terms struct {
	// Caller is a client or a member. With Thread it owns locks.
	Caller uuid.UUID
	Thread int64
	// TTL and MaxIdle are positive, Forever, or 0 for the map's settings.
	TTL, MaxIdle Millis
	// Timeout is how long a TryPut, TryRemove or TryLock waits.
	Timeout Millis
	// Reference tells a lock operation from its repetitions, and is never 0 there.
	// For a fetch it is the cursor, and Count the entries wanted.
	Reference, Count int64
}

// Short reports whether op may run on its caller's thread.
func (op *Op) Short() bool { return !op.Kind.has(long) && len(op.Pairs) <= shortBytes }

const shortBytes = 64 << 10

// Patience returns how long op waits for a lock.
func (op *Op) Patience() Millis {
	if op.Kind.has(hasTimeout) {
		return op.Timeout
	}
	return Forever
}

// Fingerprint is the same for an operation and its repetition, which may have less time left.
func (op *Op) Fingerprint() uint64 {
	terms := wire.AppendInt(wire.AppendInt(append([]byte{byte(op.Kind)}, op.Caller[:]...), op.Thread), op.Reference)
	return xxh3.HashSeed(op.Value, xxh3.HashSeed(op.Expected, xxh3.Hash(terms)))
}

// ResultBytesBound is the most that op's result can take, for a caller that
// must set memory aside before op runs. For an op that runs on a remote member
// it is an estimate, which each result from there corrects.
func (op *Op) ResultBytesBound(remote bool) int {
	if !op.Kind.has(returnsValues | returnsAll) {
		return 0
	}
	limit := op.Map.registry.cfg.ResultBytes
	fetches := op.Kind == FetchKeys || op.Kind == FetchEntries
	if op.Kind.has(returnsAll) && !fetches {
		return limit
	}
	largest := int(op.Map.largestValueBytes())
	if remote && !op.Map.surveyed.Load() {
		const guessBytes = 1 << 20
		largest = max(largest, guessBytes)
	}
	switch {
	case op.Kind == GetAll:
		return min(len(op.Pairs)+op.Pairs.Len()*largest, limit)
	case fetches: // the last entry may bring another with the same cursor
		return min(fetchBytes+2*(op.Map.registry.cfg.KeyBytes+largest), limit)
	default:
		return largest
	}
}

// Result is what an operation produced. It owns Data, whose capacity the next
// operation uses again.
type Result struct {
	OK bool
	// Starved marks an error for want of memory that eviction is about to free.
	// Of a PutAll, Count is then how many bytes of its Pairs were stored.
	Starved bool
	Count   int64
	Data    []byte
	Err     error
}

// Value returns the value that the operation found, or null.
func (r *Result) Value() serial.Data {
	if !r.OK {
		return nil
	}
	return r.Data
}

// Reset empties r and keeps its buffer.
func (r *Result) Reset() { *r = Result{Data: r.Data[:0]} }
