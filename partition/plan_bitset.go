package partition

import "math/bits"

// A bitset is a set of small numbers, such as members or nodes of a rankFlow.
type bitset []uint64

func bitsetWords(size int) int { return (size + 63) / 64 }

func newBitset(size int) bitset { return make(bitset, bitsetWords(size)) }

func (s bitset) has(i int32) bool { return s[i>>6]&(1<<(i&63)) != 0 }
func (s bitset) add(i int32)      { s[i>>6] |= 1 << (i & 63) }
func (s bitset) remove(i int32)   { s[i>>6] &^= 1 << (i & 63) }

func (s bitset) addAll(t bitset) {
	for w, word := range t {
		s[w] |= word
	}
}

// fill adds the numbers below size.
func (s bitset) fill(size int) {
	for w := range size / 64 {
		s[w] = ^uint64(0)
	}
	if size%64 != 0 {
		s[size/64] |= 1<<(size%64) - 1
	}
}

// removeRange removes the numbers from first up to end.
func (s bitset) removeRange(first, end int32) {
	for first < end {
		count := min(end-first, 64-first&63)
		s[first>>6] &^= (1<<count - 1) << (first & 63)
		first += count
	}
}

// nextShared returns the least number, not below from, that is in both s and t, or
// absent. t must be at least as long as s.
func (s bitset) nextShared(t bitset, from int32) int32 {
	mask := ^uint64(0) << (from & 63)
	for w := int(from >> 6); w < len(s); w++ {
		if word := s[w] & t[w] & mask; word != 0 {
			return int32(w<<6 + bits.TrailingZeros64(word))
		}
		mask = ^uint64(0)
	}
	return absent
}

// A bitsetTable holds one bitset for each row.
type bitsetTable struct {
	words []uint64
	width int
}

func newBitsetTable(rowCount, size int) bitsetTable {
	return bitsetTable{make([]uint64, rowCount*bitsetWords(size)), bitsetWords(size)}
}

func (t *bitsetTable) row(p int32) bitset { return t.words[int(p)*t.width:][:t.width] }
