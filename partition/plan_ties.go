package partition

import "math"

// breakTies turns any cheapest plan for the rank into one that depends only on which
// plans are cheapest. Rows choose in turn. Each takes the member it likes best among
// those that the later rows can make room for at no cost, and is then fixed.
func (f *rankFlow) breakTies() {
	memberCount := len(f.ids)
	if f.rank > 0 && f.pairCounts == nil {
		f.pairCounts = make([]uint16, memberCount*memberCount)
	}
	clear(f.pairCounts)
	clear(f.goals)
	turns := make([]int, memberCount) // by owner: its rows fixed so far

	// Making room takes a cycle of tight edges, and no cycle leaves a region. Each failed
	// search splits a region, so there are fewer failures than nodes.
	regions := make([]bitset, memberCount)
	whole := f.newSet()
	whole.fill(len(f.nodes))
	for m := range regions {
		regions[m] = whole
	}

	f.shuffleOrder()
	for turn, p := range f.order {
		row := &f.rows[p]
		taste := preference{first: int32(turn % memberCount)}
		if f.rank > 0 {
			owner := int(row.owner)
			ownTurn := turns[owner]
			turns[owner]++
			taste = preference{
				first:  int32((owner + 1 + (ownTurn+(f.rank-1)*(len(f.rows)/memberCount+1))%(memberCount-1)) % memberCount),
				counts: f.pairCounts[owner*memberCount:][:memberCount],
				fair:   ownTurn / (memberCount - f.groupSize(f.groupOf[owner])),
			}
		}

		from := row.member
		f.unlink(p)
		f.goals.add(from)
		for {
			region := regions[from]
			m := taste.best(f.tight.row(p), region)
			if m == from || f.push(m, region) != absent {
				row.member = m
				break
			}
			f.splitRegion(regions, region)
		}
		f.goals.remove(from)
		f.nodes[from].excess--
		f.nodes[row.member].excess++
		if taste.counts != nil {
			taste.counts[row.member]++ // wrapping round would only blur the spread
		}
	}
}

// splitRegion makes a region of the nodes that the last search reached.
func (f *rankFlow) splitRegion(regions []bitset, region bitset) {
	reached := f.newSet()
	for w := range region {
		reached[w] = region[w] &^ f.unseen[w]
	}
	copy(region, f.unseen)
	for m := reached.nextShared(reached, 0); m != absent && f.isMember(m); m = reached.nextShared(reached, m+1) {
		regions[m] = reached
	}
}

// shuffleOrder orders the rows by a hash of the rank and the members. With one fixed
// order each newcomer would take the same early rows, and so back up few owners.
func (f *rankFlow) shuffleOrder() {
	const multiplier = 0x9e3779b97f4a7c15
	state := uint64(f.rank)
	for _, id := range f.ids {
		state = (state + uint64(id)) * multiplier
	}
	for i := range f.order {
		state = (state ^ state>>29 + 1) * multiplier
		j := (state >> 32) * uint64(i+1) >> 32
		f.order[i] = f.order[j]
		f.order[j] = int32(i)
	}
}

// A preference ranks members for one row: those that back up the fewest of its owner's
// rows, and among them the first in a circle.
type preference struct {
	first  int32    // where the circle starts
	counts []uint16 // by member: the owner's rows that it backs up; nil when choosing owners
	fair   int      // counts up to this are equally good
}

// best returns the preferred member among those in both sets.
func (t *preference) best(a, b bitset) int32 {
	best, bestCount := int32(absent), math.MaxInt
	for _, arc := range [2][2]int32{{t.first, math.MaxInt32}, {0, t.first}} {
		for m := a.nextShared(b, arc[0]); m != absent && m < arc[1]; m = a.nextShared(b, m+1) {
			if t.counts == nil || int(t.counts[m]) <= t.fair {
				return m
			}
			if count := int(t.counts[m]); count < bestCount {
				best, bestCount = m, count
			}
		}
	}
	return best
}
