package store

import "iter"

// TypeID tells a Type from the others.
type TypeID uint8

// Type is a kind of data structure. It never changes once it is registered.
type Type struct {
	ID TypeID
	// Noun is what messages call it, and Service what the client protocol does.
	Noun, Service string
	// Prefix makes its objects' names differ from those of every other type. It passes
	// between members. A new type's is two NULs and a letter, which no earlier name has.
	Prefix string
	// Level is the feature level that every member must have before the type is used.
	Level uint8
	// HomeKey, unless it is nil, returns the part of a name that picks its object's home partition.
	HomeKey func(name string) string
	// PolicyOf returns an object's settings. Any thread may call it. Nil is no settings.
	PolicyOf func(name string) (Policy, error)

	Operations []Operation
	// Destroy is the operation that empties an object for good. It is 0 for a type with no entries.
	Destroy Kind

	// Run runs tx.Op. It must not block, or keep tx.
	Run func(tx *Tx) error
	// Combine adds one partition's result to the sum, for the operations that run [Everywhere].
	// Its calls do not overlap.
	Combine func(op *Op, sum, part *Result) error
	// Merge deals with one entry from the losing side of a split. It returns [ErrDeclined]
	// if none of the object's other entries are wanted.
	Merge func(tx *Tx, theirs *Offered) error
	// Derive, unless it is nil, returns empty derived state. The type's entries must then
	// neither expire nor be evicted, since the state would not hear of that.
	Derive func() Derived
}

// Derived is what a type keeps beside an object's entries and does not replicate, such as
// their order. A new owner rebuilds it from the entries before it runs an operation, and from
// then on the type keeps it up to date. See [DerivedOf].
type Derived interface {
	// Add takes each entry once, in no particular order. Finish follows the last.
	Add(Entry)
	Finish()
}

// Ordered is derived state that gives the entries an order, in which they are merged.
type Ordered interface {
	// Keys yields each entry's position and key, from a position on. A key is valid until the next.
	Keys(from Cursor) iter.Seq2[Cursor, []byte]
}
