package opthread

import (
	"errors"
	"fmt"

	"github.com/cobnut-grid/cobnut/affinity"
)

// A Worker runs one thread's operations, and only that thread calls it. The pool
// recovers from a panic in Run alone; one in another method ends the program.
type Worker[T any] interface {
	// Prepare sees a batch before it runs. No partition is held, so it may only
	// give hints, such as prefetches. It must not keep or reorder the batch.
	Prepare(batch []T)
	// Run runs op while holding its partition, if it has one.
	Run(op T)
	// Panicked reports that Run panicked or called runtime.Goexit. The partition
	// is still held. The thread then goes on with the next operation.
	Panicked(op T, err *PanicError)
	// Flush follows every batch, and so comes before the thread idles or exits.
	// No partition is held.
	Flush()
}

// ThreadKind says which queue a thread serves.
type ThreadKind uint8

// The kinds of thread.
const (
	PartitionThread ThreadKind = iota
	GenericThread
	ResponseThread
)

// ThreadInfo describes one of a pool's threads.
type ThreadInfo struct {
	Kind ThreadKind
	Name string       // cob-part-N, cob-generic-N or cob-resp-N, as top -H shows it
	CPUs affinity.Set // empty when the thread is not pinned
}

// PanicError tells how a call to [Worker.Run] failed to return.
type PanicError struct {
	Value any    // what was passed to panic, or an error that names runtime.Goexit
	Stack []byte // the goroutine's stack at that moment
}

var errGoexit = errors.New("runtime.Goexit was called")

func (e *PanicError) Error() string { return fmt.Sprintf("operation panicked: %v", e.Value) }

// Unwrap returns Value if it is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}
