package maps

import "github.com/cobnut-grid/cobnut/internal/store"

func (cfg Config) run(tx *store.Tx) error {
	switch op := tx.Op; op.Kind {
	case Get:
		tx.Read(op.Key)
		return nil
	case Set, TryPut:
		tx.Result.OK = true
		return put(tx)
	case Process, ProcessKeys, ProcessAll:
		return cfg.runProcessor(tx)
	default:
		if op.Is(store.ByKey) {
			return onKey(tx)
		}
		return onPartition(tx)
	}
}

func put(tx *store.Tx) error { return tx.Put(tx.Op.Key, tx.Op.Value, tx.Op.TTL, tx.Op.MaxIdle) }

func onKey(tx *store.Tx) error {
	op := tx.Op
	switch op.Kind {
	case Lock, TryLock:
		return tx.Lock()
	case Unlock:
		return tx.Unlock()
	case ForceUnlock:
		tx.ForceUnlock()
		return nil
	case IsLocked:
		tx.Result.OK = tx.IsLocked()
		return nil
	}
	if e, ok := tx.Get(op.Key); ok {
		return onEntry(tx, e)
	}
	if op.Kind == Put || op.Kind == PutIfAbsent {
		return put(tx)
	}
	return nil
}

// onEntry runs an operation whose key has a value.
func onEntry(tx *store.Tx, e store.Entry) error {
	op, r := tx.Op, tx.Result
	switch op.Kind {
	case PutIfAbsent:
		tx.Answer(e)
		tx.Touch(e)
	case ContainsKey:
		r.OK = true
		tx.Touch(e)
	case Put, Replace:
		tx.Answer(e)
		return put(tx)
	case ReplaceIfSame:
		r.OK = e.Holds(op.Expected)
		if r.OK {
			return put(tx)
		}
		tx.Touch(e)
	case Remove:
		tx.Answer(e)
		tx.Remove(e, store.Removed)
	case RemoveIfSame:
		r.OK = e.Holds(op.Expected)
		if r.OK {
			tx.Remove(e, store.Removed)
		}
	case Delete:
		r.OK = true
		tx.Delete(e)
	case TryRemove:
		r.OK = true
		tx.Remove(e, store.Removed)
	case Evict:
		r.OK = true
		tx.Remove(e, store.Evicted)
	case SetTTL:
		r.OK = true
		return tx.SetTTL(e, op.TTL)
	case GetView:
		r.Data = e.View().Append(r.Data)
		tx.Answer(e)
	}
	return nil
}

func onPartition(tx *store.Tx) error {
	switch r := tx.Result; tx.Op.Kind {
	case GetAll:
		return getAll(tx)
	case PutAll:
		return putAll(tx)
	case Size:
		r.Count = tx.Size()
	case ContainsValue:
		containsValue(tx)
	case Keys, Values, Entries:
		return list(tx)
	case FetchKeys, FetchEntries:
		return fetch(tx)
	case Clear, EvictAll:
		r.Count = tx.Clear()
	case Destroy:
		r.Count = tx.Destroy()
	case Announce:
		announce(tx)
	}
	return nil
}

// putAll stops at the first entry that does not fit. Those before it stay, and if it is
// run again it has only the rest.
func putAll(tx *store.Tx) error {
	op := tx.Op
	for rest := op.Pairs; len(rest) > 0; {
		key, value, next := rest.Cut()
		if err := tx.Put(key, value, op.TTL, op.MaxIdle); err != nil {
			if tx.Result.Outcome == store.Starved && len(rest) < len(op.Pairs) {
				op.Pairs, tx.Result.Partial = rest, true
			}
			return err
		}
		rest = next
	}
	return nil
}

func announce(tx *store.Tx) {
	switch op := tx.Op; {
	case op.Count == 0:
	case op.Cause == Clear:
		tx.Emit(store.Cleared, store.Borrowed{}, op.Count)
	case op.Cause == EvictAll:
		tx.Emit(store.EvictedAll, store.Borrowed{}, op.Count)
	}
	tx.InvalidateAll()
}
