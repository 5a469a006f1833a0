package protocol

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	defaultMaxMessageBytes = 128 << 20
	// maxUnfinished bounds the fragmented messages that a connection may interleave.
	maxUnfinished = 64
	// fragmentHeaderBytes is the size of the frame that starts a fragment and holds its id.
	fragmentHeaderBytes = frameHeaderBytes + 8
)

var errShortHeader = errors.New("malformed stream: a message's first frame is too short for a header")

// TooLargeError reports a message that announces more bytes than are allowed.
type TooLargeError struct {
	Limit            int
	CorrelationID    int64
	HasCorrelationID bool // false if the message's header has not arrived
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("the message is larger than the limit of %d bytes", e.Limit)
}

// Splitter finds whole messages in one connection's input, after the Preamble.
// Its exported fields may change between calls.
type Splitter struct {
	// MaxMessageBytes bounds a message, and all unfinished fragmented messages
	// together. Zero means 128 MiB.
	MaxMessageBytes int
	AllowFragments  bool

	// scanned is the offset of the first frame that is not yet known to be sound
	// and non-final. It may lie beyond the input.
	scanned    int
	unfinished map[int64][]byte // the frames so far, by fragment id
	heldBytes  int
	// joined is the message that the last call finished. It is kept for one more
	// call, in case that is given the same last fragment again.
	joined   Message
	joinedID int64
}

// HeldBytes is the size of the unfinished fragmented messages.
func (s *Splitter) HeldBytes() int { return s.heldBytes }

// Next looks at the front of in, which is all the input not yet consumed.
//
//	m != nil                  a message, and the bytes to drop once it is handled
//	m == nil, consumed > 0    a fragment was absorbed; its bytes must be dropped
//	m == nil, consumed == 0   more input is needed
//
// The message is a view of in, unless it was joined from fragments. A caller
// that cannot handle it yet may drop nothing, and gets it again. Call Next until
// it needs more, even with no input: that lets go of a joined message.
//
// After an error, which is a *TooLargeError or a malformed stream, the
// connection cannot go on.
func (s *Splitter) Next(in []byte) (m Message, consumed int, err error) {
	if len(in) >= frameHeaderBytes && frameFlags(in)&flagsUnfragmented != flagsUnfragmented {
		return s.nextFragment(in)
	}
	if s.joined != nil {
		s.joined = nil
	}
	if len(in) < frameHeaderBytes {
		return nil, 0, nil
	}
	if frameSize(in) < responseHeaderBytes {
		return nil, 0, errShortHeader
	}
	size, err := s.scan(in, s.limit())
	switch {
	case size > s.limit():
		return nil, 0, s.tooLarge(in)
	case size == 0:
		return nil, 0, err
	}
	return in[:size:size], size, nil
}

func (s *Splitter) limit() int { return cmp.Or(s.MaxMessageBytes, defaultMaxMessageBytes) }

// scan returns the size of the frames at the front of in, up to a final one, or
// 0 if they have not all arrived. It stops early with a size that passes limit.
func (s *Splitter) scan(in []byte, limit int) (int, error) {
	at := s.scanned
	for at+frameHeaderBytes <= len(in) {
		header := in[at : at+frameHeaderBytes]
		size := frameSize(header)
		if size < frameHeaderBytes {
			return 0, fmt.Errorf("malformed stream: a frame of %d bytes", size)
		}
		end := at + size
		if end > limit {
			return end, nil
		}
		if frameFlags(header)&flagFinal != 0 {
			if end > len(in) {
				break
			}
			s.scanned = 0
			return end, nil
		}
		at = end
	}
	s.scanned = at
	return 0, nil
}

// tooLarge describes the message that begins with start.
func (s *Splitter) tooLarge(start []byte) error {
	e := &TooLargeError{Limit: s.limit()}
	if len(start) >= partitionOffset {
		e.CorrelationID, e.HasCorrelationID = Message(start).CorrelationID(), true
	}
	return e
}

func (s *Splitter) nextFragment(in []byte) (Message, int, error) {
	flags := frameFlags(in)
	switch {
	case !s.AllowFragments:
		return nil, 0, errors.New("malformed stream: a fragment, where none is allowed")
	case frameSize(in) != fragmentHeaderBytes || flags&flagFinal != 0:
		return nil, 0, errors.New("malformed stream: a fragment must be an id and at least one frame")
	case len(in) < fragmentHeaderBytes:
		s.joined = nil // whoever asks for it again brings the whole fragment
		return nil, 0, nil
	}
	id := int64(binary.LittleEndian.Uint64(in[frameHeaderBytes:]))
	first, last := flags&flagBeginFragment != 0, flags&flagEndFragment != 0
	again := last && s.joined != nil && id == s.joinedID
	if !again {
		s.joined = nil
	}
	held, begun := s.unfinished[id]
	switch {
	case first && begun:
		return nil, 0, fmt.Errorf("malformed stream: fragmented message %d begins twice", id)
	case first && len(s.unfinished) == maxUnfinished:
		return nil, 0, fmt.Errorf("malformed stream: more than %d unfinished fragmented messages", maxUnfinished)
	case !first && !begun && !again:
		return nil, 0, errNotBegun(id)
	}

	room := max(s.limit()-s.heldBytes, 0) + fragmentHeaderBytes
	size, err := s.scan(in, room)
	switch {
	case size > room && begun:
		return nil, 0, s.tooLarge(held)
	case size > room:
		return nil, 0, s.tooLarge(in[fragmentHeaderBytes:])
	case size == 0:
		s.joined = nil
		return nil, 0, err
	}
	frames := in[fragmentHeaderBytes:size]
	switch {
	case again && !bytes.HasSuffix(s.joined, frames):
		return nil, 0, errNotBegun(id)
	case again:
		return s.joined, size, nil
	case first && frameSize(frames) < responseHeaderBytes:
		return nil, 0, errShortHeader
	case last:
		delete(s.unfinished, id)
		s.heldBytes -= len(held)
		held = append(held, frames...)
		s.joined, s.joinedID = held, id
		setFrameFlags(s.joined, frameFlags(s.joined)|flagsUnfragmented)
		return s.joined, size, nil
	}
	s.hold(id, frames)
	return nil, size, nil
}

// hold keeps the frames of a fragment that is not its message's last.
func (s *Splitter) hold(id int64, frames []byte) {
	if s.unfinished == nil {
		s.unfinished = map[int64][]byte{}
	}
	s.unfinished[id] = append(s.unfinished[id], frames...)
	s.heldBytes += len(frames)

	held := s.unfinished[id]
	end := lastFrame(held[len(held)-len(frames):])
	setFrameFlags(end, frameFlags(end)&^flagFinal)
}

func errNotBegun(id int64) error {
	return fmt.Errorf("malformed stream: a fragment of message %d, which has not begun", id)
}
