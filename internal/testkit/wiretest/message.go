package wiretest

import (
	"encoding/binary"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// NoPartition is the partition id of a request that concerns none, or all.
const NoPartition = -1

// Flags of a frame. They are stated here again so that tests can write frames
// that package protocol would not.
const (
	FlagBeginFragment = 0x8000
	FlagEndFragment   = 0x4000
	FlagFinal         = 0x2000
	FlagEvent         = 0x0200
	FlagsUnfragmented = FlagBeginFragment | FlagEndFragment
)

const frameHeaderBytes = 6

// Request is any of package protocol's requests, or a [Bare] one.
type Request interface {
	Append(dst []byte, correlationID int64, partitionID int32) []byte
}

// Bare is a request of any type, with no parameters.
type Bare protocol.Type

// Append implements [Request].
func (b Bare) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	header := binary.LittleEndian.AppendUint32(nil, uint32(b))
	header = binary.LittleEndian.AppendUint64(header, uint64(correlationID))
	header = binary.LittleEndian.AppendUint32(header, uint32(partitionID))
	return append(dst, Frame(FlagsUnfragmented|FlagFinal, header)...)
}

// Data serializes v as the official Go client does. It panics if that fails.
func Data[T any](v T) serial.Data {
	data, err := serial.CodecFor[T]().Append(nil, v)
	if err != nil {
		panic(err)
	}
	return data
}

// FrameHeader returns the start of a frame that claims to be size bytes long.
func FrameHeader(size int32, flags uint16) []byte {
	return binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(nil, uint32(size)), flags)
}

// Frame returns a whole frame.
func Frame(flags uint16, content []byte) []byte {
	return append(FrameHeader(int32(frameHeaderBytes+len(content)), flags), content...)
}

// Fragments cuts a message of several frames into one fragment for each.
func Fragments(message []byte, fragmentID int64) (fragments [][]byte) {
	id := binary.LittleEndian.AppendUint64(nil, uint64(fragmentID))
	for position := uint16(FlagBeginFragment); len(message) > 0; position = 0 {
		size := binary.LittleEndian.Uint32(message)
		frame := Frame(flagsOf(message)|FlagFinal, message[frameHeaderBytes:size])
		message = message[size:]
		if len(message) == 0 {
			position |= FlagEndFragment
		}
		fragments = append(fragments, slices.Concat(Frame(position, id), frame))
	}
	return fragments
}

func flagsOf(frame []byte) uint16 { return binary.LittleEndian.Uint16(frame[4:]) }
