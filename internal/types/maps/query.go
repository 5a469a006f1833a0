package maps

import "github.com/cobnut-grid/cobnut/internal/store"

func getAll(tx *store.Tx) error {
	for key := range tx.Op.Pairs.All() {
		if e, ok := tx.Get(key); ok {
			tx.Touch(e)
			if err := tx.Collect(store.Borrow(key), e.Value()); err != nil {
				tx.Result.Data = nil
				return err
			}
		}
	}
	return nil
}

func containsValue(tx *store.Tx) {
	tx.Scan(func(e store.Entry) bool {
		tx.Result.OK = e.Holds(tx.Op.Value)
		return !tx.Result.OK
	})
}

// collect adds as much of e to the result as the operation asks for.
func collect(tx *store.Tx, e store.Entry) error {
	switch tx.Op.Kind {
	case Values:
		return tx.Collect(e.Value(), store.Borrowed{})
	case Keys, FetchKeys:
		return tx.Collect(e.Key(), store.Borrowed{})
	default:
		return tx.Collect(e.Key(), e.Value())
	}
}

func list(tx *store.Tx) (err error) {
	tx.Scan(func(e store.Entry) bool {
		err = collect(tx, e)
		return err == nil
	})
	if err != nil {
		tx.Result.Data = nil
	}
	return err
}

// fetch returns the next few entries. A batch is empty only at the end, because
// that is how clients tell. Entries that share a cursor come together or not at all.
func fetch(tx *store.Tx) (err error) {
	r, wanted := tx.Result, tx.Op.Count
	var last store.Cursor
	bytesBeforeLast := 0
	end := tx.Walk(store.Range{From: tx.Op.Cursor, To: store.EndCursor}, func(e store.Entry) bool {
		if err != nil {
			return false
		}
		if at := tx.CursorOf(e); at != last {
			last, bytesBeforeLast = at, len(r.Data)
		}
		err = collect(tx, e)
		wanted--
		return err == nil && wanted > 0 && len(r.Data) < store.BatchBytes
	})
	if err != nil { // what did not fit may do so in a batch of its own
		end, r.Data = last, r.Data[:bytesBeforeLast]
		if bytesBeforeLast == 0 {
			return err
		}
	}
	if end < store.EndCursor {
		r.OK, r.Cursor = true, end
	}
	return nil
}
