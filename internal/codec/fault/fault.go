// Package fault classifies why a call failed. A failure keeps its kind and its
// message on the way to an embedding program, another member or a client.
package fault

import (
	"errors"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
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
	// Indeterminate means that a write may or may not have taken effect.
	Indeterminate = Kind(protocol.CodeIndeterminateOperationState)
	// Timeout means that the call had no effect.
	Timeout        = Kind(protocol.CodeOperationTimeout)
	NoDataMember   = Kind(protocol.CodeNoDataMember)
	SplitBrain     = Kind(protocol.CodeSplitBrainProtection)
	ResultTooLarge = Kind(protocol.CodeQueryResultSizeExceeded)
	NotLockOwner   = Kind(protocol.CodeIllegalMonitorState)
	Destroyed      = Kind(protocol.CodeDistributedObjectDestroyed)
	Rejected       = Kind(protocol.CodeRejectedExecution)
	Cancelled      = Kind(protocol.CodeCancellation)
	// NoHandler means that no Go function is registered for a task or a processor.
	NoHandler = Kind(protocol.CodeHazelcastSerialization)
	// Handler means that such a function failed.
	Handler    = Kind(protocol.CodeExecution)
	NotMember  = Kind(protocol.CodeTargetNotMember)
	Overload   = Kind(protocol.CodeHazelcastOverload)
	MemberLeft = Kind(protocol.CodeTargetDisconnected)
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
	case Indeterminate:
		return "the write may or may not have taken effect"
	case Timeout:
		return "the call timed out"
	case NoDataMember:
		return "the cluster has no member that holds data"
	case SplitBrain:
		return "too few members for the split-brain protection"
	case ResultTooLarge:
		return "the result is too large"
	case NotLockOwner:
		return "the caller does not hold the lock"
	case Destroyed:
		return "the map was destroyed"
	case Rejected:
		return "the executor rejected the task"
	case Cancelled:
		return "the task was cancelled"
	case NoHandler:
		return "no handler is registered"
	case Handler:
		return "the handler failed"
	case NotMember:
		return "no such member"
	case Overload:
		return "too many calls in flight"
	case MemberLeft:
		return "the member has left or cannot be reached"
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

// Append encodes err, which may be nil, for another member.
func Append(dst []byte, err error) []byte {
	if err == nil {
		return wire.AppendUint(dst, 0)
	}
	return wire.AppendBytes(wire.AppendUint(dst, uint64(KindOf(err))), err.Error())
}

// Read decodes what Append wrote.
func Read(r *wire.Reader) error {
	if kind := Kind(r.Uint()); kind != 0 {
		return kind.New(string(r.Bytes()))
	}
	return nil
}
