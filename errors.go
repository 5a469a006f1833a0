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
	// ErrSerialization means that a key or a value could not be encoded, or
	// that what is stored does not fit the map's types. A write whose old value
	// does not fit has taken effect all the same.
	ErrSerialization = errors.New("serialization failed")
)
