package store

// Kind names an operation: its type's ID in the high byte, and its number in the low one.
// The number passes between members, so it never changes.
type Kind uint16

// maxNumbers bounds an operation's number.
const maxNumbers = 64

// The store's own operations, which every type has. No type may use their numbers.
const (
	// Merge's Value holds entries from the losing side of a split, and its Count says how many of the
	// object's came before. The result's Count is how many were dealt with. OK declines the rest.
	Merge        Kind = 36
	Sweep        Kind = 38 // expires and evicts
	ReleaseLocks Kind = 39 // of Caller
	MakeRoom     Kind = 40 // evicts for a backup; see evict_backup.go
)

func ownOperations() []Operation {
	return []Operation{
		{Kind: Merge, Label: "merge", Traits: Writes | Stores | Long},
		{Kind: Sweep, Label: "sweep", Traits: Writes | Long | HasCause | Everywhere | housekeeping},
		{Kind: ReleaseLocks, Label: "releaseLocks", Traits: Writes | Long | Repeatable | housekeeping},
		{Kind: MakeRoom, Label: "makeRoom", Traits: Writes | Long | Repeatable | housekeeping},
	}
}

// Type returns the type whose operation k is. For the store's own it is 0.
func (k Kind) Type() TypeID { return TypeID(k >> 8) }

// Number is k without its type.
func (k Kind) Number() uint8 { return uint8(k) }

// Operation is all that routing, waiting, retries, replies and metrics know of a Kind.
type Operation struct {
	Kind Kind
	// Label names it for operators, as Hazelcast's API does.
	Label  string
	Reply  Reply
	Traits Traits
	// Then, unless it is 0, runs in the home partition once every partition has had its
	// turn, even after an error. Its Cause is Kind, and its Count the sum of the results'.
	Then Kind

	index int // among all of its registry's
}

// Traits is a set of facts about an operation.
type Traits uint32

// Where an operation runs. With none of these, its caller names the partition.
const (
	// ByKey operations have a Key, and run in its partition.
	ByKey Traits = 1 << iota
	// AtHome operations run in the partition of their object's name.
	AtHome
	// Everywhere operations run in every partition or, if they have Pairs, in those of the keys.
	Everywhere
)

// What an operation carries.
const (
	HasValue Traits = 1 << (iota + 3)
	HasExpected
	// HasEntries operations have Pairs with values.
	HasEntries
	// HasItems operations have Pairs with values in place of keys.
	HasItems
	HasTimeout
	// HasCursor operations return one batch, and OK with the next Cursor if there are more.
	HasCursor
	HasCause
)

// What an operation does.
const (
	// ReturnsValues operations return at most one value, or one for each of their keys.
	ReturnsValues Traits = 1 << (iota + 10)
	// ReturnsAll operations may return any amount.
	ReturnsAll
	// Long operations take time in proportion to their object, or run users' code, so
	// they stay on the partition's thread.
	Long
	Writes
	// Stores operations may need more memory.
	Stores
	// Repeatable writes have no further effect when they run again.
	Repeatable
	// RunsHandler operations call users' code, which must never run twice.
	RunsHandler
	// RespectsLocks operations wait while another owner holds their key's lock.
	RespectsLocks
	// MayWait operations may call [Tx.WaitOn]. An embedded caller that gives one up waits
	// to learn whether it has run.
	MayWait
	// Consumes operations remove what they return, so a result that is dropped is lost.
	Consumes
	// ReadsBackup operations return their key's value, which a backup may do for them.
	ReadsBackup

	// housekeeping operations never need derived state.
	housekeeping
)

// Reply is the part of an operation's Result that passes from a member to a client.
type Reply uint8

// The replies.
const (
	// NoRequest marks an operation that only members start.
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

func (r Reply) hasPairs() bool { return r >= ReplyEntries && r <= ReplyItemBatch }
