package maps

// Kind names an operation. The values pass between members, so new ones go last.
type Kind uint8

// The operations. The comments say what each leaves in its Result.
const (
	Get           Kind = iota // OK, Data: the value
	ContainsKey               // OK
	Put                       // OK, Data: the old value
	Set                       // OK
	PutIfAbsent               // OK, Data: the value that was there and stays
	Replace                   // OK, Data: the old value
	ReplaceIfSame             // OK
	Remove                    // OK, Data: the old value
	RemoveIfSame              // OK
	Delete                    // OK
	TryPut                    // OK
	TryRemove                 // OK
	SetTTL                    // OK
	Evict                     // OK
	GetView                   // OK, Data: see ParseView

	Lock        // OK. TTL is the lease.
	TryLock     // OK
	Unlock      // nothing
	ForceUnlock // nothing
	IsLocked    // OK

	GetAll        // Data: Pairs of the keys that were found
	PutAll        // nothing
	Size          // Count
	ContainsValue // OK
	Keys          // Data: Pairs with null values
	Values        // Data: Pairs with the values in place of keys
	Entries       // Data: Pairs
	FetchKeys     // as Keys; OK if there are more, from the cursor in Count
	FetchEntries  // as Entries, and the same
	Clear         // Count: the entries removed
	EvictAll      // Count
	Destroy       // nothing

	// For these, Value is the processor.
	Process     // OK, Data: its result
	ProcessKeys // Data: Pairs of the results that are not null
	ProcessAll  // the same

	Publish // nothing. Pairs holds the messages in place of keys.

	// The member's own operations.
	Merge        // Value holds records from the losing side of a split
	Announce     // tells listeners that the Kind in Reference has removed Count entries
	Sweep        // expires and evicts
	ReleaseLocks // of Caller
	MakeRoom     // evicts a little, for a backup. Count: the entries
	kindCount
)

type trait uint16

const (
	keyed trait = 1 << iota
	valued
	returnsValues
	// returnsAll operations may return any amount.
	returnsAll
	// long operations take time in proportion to the map, or run users' code,
	// so they stay on the partition's thread.
	long
	writes
	stores
	// respectsLocks operations wait while another holds their key's lock. Those
	// with a timeout then give up, and leave their result empty.
	respectsLocks
	hasTimeout
	// repeatable writes have no further effect when they run again.
	repeatable
	// announced operations tell listeners once, when every partition has had its turn.
	announced

	storing  = writes | stores
	keyWrite = keyed | writes | respectsLocks
	keyStore = keyWrite | valued | stores
)

var traits = [kindCount]trait{
	Get:           keyed | returnsValues,
	ContainsKey:   keyed,
	Put:           keyStore | returnsValues,
	Set:           keyStore,
	PutIfAbsent:   keyStore | returnsValues,
	Replace:       keyStore | returnsValues,
	ReplaceIfSame: keyStore,
	Remove:        keyWrite | returnsValues,
	RemoveIfSame:  keyWrite,
	Delete:        keyWrite,
	TryPut:        keyStore | hasTimeout,
	TryRemove:     keyWrite | hasTimeout,
	SetTTL:        keyWrite | stores,
	Evict:         keyWrite,
	GetView:       keyed | returnsValues,

	Lock:        keyWrite | repeatable,
	TryLock:     keyWrite | repeatable | hasTimeout,
	Unlock:      keyed | writes | repeatable,
	ForceUnlock: keyed | writes,
	IsLocked:    keyed,

	GetAll:        returnsValues,
	PutAll:        storing,
	ContainsValue: valued | long,
	Keys:          returnsAll | long,
	Values:        returnsAll | long,
	Entries:       returnsAll | long,
	FetchKeys:     returnsAll | long,
	FetchEntries:  returnsAll | long,
	Clear:         writes | long | announced,
	EvictAll:      writes | long | announced,
	Destroy:       writes | long | announced,

	Process:     keyStore | returnsValues | long,
	ProcessKeys: storing | valued | returnsAll | long,
	ProcessAll:  storing | valued | returnsAll | long,

	Publish: writes,

	Merge:        storing | long,
	Announce:     writes | repeatable,
	Sweep:        writes | long,
	ReleaseLocks: writes | long | repeatable,
	MakeRoom:     writes | long | repeatable,
}

func (k Kind) has(t trait) bool { return traits[k]&t != 0 }

// Writes reports whether the operation is meant to change something.
func (k Kind) Writes() bool { return k.has(writes) }

// Stores reports whether the operation may need more memory.
func (k Kind) Stores() bool { return k.has(stores) }

// Repeatable reports whether the operation may be run again though it may have run.
func (k Kind) Repeatable() bool { return !k.has(writes) || k.has(repeatable) }

// RespectsLocks reports whether the operation waits for its key's lock.
func (k Kind) RespectsLocks() bool { return k.has(respectsLocks) }

// Announced reports whether an Announce must follow the operation.
func (k Kind) Announced() bool { return k.has(announced) }
