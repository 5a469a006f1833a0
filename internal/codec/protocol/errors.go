package protocol

import "cmp"

// ErrorCode chooses the exception that a client raises, and whether it retries.
type ErrorCode int32

// To make a client try again use CodeRetryableHazelcast, which all of them know,
// and only if the operation surely did not happen: writes are repeated too.
const (
	CodeAuthentication              ErrorCode = 3
	CodeCallerNotMember             ErrorCode = 8
	CodeCancellation                ErrorCode = 9
	CodeClassCast                   ErrorCode = 10
	CodeClassNotFound               ErrorCode = 11
	CodeDistributedObjectDestroyed  ErrorCode = 14
	CodeExecution                   ErrorCode = 17
	CodeHazelcast                   ErrorCode = 18
	CodeHazelcastInstanceNotActive  ErrorCode = 19
	CodeHazelcastOverload           ErrorCode = 20
	CodeHazelcastSerialization      ErrorCode = 21
	CodeIO                          ErrorCode = 22
	CodeIllegalArgument             ErrorCode = 23
	CodeIllegalMonitorState         ErrorCode = 26
	CodeIllegalState                ErrorCode = 27
	CodeMemberLeft                  ErrorCode = 33
	CodeNullPointer                 ErrorCode = 37
	CodeOperationTimeout            ErrorCode = 38
	CodePartitionMigrating          ErrorCode = 39
	CodeQuery                       ErrorCode = 40
	CodeQueryResultSizeExceeded     ErrorCode = 41
	CodeSplitBrainProtection        ErrorCode = 42
	CodeRejectedExecution           ErrorCode = 44
	CodeRetryableHazelcast          ErrorCode = 46
	CodeRetryableIO                 ErrorCode = 47
	CodeTargetDisconnected          ErrorCode = 52
	CodeTargetNotMember             ErrorCode = 53
	CodeUnsupportedOperation        ErrorCode = 61
	CodeWrongTarget                 ErrorCode = 62
	CodeNoDataMember                ErrorCode = 67
	CodeMaxMessageSizeExceeded      ErrorCode = 69
	CodeOutOfMemory                 ErrorCode = 72
	CodeNativeOutOfMemory           ErrorCode = 74
	CodeIndeterminateOperationState ErrorCode = 80
)

var classNames = map[ErrorCode]string{
	CodeAuthentication:              "com.hazelcast.client.AuthenticationException",
	CodeCallerNotMember:             "com.hazelcast.spi.exception.CallerNotMemberException",
	CodeCancellation:                "java.util.concurrent.CancellationException",
	CodeClassCast:                   "java.lang.ClassCastException",
	CodeClassNotFound:               "java.lang.ClassNotFoundException",
	CodeDistributedObjectDestroyed:  "com.hazelcast.spi.exception.DistributedObjectDestroyedException",
	CodeExecution:                   "java.util.concurrent.ExecutionException",
	CodeHazelcast:                   "com.hazelcast.core.HazelcastException",
	CodeHazelcastInstanceNotActive:  "com.hazelcast.core.HazelcastInstanceNotActiveException",
	CodeHazelcastOverload:           "com.hazelcast.core.HazelcastOverloadException",
	CodeHazelcastSerialization:      "com.hazelcast.nio.serialization.HazelcastSerializationException",
	CodeIO:                          "java.io.IOException",
	CodeIllegalArgument:             "java.lang.IllegalArgumentException",
	CodeIllegalMonitorState:         "java.lang.IllegalMonitorStateException",
	CodeIllegalState:                "java.lang.IllegalStateException",
	CodeMemberLeft:                  "com.hazelcast.core.MemberLeftException",
	CodeNullPointer:                 "java.lang.NullPointerException",
	CodeOperationTimeout:            "com.hazelcast.core.OperationTimeoutException",
	CodePartitionMigrating:          "com.hazelcast.spi.exception.PartitionMigratingException",
	CodeQuery:                       "com.hazelcast.query.QueryException",
	CodeQueryResultSizeExceeded:     "com.hazelcast.map.QueryResultSizeExceededException",
	CodeSplitBrainProtection:        "com.hazelcast.splitbrainprotection.SplitBrainProtectionException",
	CodeRejectedExecution:           "java.util.concurrent.RejectedExecutionException",
	CodeRetryableHazelcast:          "com.hazelcast.spi.exception.RetryableHazelcastException",
	CodeRetryableIO:                 "com.hazelcast.spi.exception.RetryableIOException",
	CodeTargetDisconnected:          "com.hazelcast.spi.exception.TargetDisconnectedException",
	CodeTargetNotMember:             "com.hazelcast.spi.exception.TargetNotMemberException",
	CodeUnsupportedOperation:        "java.lang.UnsupportedOperationException",
	CodeWrongTarget:                 "com.hazelcast.spi.exception.WrongTargetException",
	CodeNoDataMember:                "com.hazelcast.partition.NoDataMemberInClusterException",
	CodeMaxMessageSizeExceeded:      "com.hazelcast.client.impl.protocol.exception.MaxMessageSizeExceeded",
	CodeOutOfMemory:                 "java.lang.OutOfMemoryError",
	CodeNativeOutOfMemory:           "com.hazelcast.memory.NativeOutOfMemoryError",
	CodeIndeterminateOperationState: "com.hazelcast.core.IndeterminateOperationStateException",
}

// Error is a failure that a member reported, without its causes and stack trace.
type Error struct {
	Code      ErrorCode
	ClassName string // of the Java exception
	Message   string
}

func (e *Error) Error() string {
	if e.Message == "" {
		return e.ClassName
	}
	return e.ClassName + ": " + e.Message
}

// AppendError appends the response to a request that failed.
func AppendError(dst []byte, correlationID int64, code ErrorCode, message string) []byte {
	className := cmp.Or(classNames[code], classNames[CodeHazelcast])
	dst = appendResponseHeader(dst, ErrorType, correlationID, 0)
	dst = appendMarker(dst, flagBegin)
	dst = appendErrorHolder(dst, ErrorHolder{ErrorCode: int32(code), ClassName: className, Message: message})
	return appendMarker(dst, flagEnd|flagFinal)
}

// DecodeError reads a message of ErrorType.
func DecodeError(m Message) (*Error, error) {
	var d decoder
	if d.openHeader(m, responseHeaderBytes) && m.Type() != ErrorType {
		d.fail("header", "is not that of an error")
	}
	outer, _ := d.enter("errors")
	first := d.readErrorHolder("errors")
	d.leave("errors", outer)
	if err := d.err(); err != nil {
		return nil, err
	}
	return &Error{Code: ErrorCode(first.ErrorCode), ClassName: first.ClassName, Message: first.Message}, nil
}
