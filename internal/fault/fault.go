// Package fault classifies why a call failed. A failure keeps its kind and its
// message on the way to an embedding program, another member or a client.
package fault

import (
	"errors"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/protocol"
)

// Kind is a class of failure, and the sentinel that errors.Is matches. Its
// value is the client protocol's error code.
type Kind protocol.ErrorCode

// The kinds of failure.
const (
	Internal    = Kind(protocol.CodeHazelcast)
	Invalid     = Kind(protocol.CodeIllegalArgument)
	Unsupported = Kind(protocol.CodeUnsupportedOperation)
	TooLarge    = Kind(protocol.CodeMaxMessageSizeExceeded)
	OutOfMemory = Kind(protocol.CodeNativeOutOfMemory)
	// Shutdown means that the call did not run. Clients retry it, writes too.
	Shutdown = Kind(protocol.CodeHazelcastInstanceNotActive)
)

func (k Kind) Error() string {
	switch k {
	case Invalid:
		return "invalid argument"
	case Unsupported:
		return "unsupported operation"
	case TooLarge:
		return "too large"
	case OutOfMemory:
		return "out of off-heap memory"
	case Shutdown:
		return "the member is shut down"
	default:
		return "internal error"
	}
}

// New returns a failure of kind k with its own message.
func (k Kind) New(message string) error { return &Error{Kind: k, Message: message} }

// Errorf is New with a formatted message.
func (k Kind) Errorf(format string, args ...any) error { return k.New(fmt.Sprintf(format, args...)) }

// Error is one failure.
type Error struct {
	Kind    Kind
	Message string
}

func (e *Error) Error() string { return e.Message }
func (e *Error) Unwrap() error { return e.Kind }

// KindOf classifies any error.
func KindOf(err error) Kind {
	if kind, ok := errors.AsType[Kind](err); ok {
		return kind
	}
	return Internal
}
