package protocol

import (
	"encoding/binary"
	"fmt"
	"iter"
	"strings"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Preamble is what a client sends before its first message.
const Preamble = "CP2"

// A frame is an int32 size that counts this header, uint16 flags, and content.
const frameHeaderBytes = 6

const (
	flagBeginFragment = 0x8000
	flagEndFragment   = 0x4000
	flagFinal         = 0x2000
	flagBegin         = 0x1000
	flagEnd           = 0x0800
	flagNull          = 0x0400
	flagEvent         = 0x0200
	flagBackupEvent   = 0x0080

	flagsUnfragmented = flagBeginFragment | flagEndFragment
	flagsMarker       = flagBegin | flagEnd | flagNull
)

// Offsets in a message's first frame. Its fixed-size parameters follow the header.
const (
	typeOffset          = frameHeaderBytes
	correlationOffset   = typeOffset + 4
	partitionOffset     = correlationOffset + 8
	requestHeaderBytes  = partitionOffset + 4 // an event's too
	responseHeaderBytes = partitionOffset + 1 // a count of backup acks instead of a partition
)

// uuidBytes counts a null flag and two halves.
const uuidBytes = 17

func frameSize(frame []byte) int { return int(int32(binary.LittleEndian.Uint32(frame))) }

func frameFlags(frame []byte) uint16 { return binary.LittleEndian.Uint16(frame[4:]) }

func setFrameFlags(frame []byte, flags uint16) { binary.LittleEndian.PutUint16(frame[4:], flags) }

// Message is one whole, unfragmented message. Its methods require the header
// that a Splitter guarantees.
type Message []byte

// Type says which request, response or event m is.
func (m Message) Type() Type { return Type(binary.LittleEndian.Uint32(m[typeOffset:])) }

// CorrelationID ties a response or an event to its request.
func (m Message) CorrelationID() int64 {
	return int64(binary.LittleEndian.Uint64(m[correlationOffset:]))
}

// PartitionID is the partition of a request or an event, or -1 if it has none.
// It is the sender's word, and may be out of range.
func (m Message) PartitionID() int32 {
	if frameSize(m) < requestHeaderBytes {
		return -1
	}
	return int32(binary.LittleEndian.Uint32(m[partitionOffset:]))
}

// Type is a service, a method and a role, one byte each. The role is 0 for the
// request, 1 for its response, and 2 and up for its events.
type Type int32

// ErrorType is the type of the response to any request that failed.
const ErrorType Type = 0

const (
	roleMask       = 0xff
	roleResponse   = 1
	roleFirstEvent = 2
)

// String names any message of the protocol, with or without a codec here: "Queue.offer".
func (t Type) String() string {
	if t == ErrorType {
		return "error"
	}
	names := strings.Fields(serviceNames[int32(t>>16)])
	method := int(t >> 8 & 0xff)
	if method == 0 || method >= len(names) || names[method] == "-" {
		return fmt.Sprintf("message type 0x%06x", uint32(t))
	}
	name := names[0] + "." + names[method]
	switch role := int(t & roleMask); {
	case role == roleResponse:
		return name + " response"
	case role >= roleFirstEvent:
		return fmt.Sprintf("%s event %d", name, role-roleFirstEvent)
	}
	return name
}

// Pair is an item of a list of pairs.
type Pair[K, V any] struct {
	Key   K
	Value V
}

// Entry is a map's key and its value.
type Entry = Pair[serial.Data, serial.Data]

// Entries collects pairs, of which there are count, into a list.
func Entries(pairs iter.Seq2[serial.Data, serial.Data], count int) []Entry {
	entries := make([]Entry, 0, count)
	for key, value := range pairs {
		entries = append(entries, Entry{Key: key, Value: value})
	}
	return entries
}

// PartitionOwner is one member's share of the partition table.
type PartitionOwner struct {
	UUID       uuid.UUID
	Partitions []int32
}
