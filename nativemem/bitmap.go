package nativemem

import (
	"iter"
	"math/bits"
)

const wordBits = 64

// bitmap is a set of small integers. Ranges are half-open.
type bitmap []uint64

// masks yields each word that the range touches, with the range's bits in it.
func masks(from, to int) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for from < to {
			n := min(to-from, wordBits-from%wordBits)
			if !yield(from/wordBits, ^uint64(0)>>(wordBits-n)<<(from%wordBits)) {
				return
			}
			from += n
		}
	}
}

func (b bitmap) has(i int) bool { return b[i/wordBits]>>(i%wordBits)&1 != 0 }

func (b bitmap) set(from, to int) {
	for word, mask := range masks(from, to) {
		b[word] |= mask
	}
}

func (b bitmap) clear(from, to int) {
	for word, mask := range masks(from, to) {
		b[word] &^= mask
	}
}

func (b bitmap) count(from, to int) (n int) {
	for word, mask := range masks(from, to) {
		n += bits.OnesCount64(b[word] & mask)
	}
	return n
}

// first returns the lowest member of the range, or to if it has none.
func (b bitmap) first(from, to int) int {
	for word, mask := range masks(from, to) {
		if members := b[word] & mask; members != 0 {
			return word*wordBits + bits.TrailingZeros64(members)
		}
	}
	return to
}

// end returns one more than the highest member, given that none reaches bound.
func (b bitmap) end(bound int) int {
	for word := ceilDiv(bound, wordBits) - 1; word >= 0; word-- {
		if b[word] != 0 {
			return word*wordBits + bits.Len64(b[word])
		}
	}
	return 0
}

func ceilDiv(n, unit int) int { return (n + unit - 1) / unit }

func roundUp(n, unit int) int { return ceilDiv(n, unit) * unit }
