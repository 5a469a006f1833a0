package opthread

import "runtime"

// A Watch shows a [Detector] what is running in one place, such as a partition.
// One goroutine at a time may use it. The zero value is ready; it must not move.
//
// The runner pays for plain stores only. The detector reads them racily, a word
// at a time, and believes a description only if the count is the same after it.
type Watch struct {
	count   uint64 // odd while an operation runs
	subject *string
	code    uint8
}

// Run calls op, which must not use w. The code says what it does and subject,
// which may be nil and must never change, to what.
//
// It keeps its own frame, where a dump of all stacks shows w's address.
//
//go:noinline
func (w *Watch) Run(code uint8, subject *string, op func()) {
	w.code, w.subject = code, subject
	w.count++
	defer func() {
		w.count++
		w.subject = nil
	}()
	op()
	runtime.KeepAlive(w) // or else w stays in a register, and the frame does not show it
}

// running identifies the operation that runs now. It is 0 if none does.
//
//go:norace
//go:noinline
func (w *Watch) running() uint64 {
	if count := w.count; count%2 == 1 {
		return count
	}
	return 0
}

// describe copies the subject by hand, since the runtime's copies are checked for races.
//
//go:norace
//go:noinline
func (w *Watch) describe() (code uint8, subject []byte) {
	if s := w.subject; s != nil {
		subject = make([]byte, len(*s))
		for i := range subject {
			subject[i] = (*s)[i]
		}
	}
	return w.code, subject
}
