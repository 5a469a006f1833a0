package queue

import (
	"cmp"
	"encoding/binary"
	"iter"
	"maps"
	"math/bits"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// sequence numbers a queue's items as they are added. Its bytes are the key of an item's entry.
type sequence uint64

const (
	sequenceBytes = 8
	// An entry's key is a Data, which begins with a partition hash. Here that is always 0.
	hashFieldBytes = 4
)

// span is the sequences from one up to another.
type span struct{ from, to sequence }

// order is a queue's derived state: the sequences of its items. They form one span unless
// items were removed from the middle, or a backup that had run out of memory took over.
type order struct {
	spans []span // ascending, and none empty
	next  sequence

	// found has a bit for each sequence that Add has been given, until Finish.
	found map[sequence]uint64
	key   [hashFieldBytes + sequenceBytes]byte // scratch
}

// keyOf returns a key that is valid until the next.
func (o *order) keyOf(at sequence) serial.Data {
	binary.BigEndian.PutUint64(o.key[hashFieldBytes:], uint64(at))
	return o.key[:]
}

// Add implements [store.Derived].
func (o *order) Add(e store.Entry) {
	key := e.Key().AppendBody(o.key[hashFieldBytes:hashFieldBytes])
	if len(key) != sequenceBytes {
		return // no queue wrote it
	}
	if o.found == nil {
		o.found = map[sequence]uint64{}
	}
	at := sequence(binary.BigEndian.Uint64(key))
	o.found[at/64] |= 1 << (at % 64)
}

// Finish implements [store.Derived].
func (o *order) Finish() {
	for _, word := range slices.Sorted(maps.Keys(o.found)) {
		for set := o.found[word]; set != 0; set &= set - 1 {
			o.next = word*64 + sequence(bits.TrailingZeros64(set))
			o.push()
		}
	}
	o.found = nil
}

// Keys implements [store.Ordered].
func (o *order) Keys(from store.Cursor) iter.Seq2[store.Cursor, []byte] {
	return func(yield func(store.Cursor, []byte) bool) {
		for at := range o.from(sequence(from)) {
			if !yield(store.Cursor(at), o.keyOf(at).Body()) {
				return
			}
		}
	}
}

// from yields the sequences from start on. The order must not change meanwhile.
func (o *order) from(start sequence) iter.Seq[sequence] {
	return func(yield func(sequence) bool) {
		i, _ := slices.BinarySearchFunc(o.spans, start, func(s span, at sequence) int { return cmp.Compare(s.to-1, at) })
		for _, s := range o.spans[i:] {
			for at := max(s.from, start); at < s.to; at++ {
				if !yield(at) {
					return
				}
			}
		}
	}
}

// push adds the next sequence.
func (o *order) push() {
	if last := len(o.spans) - 1; last >= 0 && o.spans[last].to == o.next {
		o.spans[last].to++
	} else {
		o.spans = append(o.spans, span{o.next, o.next + 1})
	}
	o.next++
}

func (o *order) first() sequence { return o.spans[0].from }

func (o *order) dropFirst() {
	o.spans[0].from++
	switch {
	case o.spans[0].from < o.spans[0].to:
	case len(o.spans) == 1:
		o.spans = o.spans[:0] // which keeps its room, for a queue that is often empty
	default:
		o.spans = o.spans[1:]
	}
}

// drop takes out those of some ascending sequences that it has.
func (o *order) drop(doomed []sequence) {
	var kept []span
	for _, s := range o.spans {
		for ; len(doomed) > 0 && doomed[0] < s.to; doomed = doomed[1:] {
			if doomed[0] > s.from {
				kept = append(kept, span{s.from, doomed[0]})
			}
			s.from = max(s.from, doomed[0]+1)
		}
		if s.from < s.to {
			kept = append(kept, s)
		}
	}
	o.spans = kept
}
