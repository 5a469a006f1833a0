package cobnut

import (
	"errors"

	"github.com/cobnut-grid/cobnut/internal/fault"
)

// Errors for [errors.Is]. The error that is returned says more.
var (
	// ErrShutdown means that the member has stopped, and the call did not run.
	ErrShutdown error = fault.Shutdown
	// ErrOutOfMemory means that a write found the memory limit reached. The old
	// value is still in place.
	ErrOutOfMemory error = fault.OutOfMemory
	// ErrTooLarge means that a key, a value or a result is over its limit.
	ErrTooLarge error = fault.TooLarge
	// ErrIndeterminate means that a write may or may not have taken effect,
	// because its owner or a backup did not answer. It was not applied twice.
	ErrIndeterminate error = fault.Indeterminate
	// ErrTimeout means that a call ran out of time and had no effect.
	ErrTimeout error = fault.Timeout
	// ErrNoDataMember means that every member is a lite one.
	ErrNoDataMember error = fault.NoDataMember
	// ErrSplitBrain means that the cluster is too small for the map's
	// split-brain protection, and the call did not run.
	ErrSplitBrain error = fault.SplitBrain
	// ErrSerialization means that a key or a value could not be encoded, or
	// that what is stored does not fit the map's types. A write whose old value
	// does not fit has taken effect all the same.
	ErrSerialization = errors.New("serialization failed")
)
