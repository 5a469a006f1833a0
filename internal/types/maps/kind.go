package maps

import "github.com/cobnut-grid/cobnut/internal/store"

// The operations. The comments say what each leaves in its Result. Their numbers pass between
// members, so a new one takes the next that is free: the store has 36 and 38 to 40.
const (
	Get           store.Kind = iota // OK, Data: the value
	ContainsKey                     // OK
	Put                             // OK, Data: the old value
	Set                             // OK
	PutIfAbsent                     // OK, Data: the value that was there and stays
	Replace                         // OK, Data: the old value
	ReplaceIfSame                   // OK
	Remove                          // OK, Data: the old value
	RemoveIfSame                    // OK
	Delete                          // OK
	TryPut                          // OK
	TryRemove                       // OK
	SetTTL                          // OK
	Evict                           // OK
	GetView                         // OK, Data: see store.ParseView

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
	FetchKeys     // as Keys; OK if there are more, from Cursor. The operation's Count is the entries wanted.
	FetchEntries  // as Entries, and the same
	Clear         // Count: the entries removed
	EvictAll      // Count
	Destroy       // nothing

	// For these, Value is the processor.
	Process     // OK, Data: its result
	ProcessKeys // Data: Pairs of the results that are not null
	ProcessAll  // the same

	// Announce tells listeners that its Cause has removed Count entries.
	Announce store.Kind = 37
)

func operations() []store.Operation {
	const (
		keyRead  = store.ByKey
		keyWrite = store.ByKey | store.Writes | store.RespectsLocks
		keyStore = keyWrite | store.HasValue | store.Stores
		scan     = store.Everywhere | store.Long
		fetch    = store.HasCursor | store.ReturnsAll | store.Long
		handler  = store.HasValue | store.Writes | store.Stores | store.RunsHandler | store.Long
	)
	row := func(kind store.Kind, label string, reply store.Reply, traits store.Traits) store.Operation {
		return store.Operation{Kind: kind, Label: label, Reply: reply, Traits: traits}
	}
	announced := func(kind store.Kind, label string, reply store.Reply) store.Operation {
		return store.Operation{Kind: kind, Label: label, Reply: reply, Traits: scan | store.Writes, Then: Announce}
	}
	return []store.Operation{
		row(Get, "get", store.ReplyValue, keyRead|store.ReturnsValues|store.ReadsBackup),
		row(ContainsKey, "containsKey", store.ReplyOK, keyRead),
		row(Put, "put", store.ReplyValue, keyStore|store.ReturnsValues),
		row(Set, "set", store.ReplyDone, keyStore),
		row(PutIfAbsent, "putIfAbsent", store.ReplyValue, keyStore|store.ReturnsValues),
		row(Replace, "replace", store.ReplyValue, keyStore|store.ReturnsValues),
		row(ReplaceIfSame, "replaceIfSame", store.ReplyOK, keyStore|store.HasExpected),
		row(Remove, "remove", store.ReplyValue, keyWrite|store.ReturnsValues),
		row(RemoveIfSame, "removeIfSame", store.ReplyOK, keyWrite|store.HasExpected),
		row(Delete, "delete", store.ReplyOK, keyWrite),
		row(TryPut, "tryPut", store.ReplyOK, keyStore|store.HasTimeout),
		row(TryRemove, "tryRemove", store.ReplyOK, keyWrite|store.HasTimeout),
		row(SetTTL, "setTtl", store.ReplyOK, keyWrite|store.Stores),
		row(Evict, "evict", store.ReplyOK, keyWrite),
		row(GetView, "getEntryView", store.ReplyView, keyRead|store.ReturnsValues),

		row(Lock, "lock", store.ReplyDone, keyWrite|store.Repeatable),
		row(TryLock, "tryLock", store.ReplyOK, keyWrite|store.Repeatable|store.HasTimeout),
		row(Unlock, "unlock", store.ReplyDone, store.ByKey|store.Writes|store.Repeatable),
		row(ForceUnlock, "forceUnlock", store.ReplyDone, store.ByKey|store.Writes),
		row(IsLocked, "isLocked", store.ReplyOK, keyRead),

		row(GetAll, "getAll", store.ReplyEntries, store.Everywhere|store.ReturnsValues),
		row(PutAll, "putAll", store.ReplyDone, store.Everywhere|store.HasEntries|store.Writes|store.Stores),
		row(Size, "size", store.ReplyCount, store.Everywhere),
		row(ContainsValue, "containsValue", store.ReplyOK, scan|store.HasValue),
		row(Keys, "keySet", store.ReplyItems, scan|store.ReturnsAll),
		row(Values, "values", store.ReplyItems, scan|store.ReturnsAll),
		row(Entries, "entrySet", store.ReplyEntries, scan|store.ReturnsAll),
		row(FetchKeys, "fetchKeys", store.ReplyItemBatch, fetch),
		row(FetchEntries, "fetchEntries", store.ReplyEntryBatch, fetch),
		announced(Clear, "clear", store.ReplyDone),
		announced(EvictAll, "evictAll", store.ReplyDone),
		announced(Destroy, "destroy", store.NoRequest),

		row(Process, "executeOnKey", store.ReplyValue, keyWrite|handler|store.ReturnsValues),
		row(ProcessKeys, "executeOnKeys", store.ReplyEntries, store.Everywhere|handler|store.ReturnsAll),
		row(ProcessAll, "executeOnEntries", store.ReplyEntries, store.Everywhere|handler|store.ReturnsAll),

		row(Announce, "announce", store.NoRequest, store.AtHome|store.HasCause|store.Writes|store.Repeatable),
	}
}
