package maps

import "strings"

// KindCount is one more than the last Kind.
const KindCount = int(kindCount)

var labels = [kindCount]string{
	Get: "get", ContainsKey: "containsKey", Put: "put", Set: "set", PutIfAbsent: "putIfAbsent",
	Replace: "replace", ReplaceIfSame: "replaceIfSame", Remove: "remove", RemoveIfSame: "removeIfSame", Delete: "delete",
	TryPut: "tryPut", TryRemove: "tryRemove", SetTTL: "setTtl", Evict: "evict", GetView: "getEntryView",
	Lock: "lock", TryLock: "tryLock", Unlock: "unlock", ForceUnlock: "forceUnlock", IsLocked: "isLocked",
	GetAll: "getAll", PutAll: "putAll", Size: "size", ContainsValue: "containsValue",
	Keys: "keySet", Values: "values", Entries: "entrySet", FetchKeys: "fetchKeys", FetchEntries: "fetchEntries",
	Clear: "clear", EvictAll: "evictAll", Destroy: "destroy",
	Process: "executeOnKey", ProcessKeys: "executeOnKeys", ProcessAll: "executeOnEntries", Publish: "publish",
	Merge: "merge", Announce: "announce", Sweep: "sweep", ReleaseLocks: "releaseLocks", MakeRoom: "makeRoom",
}

// Label names the operation for operators, as Hazelcast's API does.
func (k Kind) Label() string { return labels[k] }

// NameRef is [Map.Name] in one word. The string must not be changed.
func (m *Map) NameRef() *string { return &m.name }

// UserNameOf is [Map.UserName] for a [Map.Name].
func UserNameOf(name string) string { return strings.TrimPrefix(name, topicPrefix) }

// EachUsage visits the maps that have entries in the store.
func (s *Store) EachUsage(visit func(*Map, Usage)) {
	for _, f := range s.fragments {
		if entries := f.len(); entries > 0 {
			visit(f.owner, Usage{entries, f.table.Bytes()})
		}
	}
}
