package store

import "github.com/cobnut-grid/cobnut/internal/codec/serial"

// Outcome says whether an operation has ended, or must be run again.
type Outcome uint8

// The outcomes.
const (
	Finished Outcome = iota
	// Starved marks an error for want of memory that eviction is about to free.
	Starved
	// Waiting operations have changed nothing, and wait on [Journal.WaitKey].
	Waiting
	// Yielded operations have done a slice of their work. They go on with the same Result.
	Yielded
)

// Result is what an operation produced. It owns Data, whose capacity the next
// operation uses again.
type Result struct {
	OK      bool
	Outcome Outcome
	// Partial means that a starved operation has done part of its work, and taken that part out of its Op.
	Partial bool
	Count   int64
	// Cursor is where the next batch or slice begins.
	Cursor Cursor
	Data   []byte
	Err    error
}

// Value returns the value that the operation found, or null.
func (r *Result) Value() serial.Data {
	if !r.OK {
		return nil
	}
	return r.Data
}

// Reset empties r and keeps its buffer.
func (r *Result) Reset() { *r = Result{Data: r.Data[:0]} }

// Combine adds the result of one partition to the sum of op's, and keeps the first error.
func (op *Op) Combine(sum, part *Result) {
	sum.Count += part.Count // even after an error, for the operation that follows
	if sum.Err == nil {
		sum.Err = part.Err
	}
	if sum.Err == nil && !op.Is(housekeeping) {
		sum.Err = op.Object.typ.Combine(op, sum, part)
	}
	if sum.Err != nil {
		sum.Data = nil
	}
}
