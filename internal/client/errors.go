package client

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// outcome is what an error says about its request.
type outcome uint8

const (
	failed  outcome = iota // for good
	refused                // it did not run, and may if it is sent again
	unknown                // it may have run
)

// outcomeOf is stricter than the official clients, which repeat even a write
// whose member left while it ran.
func outcomeOf(code protocol.ErrorCode, aimedAtMember bool) outcome {
	switch code {
	case protocol.CodeRetryableHazelcast, protocol.CodeRetryableIO, protocol.CodePartitionMigrating,
		protocol.CodeHazelcastInstanceNotActive, protocol.CodeCallerNotMember, protocol.CodeWrongTarget:
		return refused
	case protocol.CodeTargetNotMember:
		if aimedAtMember {
			return failed
		}
		return refused
	case protocol.CodeMemberLeft, protocol.CodeTargetDisconnected, protocol.CodeIO:
		return unknown
	default:
		return failed
	}
}

// outcome doubts a stopping member's refusal of a processor for many keys: Hazelcast
// reports one partition's error, and others may have run theirs.
func (v *invocation) outcome(code protocol.ErrorCode) outcome {
	if v.call != nil && (v.call.Kind == maps.ProcessKeys || v.call.Kind == maps.ProcessAll) && code == protocol.CodeHazelcastInstanceNotActive {
		return unknown
	}
	return outcomeOf(code, v.member != uuid.Nil)
}

// faultOf keeps the name of the Java exception only where no kind says as much.
func faultOf(e *protocol.Error) error {
	kind := fault.Kind(e.Code)
	if e.Code == protocol.CodeOutOfMemory {
		kind = fault.OutOfMemory
	}
	if unnamed := kind.Error() == fault.Internal.Error(); unnamed || e.Message == "" {
		return kind.New(e.Error())
	}
	return kind.New(e.Message)
}

func indeterminate(cause error) error {
	return fault.Indeterminate.Errorf("%v: %v", fault.Indeterminate, cause)
}
