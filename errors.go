package cobnut

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
)

// Errors for [errors.Is]. The error that is returned says more.
var (
	// ErrShutdown means that the member or the client has stopped, and the call did not run.
	ErrShutdown error = fault.Shutdown
	// ErrOutOfMemory means that a write found the memory limit reached. The old
	// value is still in place.
	ErrOutOfMemory error = fault.OutOfMemory
	// ErrTooLarge means that a key or a value is over its limit.
	ErrTooLarge error = fault.TooLarge
	// ErrIndeterminate means that a write may or may not have taken effect,
	// because its owner or a backup did not answer. It was not applied twice.
	ErrIndeterminate error = fault.Indeterminate
	// ErrTimeout means that a call ran out of time and had no effect.
	ErrTimeout error = fault.Timeout
	// ErrNoDataMember means that every member is a lite one.
	ErrNoDataMember error = fault.NoDataMember
	// ErrSplitBrain means that the cluster is too small for the map's or the queue's
	// split-brain protection, and the call did not run.
	ErrSplitBrain error = fault.SplitBrain
	// ErrResultTooLarge means that a result is over the limit of one message.
	ErrResultTooLarge error = fault.ResultTooLarge
	// ErrOverload means that too many calls are in flight or waiting, and this one did not run.
	ErrOverload error = fault.Overload
	// ErrNotLockOwner means that the context of an Unlock does not hold the lock.
	ErrNotLockOwner error = fault.NotLockOwner
	// ErrDestroyed means that the map or the queue was destroyed while the call waited.
	ErrDestroyed error = fault.Destroyed
	// ErrNoHandler means that the member was not given the processor or the task.
	ErrNoHandler error = fault.NoHandler
	// ErrHandler means that a processor or a task failed or panicked. Only the text
	// of its error is kept.
	ErrHandler error = fault.Handler
	// ErrRejected means that the executor is full or shut down.
	ErrRejected error = fault.Rejected
	// ErrCanceled means that the task was cancelled.
	ErrCanceled error = fault.Cancelled
	// ErrNotMember means that a task's target is not in the cluster.
	ErrNotMember error = fault.NotMember
	// ErrMemberLeft means that a task's member was lost. The task may have run.
	ErrMemberLeft error = fault.MemberLeft
	// ErrSerialization means that a key or a value could not be encoded, or
	// that what is stored does not fit the map's types. A write whose old value
	// does not fit has taken effect all the same.
	ErrSerialization = errors.New("serialization failed")
)
