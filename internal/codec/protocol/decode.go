package protocol

import (
	"encoding/binary"
	"fmt"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// decoder is what the generated decoders are made of. It trusts nothing in m.
//
// It has two cursors, one among the fixed-size parameters and one among the
// frames, so parameters are read in the table's order whatever their kind. The
// first fault is kept and moves both to the end, so that later reads return
// zero and every loop stops. Cursors are offsets, not slices: moving one needs
// no write barrier.
type decoder struct {
	m  Message
	at int // the next frame
	scope
	param, problem string // the first fault
}

// scope is the state that a message and each struct in it have of their own.
type scope struct {
	fixedAt, fixedEnd int
	optional          bool // the remaining parameters may be absent
}

// open starts on a request or an event of type t.
func (d *decoder) open(m Message, t Type) {
	if d.openHeader(m, requestHeaderBytes) && m.Type() != t {
		d.fail("header", "is not that of "+t.String())
	}
}

// openResponse starts on the response to any request.
func (d *decoder) openResponse(m Message) {
	if d.openHeader(m, responseHeaderBytes) && m.Type()&roleMask != roleResponse {
		d.fail("header", "is not that of a response")
	}
}

func (d *decoder) openHeader(m Message, headerBytes int) bool {
	d.m = m
	if len(m) < headerBytes || frameSize(m) < headerBytes || frameSize(m) > len(m) {
		d.fail("header", "is cut short")
		return false
	}
	d.at = frameSize(m)
	d.fixedAt, d.fixedEnd = headerBytes, d.at
	return true
}

func (d *decoder) fail(param, problem string) {
	if d.problem == "" {
		d.param, d.problem = param, problem
	}
	d.at, d.fixedAt = len(d.m), d.fixedEnd
}

func (d *decoder) err() error {
	if d.problem == "" {
		return nil
	}
	return d.fault()
}

// responseErr is err, except that an error message yields the error it carries.
func (d *decoder) responseErr() error {
	if d.problem == "" {
		return nil
	}
	if len(d.m) < responseHeaderBytes || d.m.Type() != ErrorType {
		return d.fault()
	}
	carried, err := DecodeError(d.m)
	if err != nil {
		return err
	}
	return carried
}

func (d *decoder) fault() error {
	if len(d.m) < correlationOffset {
		return fmt.Errorf("malformed message: %s %s", d.param, d.problem)
	}
	return fmt.Errorf("malformed %v: %s %s", d.m.Type(), d.param, d.problem)
}

// fixed returns the next size bytes of fixed-size parameters, or nil.
func (d *decoder) fixed(param string, size int) []byte {
	if at := d.fixedAt; at+size <= d.fixedEnd {
		d.fixedAt += size
		return d.m[at : at+size]
	}
	d.fixedAt = d.fixedEnd
	if !d.optional {
		d.fail(param, "is missing")
	}
	return nil
}

func (d *decoder) readBool(param string) bool { return d.readByte(param) != 0 }

func (d *decoder) readByte(param string) byte {
	if b := d.fixed(param, 1); b != nil {
		return b[0]
	}
	return 0
}

func (d *decoder) readInt(param string) int32 {
	if b := d.fixed(param, 4); b != nil {
		return int32(binary.LittleEndian.Uint32(b))
	}
	return 0
}

func (d *decoder) readLong(param string) int64 {
	if b := d.fixed(param, 8); b != nil {
		return int64(binary.LittleEndian.Uint64(b))
	}
	return 0
}

func (d *decoder) readUUID(param string) uuid.UUID {
	if b := d.fixed(param, uuidBytes); b != nil && b[0] == 0 {
		return swapHalves(uuid.UUID(b[1:]))
	}
	return uuid.Nil
}

// peek returns the next frame's size and marker flags, or 0 if no whole frame is left.
func (d *decoder) peek() (size int, marker uint16) {
	rest := d.m[d.at:]
	if len(rest) < frameHeaderBytes {
		return 0, 0
	}
	size = frameSize(rest)
	if size < frameHeaderBytes || size > len(rest) {
		return 0, 0
	}
	return size, frameFlags(rest) & flagsMarker
}

// take steps over the next frame if it is that marker.
func (d *decoder) take(flag uint16) bool {
	size, marker := d.peek()
	if marker != flag {
		return false
	}
	d.at += size
	return true
}

// reject explains why the next frame is not param, unless param may be absent
// and is, or is null: Client.authenticationCustom allows that of its newer lists.
func (d *decoder) reject(param string) {
	switch size, marker := d.peek(); {
	case d.at == len(d.m) || marker == flagEnd:
		if !d.optional {
			d.fail(param, "is missing")
		}
	case size == 0:
		d.fail(param, "has a frame of impossible size")
	case marker == flagNull && d.optional:
		d.at += size
	case marker == flagNull:
		d.fail(param, "is null")
	default:
		d.fail(param, "has the wrong kind of frame")
	}
}

// readBytes returns the next frame's content, which is nil only if there is none to read.
func (d *decoder) readBytes(param string) []byte {
	size, marker := d.peek()
	if size == 0 || marker != 0 {
		d.reject(param)
		return nil
	}
	start := d.at + frameHeaderBytes
	d.at += size
	return d.m[start:d.at:d.at]
}

func (d *decoder) readString(param string) string { return string(d.readBytes(param)) }

func (d *decoder) readData(param string) serial.Data {
	data := serial.Data(d.readBytes(param))
	if !data.Valid() && data != nil {
		d.fail(param, "is too short to be a serialized value")
	}
	return data
}

// null reports whether a nullable parameter is null, stepping over it, or rightly absent.
func (d *decoder) null() bool {
	if d.take(flagNull) {
		return true
	}
	_, marker := d.peek()
	return d.optional && (d.at == len(d.m) || marker == flagEnd)
}

// enter starts on a list or a struct. Unless it fails, leave must follow.
func (d *decoder) enter(param string) (outer scope, ok bool) {
	if !d.take(flagBegin) {
		d.reject(param)
		return d.scope, false
	}
	outer, d.scope = d.scope, scope{}
	return outer, true
}

// more reports whether the list that was entered has another item.
func (d *decoder) more() bool {
	size, marker := d.peek()
	return size != 0 && marker != flagEnd
}

// leave steps over what remains of a list or a struct, and over its end.
func (d *decoder) leave(param string, outer scope) {
	d.scope = outer
	for depth := 1; depth > 0; {
		size, marker := d.peek()
		switch {
		case size == 0:
			d.fail(param, "has no end")
			return
		case marker == flagBegin:
			depth++
		case marker == flagEnd:
			depth--
		}
		d.at += size
	}
}

// openFixed makes the next frame the source of fixed-size values, and returns its size.
func (d *decoder) openFixed(param string) int {
	size := len(d.readBytes(param))
	d.fixedAt, d.fixedEnd = d.at-size, d.at
	return size
}

// openPacked is openFixed for a list. The caller restores outer when it has read count items.
func (d *decoder) openPacked(param string, itemBytes int) (outer scope, count int) {
	outer = d.scope
	size := d.openFixed(param)
	if size%itemBytes != 0 {
		d.fail(param, "ends inside an item")
		return outer, 0
	}
	return outer, size / itemBytes
}

func (d *decoder) readOwners(param string) []PartitionOwner {
	outer, ok := d.enter(param)
	if !ok {
		return nil
	}
	var owners []PartitionOwner
	for d.more() {
		owners = append(owners, PartitionOwner{Partitions: d.readIntList(param)})
	}
	d.leave(param, outer)
	members := d.readUUIDList(param)
	if len(members) != len(owners) {
		d.fail(param, "does not have one member for each list of partitions")
		return nil
	}
	for i, member := range members {
		owners[i].UUID = member
	}
	return owners
}
