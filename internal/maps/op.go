package maps

import (
	"github.com/cobnut-grid/cobnut/internal/serial"
)

// Kind names an operation.
type Kind uint8

// The operations. The comments say what each leaves in its Result.
const (
	Get           Kind = iota // OK, Data: the value
	ContainsKey               // OK
	Put                       // OK, Data: the old value
	Set                       // nothing
	PutIfAbsent               // OK, Data: the value that was there and stays
	Replace                   // OK, Data: the old value
	ReplaceIfSame             // OK
	Remove                    // OK, Data: the old value
	RemoveIfSame              // OK
	Delete                    // OK
	GetAll                    // Data: Pairs of the keys that were found
	PutAll                    // nothing
	Size                      // Count
	Clear                     // Count: the entries removed
	Merge                     // nothing; Value holds records from the losing side of a split
	kindCount
)

type trait uint8

const (
	returnsValues trait = 1 << iota
	// long operations take time in proportion to the map, so they stay off
	// the read loops.
	long
	removes
	stores
	keyed
	valued
)

var traits = [kindCount]trait{
	Get:           keyed | returnsValues,
	ContainsKey:   keyed,
	Put:           keyed | valued | stores | returnsValues,
	Set:           keyed | valued | stores,
	PutIfAbsent:   keyed | valued | stores | returnsValues,
	Replace:       keyed | valued | stores | returnsValues,
	ReplaceIfSame: keyed | valued | stores,
	Remove:        keyed | removes | returnsValues,
	RemoveIfSame:  keyed | removes,
	Delete:        keyed | removes,
	GetAll:        returnsValues,
	PutAll:        stores,
	Clear:         removes | long,
	Merge:         stores | long,
}

func (k Kind) has(t trait) bool { return traits[k]&t != 0 }

// Writes reports whether the operation may change the map.
func (k Kind) Writes() bool { return k.has(stores | removes) }

// Stores reports whether the operation may need more memory.
func (k Kind) Stores() bool { return k.has(stores) }

// Op is an operation on one partition of one map. It only reads its byte
// slices, and keeps none of them.
type Op struct {
	Kind     Kind
	Map      *Map
	Key      serial.Data
	Value    serial.Data
	Expected serial.Data // ReplaceIfSame and RemoveIfSame
	Pairs    Pairs       // PutAll, and GetAll with null values
}

// Short reports whether op may run on its caller's thread.
func (op *Op) Short() bool {
	return !op.Kind.has(long) && len(op.Pairs) <= shortBytes
}

const shortBytes = 64 << 10

// ResultBytesBound is the most that op's result can take, for a caller that
// must set memory aside before op runs. For an op that runs on a remote member
// it is an estimate, which each result from there corrects.
func (op *Op) ResultBytesBound(remote bool) int {
	if !op.Kind.has(returnsValues) {
		return 0
	}
	largest := int(op.Map.largestValueBytes.Load())
	if remote && !op.Map.surveyed.Load() {
		const guessBytes = 1 << 20
		largest = max(largest, guessBytes)
	}
	if op.Kind == GetAll {
		return min(len(op.Pairs)+op.Pairs.Len()*largest, op.Map.registry.limits.ResultBytes)
	}
	return largest
}

// Result is what an operation produced. It owns Data, whose capacity the next
// operation uses again.
type Result struct {
	OK    bool
	Count int64
	Data  []byte
	Err   error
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
