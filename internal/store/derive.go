package store

// derivation is a fragment's derived state, which only an owner has.
type derivation struct {
	state Derived
	// next is where the rebuilding goes on. It is EndCursor once state is complete.
	next Cursor
}

// derive rebuilds a slice of the object's derived state, and reports whether that is complete.
// No entry changes in between, since every operation on the object comes here first.
func (tx *Tx) derive() (complete bool) {
	f := tx.fragment()
	return f == nil || f.derive()
}

func (f *fragment) derive() (complete bool) {
	if f.derived == nil {
		f.derived = &derivation{state: f.object.typ.Derive()}
	}
	d := f.derived
	if d.next == EndCursor {
		return true
	}
	left := SliceEntries
	d.next = f.walk(Range{d.next, EndCursor}, func(e Entry) bool {
		d.state.Add(e)
		left--
		return left > 0
	})
	if d.next == EndCursor {
		d.state.Finish()
	}
	return d.next == EndCursor
}

// DerivedOf returns the object's derived state, which T must be the type of. It makes the
// partition keep the object, so an operation that only finds it empty should not call it.
// [Tx.Clear] and [Tx.Destroy] discard the state.
func DerivedOf[T Derived](tx *Tx) T {
	f := tx.openFragment()
	f.derive() // an object that was empty has none yet
	return f.derived.state.(T)
}
