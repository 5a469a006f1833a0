package protocol

import (
	"encoding/binary"
	"slices"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// What the generated encoders are made of. A header announces the size of the
// fixed-size parameters, which the caller then appends before any other frame.

func appendRequestHeader(dst []byte, t Type, correlationID int64, partitionID int32, fixedBytes int) []byte {
	dst = appendHeader(dst, requestHeaderBytes+fixedBytes, flagsUnfragmented, t, correlationID)
	return appendInt(dst, partitionID)
}

func appendEventHeader(dst []byte, t Type, correlationID int64, partitionID int32, fixedBytes int) []byte {
	flags := uint16(flagsUnfragmented | flagEvent)
	if t == BackupEventType {
		flags |= flagBackupEvent
	}
	return appendInt(appendHeader(dst, requestHeaderBytes+fixedBytes, flags, t, correlationID), partitionID)
}

// appendResponseHeader always announces no backup acks: a member waits for its
// backups itself.
func appendResponseHeader(dst []byte, t Type, correlationID int64, fixedBytes int) []byte {
	return append(appendHeader(dst, responseHeaderBytes+fixedBytes, flagsUnfragmented, t, correlationID), 0)
}

func appendHeader(dst []byte, size int, flags uint16, t Type, correlationID int64) []byte {
	var header [partitionOffset]byte
	binary.LittleEndian.PutUint32(header[:], uint32(size))
	setFrameFlags(header[:], flags)
	binary.LittleEndian.PutUint32(header[typeOffset:], uint32(t))
	binary.LittleEndian.PutUint64(header[correlationOffset:], uint64(correlationID))
	return append(dst, header[:]...)
}

// finish flags the last frame of dst as final. A frame of the message starts at from.
func finish(dst []byte, from int) []byte {
	last := lastFrame(dst[from:])
	setFrameFlags(last, frameFlags(last)|flagFinal)
	return dst
}

// lastFrame returns the last of some whole, well-formed frames.
func lastFrame(frames []byte) []byte {
	for frameSize(frames) < len(frames) {
		frames = frames[frameSize(frames):]
	}
	return frames
}

func appendFrameHeader(dst []byte, contentBytes int, flags uint16) []byte {
	size := contentBytes + frameHeaderBytes
	return append(dst, byte(size), byte(size>>8), byte(size>>16), byte(size>>24), byte(flags), byte(flags>>8))
}

func appendMarker(dst []byte, flag uint16) []byte { return appendFrameHeader(dst, 0, flag) }

func appendBool(dst []byte, v bool) []byte {
	if v {
		return append(dst, 1)
	}
	return append(dst, 0)
}

func appendByte(dst []byte, v byte) []byte { return append(dst, v) }

func appendInt(dst []byte, v int32) []byte { return binary.LittleEndian.AppendUint32(dst, uint32(v)) }

func appendLong(dst []byte, v int64) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(v)) }

func appendUUID(dst []byte, v uuid.UUID) []byte {
	dst = appendBool(dst, v == uuid.Nil)
	v = swapHalves(v)
	return append(dst, v[:]...)
}

// swapHalves converts each half of a UUID between big- and little-endian.
func swapHalves(v uuid.UUID) uuid.UUID {
	slices.Reverse(v[:8])
	slices.Reverse(v[8:])
	return v
}

func appendBytes(dst, v []byte) []byte { return append(appendFrameHeader(dst, len(v), 0), v...) }

func appendString(dst []byte, v string) []byte {
	return append(appendFrameHeader(dst, len(v), 0), v...)
}

func appendData(dst []byte, v serial.Data) []byte { return appendBytes(dst, v) }

// appendOwners writes each member's partitions, and only then the members.
func appendOwners(dst []byte, owners []PartitionOwner) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, owner := range owners {
		dst = appendIntList(dst, owner.Partitions)
	}
	dst = appendFrameHeader(appendMarker(dst, flagEnd), len(owners)*uuidBytes, 0)
	for _, owner := range owners {
		dst = appendUUID(dst, owner.UUID)
	}
	return dst
}
