package store

// The operations of a small type that stands in for the real ones.
const (
	Get Kind = iota
	Set
	Put
	Delete
	SetTTL
	GetView
	Size
	ContainsValue
	Entries
	Clear
	Destroy
	Lock
	TryLock
	Unlock
	ForceUnlock
	IsLocked
)

func testType(policy Policy) Type {
	typ := Type{
		Noun: "map", Destroy: Destroy, Run: runTestOp,
		PolicyOf: func(string) (Policy, error) { return policy, nil },
		Merge:    func(tx *Tx, theirs *Offered) error { return tx.Adopt(theirs) },
	}
	const write = ByKey | Writes
	for kind, traits := range []Traits{
		Get: ByKey | ReturnsValues, Set: write, Put: write | ReturnsValues, Delete: write, SetTTL: write, GetView: ByKey,
		Entries: ReturnsAll, Clear: Writes, Destroy: Writes, Lock: write, TryLock: write, Unlock: write, ForceUnlock: write, IsLocked: ByKey,
	} {
		typ.Operations = append(typ.Operations, Operation{Kind: Kind(kind), Label: string(rune('a' + kind)), Traits: traits})
	}
	return typ
}

func runTestOp(tx *Tx) (err error) {
	op, r := tx.Op, tx.Result
	switch op.Kind {
	case Get:
		tx.Read(op.Key)
	case Put:
		tx.Read(op.Key)
		fallthrough
	case Set:
		return tx.Put(op.Key, op.Value, op.TTL, op.MaxIdle)
	case Size:
		r.Count = tx.Size()
	case ContainsValue, Entries:
		tx.Walk(Everything(), func(e Entry) bool {
			r.OK = r.OK || op.Kind == ContainsValue && e.Holds(op.Value)
			err = tx.Collect(e.Key(), e.Value())
			return err == nil
		})
	case Clear:
		r.Count = tx.Clear()
	case Destroy:
		r.Count = tx.Destroy()
	case Lock, TryLock:
		return tx.Lock()
	case Unlock:
		return tx.Unlock()
	case ForceUnlock:
		tx.ForceUnlock()
	case IsLocked:
		r.OK = tx.IsLocked()
	default:
		return runOnEntry(tx)
	}
	return err
}

func runOnEntry(tx *Tx) error {
	e, ok := tx.Get(tx.Op.Key)
	tx.Result.OK = ok
	switch kind := tx.Op.Kind; {
	case !ok:
	case kind == Delete:
		tx.Delete(e)
	case kind == SetTTL:
		return tx.SetTTL(e, tx.Op.TTL)
	default:
		tx.Result.Data = e.View().Append(nil)
		tx.Answer(e)
	}
	return nil
}
