package protocol

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Keyed is a Map.get, a Map.set or a Map.put, as views of its message.
type Keyed struct {
	Message Message
	Name    []byte
	// Value and TTL are those of a write.
	Key, Value serial.Data
	TTL        int64
}

// Read splits and decodes in one pass, for the requests that make up most of a member's work.
// It returns true only if in begins with a whole one, laid out as every client does it. It
// leaves all else to a [Splitter] and the request's Decode, with which it agrees.
func (r *Keyed) Read(in []byte) bool {
	const getBytes, writeBytes = requestHeaderBytes + 8, requestHeaderBytes + 16
	if len(in) < writeBytes || frameFlags(in)&(flagsUnfragmented|flagFinal) != flagsUnfragmented {
		return false
	}
	at := frameSize(in)
	switch t := Message(in).Type(); {
	case t == MapGet && at == getBytes:
		r.Name, at = plainFrame(in, at, 0)
		r.Key, at = plainFrame(in, at, flagFinal)
		r.Value = nil
	case (t == MapSet || t == MapPut) && at == writeBytes:
		r.TTL = int64(binary.LittleEndian.Uint64(in[getBytes:]))
		r.Name, at = plainFrame(in, at, 0)
		r.Key, at = plainFrame(in, at, 0)
		r.Value, at = plainFrame(in, at, flagFinal)
		if !r.Value.Valid() {
			return false
		}
	default:
		return false
	}
	r.Message = in[:at:at]
	return r.Key.Valid()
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
