package nativemem

import "math/bits"

// pageMap knows which pages are taken, and finds the lowest gap of a given length
// in logarithmic time. Lowest-first keeps the pool dense and its top free.
//
// It is a bitmap under a binary tree. Node 1 is the root, node n has children 2n
// and 2n+1, and the leaves stand for the bitmap's words.
type pageMap struct {
	taken bitmap // a power of two of words
	tree  []gaps // twice as many nodes
}

// gaps gives the lengths of a node's first, last and longest stretch of free
// pages. The tree stores each as its shortfall from the node's width, so that
// untouched memory reads as "all free" and a large arena costs nothing up front.
type gaps struct{ first, last, longest uint32 }

func (g gaps) complement(width uint32) gaps {
	return gaps{width - g.first, width - g.last, width - g.longest}
}

func gapsOfWord(taken uint64) gaps {
	g := gaps{first: uint32(bits.TrailingZeros64(taken)), last: uint32(bits.LeadingZeros64(taken))}
	for free := ^taken; free != 0; {
		free >>= bits.TrailingZeros64(free)
		n := bits.TrailingZeros64(^free)
		g.longest = max(g.longest, uint32(n))
		free >>= n
	}
	return g
}

// joinGaps describes two neighbours of the given width as one.
func joinGaps(low, high gaps, width uint32) gaps {
	g := gaps{low.first, high.last, max(low.longest, high.longest, low.last+high.first)}
	if low.first == width {
		g.first += high.first
	}
	if high.last == width {
		g.last += low.last
	}
	return g
}

func (m *pageMap) children(node int, width uint32) (low, high gaps) {
	return m.tree[2*node].complement(width), m.tree[2*node+1].complement(width)
}

// findGap returns the lowest page that starts n free pages.
func (m *pageMap) findGap(n int) (page int, ok bool) {
	width := uint32(len(m.taken) * wordBits)
	if int(m.tree[1].complement(width).longest) < n {
		return 0, false
	}
	for node := 1; node < len(m.taken); {
		width /= 2
		switch low, high := m.children(node, width); {
		case int(low.longest) >= n:
			node = 2 * node
		case int(low.last+high.first) >= n:
			return page + int(width-low.last), true
		default:
			node = 2*node + 1
			page += int(width)
		}
	}
	starts := ^m.taken[page/wordBits]
	for range n - 1 {
		starts &= starts >> 1
	}
	return page + bits.TrailingZeros64(starts), true
}

func (m *pageMap) isFree(from, to int) bool { return m.taken.first(from, to) == to }

func (m *pageMap) markTaken(from, to int) {
	m.taken.set(from, to)
	m.summarize(from, to)
}

func (m *pageMap) markFree(from, to int) {
	invariant(m.taken.count(from, to) == to-from, "pages freed twice")
	m.taken.clear(from, to)
	m.summarize(from, to)
}

// summarize brings the nodes above a range of pages up to date.
func (m *pageMap) summarize(from, to int) {
	leaves := len(m.taken)
	first, last := leaves+from/wordBits, leaves+(to-1)/wordBits
	for node := first; node <= last; node++ {
		m.tree[node] = gapsOfWord(m.taken[node-leaves]).complement(wordBits)
	}
	for width, changed := uint32(wordBits), true; changed && first > 1; width *= 2 {
		first, last, changed = first/2, last/2, false
		for node := first; node <= last; node++ {
			low, high := m.children(node, width)
			g := joinGaps(low, high, width).complement(2 * width)
			changed = changed || g != m.tree[node]
			m.tree[node] = g
		}
	}
}
