package replica

import (
	"encoding/binary"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

type kind uint8

// The kinds of message. Each comment gives the meaning of rank, and the body.
const (
	// An owner's stream: session, seq and the owner's position.
	kindOpen   kind = iota // the lowest rank to hold; the row's version and epoch
	kindPing               // none; nothing. It only draws an acknowledgement.
	kindList               // the lowest rank of a sync pass; its rank bound, whether it copies, and the objects' names
	kindWrite              // the object's backups; records
	kindChunk              // the object's backups; a range and its records
	kindDigest             // the object's backups; a range, its sum, and from newer owners a sum of deadlines
	kindCopied             // the lowest rank now complete; nothing

	// A follower's replies: session, the last seq taken, its position's count and its row's version.
	kindAck    // the lowest rank that it holds completely
	kindFull   // as kindAck, from a follower that has run out of memory
	kindBroken // the stream must be opened again

	// Forwarded calls: seq numbers the call.
	kindCall   // the version is the owner's epoch, and the count the call's StartBy; the operation
	kindResult // the result
	kindBounce // the call did not run, and never will under that epoch
	kindInLine // the call waits in a line, and may take any time

	// A former owner that is stopping.
	kindDrain   // the version is an epoch after its own
	kindDrained // the answer: no call is under way to it, and none will be

	// From coordinator.LevelTypes on.
	kindWithdraw // seq numbers a call that is in line; whether to reserve its place
	kindLines    // in an owner's stream; the places of those who wait on an object's keys
	kindPart     // in an owner's stream: the object's backups; records to keep until a kindLast
	kindLast     // as kindWrite, after the parts that came before it

	// KindCount bounds the first byte of a message.
	KindCount
)

func (k kind) namesObject() bool {
	return k == kindWrite || k == kindChunk || k == kindDigest || k == kindCall || k == kindLines || k == kindLast
}

// position is a point in a partition's history. One version of a row has one
// owner, so two copies at one position have seen the same writes.
type position struct {
	version partition.Version // of the row under which the last write was made
	count   uint64
}

type header struct {
	kind    kind
	rank    int
	session uint32
	seq     uint64
	position
}

const headerBytes = 32

// A message outside a stream has no position, and uses that room for what these name.

func callHeader(id uint64, epoch partition.Version, startBy store.Millis) header {
	return header{kind: kindCall, seq: id, position: position{epoch, uint64(startBy)}}
}

// epoch is for a kindCall or a kindDrain.
func (h *header) epoch() partition.Version { return h.version }

// startBy is for a kindCall.
func (h *header) startBy() store.Millis { return store.Millis(h.count) }

// Message is a message from another member, decoded.
type Message struct {
	Partition partition.ID

	header
	link   *Link
	object *store.Object
	body   []byte
}

// Decode fills msg in with a view of frame, which came over link.
func (msg *Message) Decode(frame []byte, link *Link, partitions int, objectNamed func(name []byte) (*store.Object, error)) (err error) {
	if len(frame) < headerBytes || kind(frame[0]) >= KindCount || frame[1] > partition.MaxReplicas {
		return wire.ErrMalformed
	}
	le := binary.LittleEndian
	*msg = Message{
		Partition: partition.ID(le.Uint16(frame[2:])),
		header: header{
			kind(frame[0]), int(frame[1]), le.Uint32(frame[4:]), le.Uint64(frame[8:]),
			position{partition.Version(le.Uint64(frame[16:])), le.Uint64(frame[24:])},
		},
		link: link,
		body: frame[headerBytes:],
	}
	if int(msg.Partition) >= partitions {
		return fmt.Errorf("%w: it is for partition %d of %d", wire.ErrMalformed, msg.Partition, partitions)
	}
	if !msg.kind.namesObject() {
		return nil
	}
	r := wire.NewReader(msg.body)
	name := r.Bytes()
	msg.body = r.Rest()
	if r.Err() != nil {
		return r.Err()
	}
	msg.object, err = objectNamed(name)
	return err
}

// start begins a message in t's scratch buffer. object is nil unless the kind names an object.
func (h header) start(t *call.Thread, p partition.ID, object *store.Object) []byte {
	le := binary.LittleEndian
	head := le.AppendUint32(le.AppendUint16(append(t.Scratch[:0], byte(h.kind), byte(h.rank)), uint16(p)), h.session)
	head = le.AppendUint64(le.AppendUint64(le.AppendUint64(head, h.seq), uint64(h.version)), h.count)
	if object != nil {
		head = wire.AppendBytes(head, object.Name())
	}
	return head
}

// send sends a message that start began.
func (l *Link) send(t *call.Thread, head, body []byte) {
	l.Send(t, head, body)
	t.KeepScratch(head)
}

// Short reports whether any thread that holds the partition may receive msg.
// The others are for the partition's own thread.
func (msg *Message) Short() bool {
	const shortWriteBytes = 64 << 10
	switch msg.kind {
	case kindWrite:
		return len(msg.body) <= shortWriteBytes && !store.Records(msg.body).Clears()
	case kindCall:
		return msg.object.IsShort(msg.body)
	case kindOpen, kindList, kindChunk, kindDigest, kindLines, kindPart, kindLast:
		return false
	default:
		return true
	}
}

// Hint is [store.Op.Hint] for the key that msg is about.
func (msg *Message) Hint() store.Hint {
	if msg.kind != kindWrite && msg.kind != kindCall {
		return store.Hint{}
	}
	return msg.object.HintEncoded(msg.Partition, msg.body, msg.kind == kindCall)
}

// CopyTo makes dst a copy of msg whose bytes are appended to buf.
func (msg *Message) CopyTo(dst *Message, buf []byte) []byte {
	*dst = *msg
	buf = append(buf, msg.body...)
	dst.body = buf
	return buf
}

func appendRange(dst []byte, r store.Range) []byte {
	return wire.AppendUint(wire.AppendUint(dst, uint64(r.From)), uint64(r.To))
}

func readRange(r *wire.Reader) store.Range {
	return store.Range{From: store.Cursor(r.Uint()), To: store.Cursor(r.Uint())}
}

// String describes msg for a trace.
func (msg *Message) String() string {
	names := [KindCount]string{
		"open", "ping", "list", "write", "chunk", "digest", "copied", "ack", "full", "broken", "call", "result", "bounce", "inLine", "drain", "drained",
		"withdraw", "lines", "part", "last",
	}
	text := fmt.Sprintf("p%d %s rank %d, message %d.%d, at %d.%d+%d",
		msg.Partition, names[msg.kind], msg.rank, msg.session, msg.seq, msg.version.Author(), msg.version.Count(), msg.count)
	if msg.object != nil {
		text += fmt.Sprintf(", %v", msg.object)
	}
	return text
}
