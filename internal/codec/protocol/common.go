package protocol

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Common is one of the requests that make up most of a member's work, as views of its
// message: a map's get, set or put, or a queue's offer or poll.
type Common struct {
	Message Message
	Name    []byte
	// Key and Value are nil in a request that has none.
	Key, Value serial.Data
	// Millis is a time to live or a timeout.
	Millis int64
}

// Read splits and decodes in one pass. It returns true only if in begins with a whole
// request, laid out as every client does it. It leaves all else to a [Splitter] and the
// request's Decode, with which it agrees.
func (r *Common) Read(in []byte) bool {
	const oneLong, twoLongs = requestHeaderBytes + 8, requestHeaderBytes + 16
	if len(in) < oneLong || frameFlags(in)&(flagsUnfragmented|flagFinal) != flagsUnfragmented {
		return false
	}
	var whole bool
	at := frameSize(in)
	switch t := Message(in).Type(); {
	case t == MapGet && at == oneLong:
		r.Name, at = plainFrame(in, at, 0)
		r.Key, at = plainFrame(in, at, flagFinal)
		r.Value, r.Millis, whole = nil, 0, r.Key.Valid()
	case (t == MapSet || t == MapPut) && at == twoLongs && at <= len(in):
		r.Millis = int64(binary.LittleEndian.Uint64(in[oneLong:]))
		r.Name, at = plainFrame(in, at, 0)
		r.Key, at = plainFrame(in, at, 0)
		r.Value, at = plainFrame(in, at, flagFinal)
		whole = r.Key.Valid() && r.Value.Valid()
	case t == QueueOffer && at == oneLong:
		r.Millis = int64(binary.LittleEndian.Uint64(in[requestHeaderBytes:]))
		r.Name, at = plainFrame(in, at, 0)
		r.Value, at = plainFrame(in, at, flagFinal)
		r.Key, whole = nil, r.Value.Valid()
	case t == QueuePoll && at == oneLong:
		r.Millis = int64(binary.LittleEndian.Uint64(in[requestHeaderBytes:]))
		r.Name, at = plainFrame(in, at, flagFinal)
		r.Key, r.Value, whole = nil, nil, r.Name != nil
	default:
		return false
	}
	r.Message = in[:at:at]
	return whole
}

// plainFrame returns the content and the end of a whole frame with just those flags.
// Otherwise it returns nil and the end of in, where no later frame is found either.
func plainFrame(in []byte, at int, flags uint16) (content []byte, end int) {
	if rest := in[at:]; len(rest) >= frameHeaderBytes && frameFlags(rest) == flags {
		if size := frameSize(rest); size >= frameHeaderBytes && size <= len(rest) {
			return rest[frameHeaderBytes:size:size], at + size
		}
	}
	return nil, len(in)
}

// AppendDataResponseHead is [AppendDataResponse] up to a value of that length, which the
// caller appends. A length of 0 is null.
func AppendDataResponseHead(dst []byte, request Type, correlationID int64, valueBytes int) []byte {
	flags := uint16(flagFinal)
	if valueBytes == 0 {
		flags |= flagNull
	}
	return appendFrameHeader(appendResponseHeader(dst, request|roleResponse, correlationID, 0), valueBytes, flags)
}
