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
	MakeRoom     // evicts for a backup; see evict_backup.go
	kindCount
)

// KindCount is one more than the last Kind.
const KindCount = int(kindCount)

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

// Reply is the part of an operation's Result that passes from a member to a client.
type Reply uint8

// The replies.
const (
	// NoRequest marks a member's own operations, and Destroy, which clients ask of an object.
	NoRequest Reply = iota
	ReplyDone       // nothing
	ReplyOK
	ReplyValue // OK and Data
	ReplyCount
	ReplyEntries    // Pairs
	ReplyItems      // the keys of Pairs
	ReplyEntryBatch // entries, and a cursor
	ReplyItemBatch  // items, and a cursor
	ReplyView
)

// kinds is what routing, locks, replication, replies and metrics know of an operation.
var kinds = [kindCount]struct {
	label  string
	reply  Reply
	traits trait
}{
	Get:           {"get", ReplyValue, keyed | returnsValues},
	ContainsKey:   {"containsKey", ReplyOK, keyed},
	Put:           {"put", ReplyValue, keyStore | returnsValues},
	Set:           {"set", ReplyDone, keyStore},
	PutIfAbsent:   {"putIfAbsent", ReplyValue, keyStore | returnsValues},
	Replace:       {"replace", ReplyValue, keyStore | returnsValues},
	ReplaceIfSame: {"replaceIfSame", ReplyOK, keyStore},
	Remove:        {"remove", ReplyValue, keyWrite | returnsValues},
	RemoveIfSame:  {"removeIfSame", ReplyOK, keyWrite},
	Delete:        {"delete", ReplyOK, keyWrite},
	TryPut:        {"tryPut", ReplyOK, keyStore | hasTimeout},
	TryRemove:     {"tryRemove", ReplyOK, keyWrite | hasTimeout},
	SetTTL:        {"setTtl", ReplyOK, keyWrite | stores},
	Evict:         {"evict", ReplyOK, keyWrite},
	GetView:       {"getEntryView", ReplyView, keyed | returnsValues},

	Lock:        {"lock", ReplyDone, keyWrite | repeatable},
	TryLock:     {"tryLock", ReplyOK, keyWrite | repeatable | hasTimeout},
	Unlock:      {"unlock", ReplyDone, keyed | writes | repeatable},
	ForceUnlock: {"forceUnlock", ReplyDone, keyed | writes},
	IsLocked:    {"isLocked", ReplyOK, keyed},

	GetAll:        {"getAll", ReplyEntries, returnsValues},
	PutAll:        {"putAll", ReplyDone, storing},
	Size:          {"size", ReplyCount, 0},
	ContainsValue: {"containsValue", ReplyOK, valued | long},
	Keys:          {"keySet", ReplyItems, returnsAll | long},
	Values:        {"values", ReplyItems, returnsAll | long},
	Entries:       {"entrySet", ReplyEntries, returnsAll | long},
	FetchKeys:     {"fetchKeys", ReplyItemBatch, returnsAll | long},
	FetchEntries:  {"fetchEntries", ReplyEntryBatch, returnsAll | long},
	Clear:         {"clear", ReplyDone, writes | long | announced},
	EvictAll:      {"evictAll", ReplyDone, writes | long | announced},
	Destroy:       {"destroy", NoRequest, writes | long | announced},

	Process:     {"executeOnKey", ReplyValue, keyStore | returnsValues | long},
	ProcessKeys: {"executeOnKeys", ReplyEntries, storing | valued | returnsAll | long},
	ProcessAll:  {"executeOnEntries", ReplyEntries, storing | valued | returnsAll | long},

	Publish: {"publish", ReplyDone, writes},

	Merge:        {"merge", NoRequest, storing | long},
	Announce:     {"announce", NoRequest, writes | repeatable},
	Sweep:        {"sweep", NoRequest, writes | long},
	ReleaseLocks: {"releaseLocks", NoRequest, writes | long | repeatable},
	MakeRoom:     {"makeRoom", NoRequest, writes | long | repeatable},
}

func (k Kind) has(t trait) bool { return kinds[k].traits&t != 0 }

// Label names the operation for operators, as Hazelcast's API does.
func (k Kind) Label() string { return kinds[k].label }

// Reply says what a client is told of the operation.
func (k Kind) Reply() Reply { return kinds[k].reply }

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
