// Package queue is IQueue as a type on the store. A queue lives in the partition of its name.
// Each item is an entry whose key is a sequence number, so backups, moves and the memory
// limit need to know nothing of it. Only the list of those numbers is derived.
package queue

import (
	"strings"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/store"
)

const (
	// ID is the type's.
	ID store.TypeID = 2
	// Service is its name in the client protocol.
	Service = "hz:impl:queueService"
)

// The operations. The comments say what each leaves in its Result. The item is the
// operation's Value, and several are its Pairs.
const (
	Offer             = store.Kind(ID)<<8 + iota // OK unless the queue was full until the timeout
	Put                                          // OK
	AddAll                                       // OK unless there is no room for all; then none is added
	Poll                                         // OK, Data: the first item
	Take                                         // the same
	Peek                                         // the same
	Drain                                        // Data: Pairs of the first Count items, or of all if that is negative
	Items                                        // Data: Pairs
	Size                                         // Count
	RemainingCapacity                            // Count
	Contains                                     // OK
	ContainsAll                                  // OK
	Remove                                       // OK if there was such an item. The first goes.
	RemoveAll                                    // OK if any went
	RetainAll                                    // the same
	Clear                                        // nothing
	Destroy                                      // nothing
)

// The events. Their Value is the item.
const (
	ItemAdded store.EventType = 1 << (iota + 18)
	ItemRemoved
)

// What calls wait on.
const (
	anItem = "item"
	room   = "room"
)

// Type returns the type. A client, which runs no operation, has no policyOf.
func Type(policyOf func(name string) (store.Policy, error)) store.Type {
	return store.Type{
		ID: ID, Noun: "queue", Service: Service, Prefix: "\x00\x00q", Level: 1, HomeKey: partitionKey, PolicyOf: policyOf,
		Operations: operations(), Destroy: Destroy,
		Run: run, Merge: merge, Derive: func() store.Derived { return new(order) },
	}
}

// PolicyOf returns what the store needs of a queue's settings, other than their protection.
func PolicyOf(q config.Queue) store.Policy {
	return store.Policy{BackupCount: q.BackupCount, AsyncBackupCount: q.AsyncBackupCount, Merge: q.Merge, Capacity: int64(q.MaxSize)}
}

// partitionKey follows Hazelcast: "orders@eu" lives with the key "eu".
func partitionKey(name string) string {
	if _, key, found := strings.Cut(name, "@"); found {
		return key
	}
	return name
}

func operations() []store.Operation {
	const (
		adds   = store.Writes | store.Stores
		takes  = store.Writes | store.Consumes
		offers = adds | store.HasValue | store.MayWait
		polls  = takes | store.ReturnsValues | store.MayWait
	)
	row := func(kind store.Kind, label string, reply store.Reply, traits store.Traits) store.Operation {
		return store.Operation{Kind: kind, Label: "queue." + label, Reply: reply, Traits: traits | store.AtHome}
	}
	return []store.Operation{
		row(Offer, "offer", store.ReplyOK, offers|store.HasTimeout),
		row(Put, "put", store.ReplyDone, offers),
		row(AddAll, "addAll", store.ReplyOK, adds|store.HasItems),
		row(Poll, "poll", store.ReplyValue, polls|store.HasTimeout),
		row(Take, "take", store.ReplyValue, polls),
		row(Peek, "peek", store.ReplyValue, store.ReturnsValues),
		row(Drain, "drainTo", store.ReplyItems, takes|store.ReturnsAll|store.Long),
		row(Items, "iterator", store.ReplyItems, store.ReturnsAll|store.Long),
		row(Size, "size", store.ReplyCount, 0),
		row(RemainingCapacity, "remainingCapacity", store.ReplyCount, 0),
		row(Contains, "contains", store.ReplyOK, store.HasValue|store.Long),
		row(ContainsAll, "containsAll", store.ReplyOK, store.HasItems|store.Long),
		row(Remove, "remove", store.ReplyOK, store.HasValue|store.Writes|store.Long),
		row(RemoveAll, "removeAll", store.ReplyOK, store.HasItems|store.Writes|store.Long),
		row(RetainAll, "retainAll", store.ReplyOK, store.HasItems|store.Writes|store.Long),
		row(Clear, "clear", store.ReplyDone, store.Writes|store.Long),
		row(Destroy, "destroy", store.NoRequest, store.Writes|store.Long),
	}
}
