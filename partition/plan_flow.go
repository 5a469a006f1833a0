package partition

import (
	"math"
	"slices"
)

// A rankFlow fills one rank at a time, as a minimum-cost flow. Each row sends one unit
// through a member and that member's group to a sink. The nodes are the members, then
// the groups, then the sink; a row is an edge from its member to each that could take it.
// Uneven loads cost more than any moves, so balance comes first.
//
// Replanning is stable for two reasons. An applied row is valid, so it costs nothing
// where it is and the highest price anywhere else: applying rows only removes rivals
// from the set of cheapest plans. And breakTies picks from that set without looking at
// the current placement. This is why a valid row gives its backups no discount: the
// next plan would promote the very backups that this one adds.
type rankFlow struct {
	*roster
	rows    []planRow
	allowed bitsetTable // by row: members whose group has no earlier rank of it
	tight   bitsetTable // by row: members that can take it at no cost, given the prices
	takers  bitsetTable // by member: at least the members that are tight for any of its rows
	first   []int32     // by member: the head of its list of rows
	nodes   []flowNode
	sink    int32

	rank, rankCount           int
	toHolder, toRepair, toNew int64 // see cost
	unevenCost                int64
	coarseness                int // see loadCost

	// Scratch space.
	unseen, goals bitset
	queue         []int32
	byPrice       map[int64]bitset
	spareSets     bitset
	order         []int32
	pairCounts    []uint16
}

type flowNode struct {
	parent    int32 // a member's group, or a group's sink
	load      int   // the flow to parent
	low, high int   // the loads that count as even
	excess    int   // flow in less flow out; zero everywhere once optimized
	earlier   int   // a group's load at all earlier ranks
	price     int64 // no edge costs less than the rise in price along it
	queued    bool

	from, viaRow int32 // how the last search got here
}

func newRankFlow(members *roster, rows []planRow, rankCount int) *rankFlow {
	memberCount := len(members.ids)
	nodeCount := memberCount + members.groupCount() + 1
	f := &rankFlow{
		roster:    members,
		rows:      rows,
		rankCount: rankCount,
		allowed:   newBitsetTable(len(rows), memberCount),
		tight:     newBitsetTable(len(rows), memberCount),
		takers:    newBitsetTable(memberCount, memberCount),
		first:     make([]int32, memberCount),
		nodes:     make([]flowNode, nodeCount),
		sink:      int32(nodeCount - 1),
		unseen:    newBitset(nodeCount),
		goals:     newBitset(nodeCount),
		queue:     make([]int32, 0, nodeCount),
		byPrice:   make(map[int64]bitset),
		order:     make([]int32, len(rows)),
	}
	for p := range int32(len(rows)) {
		f.allowed.row(p).fill(memberCount)
	}
	for v := range f.sink {
		f.nodes[v].parent = f.sink
		if f.isMember(v) {
			f.nodes[v].parent = int32(memberCount) + f.groupOf[v]
		}
	}
	return f
}

func (f *rankFlow) isMember(v int32) bool { return int(v) < len(f.ids) }

// children returns the range of nodes whose parent is v, a group or the sink.
func (f *rankFlow) children(v int32) (first, end int32) {
	if v == f.sink {
		return int32(len(f.ids)), f.sink
	}
	g := int(v) - len(f.ids)
	return f.groupStart[g], f.groupStart[g+1]
}

// start puts each row where it is cheapest, and leaves the imbalance as excess.
func (f *rankFlow) start(rank int) {
	// A cycle of moves passes each member once, which bounds what small costs add up to.
	large := 2*int64(len(f.ids)) + 1
	f.rank, f.coarseness, f.unevenCost = rank, 1, 4*large*large
	if rank == 0 {
		f.toHolder, f.toRepair, f.toNew = large, large+1, large+2
	} else {
		f.toHolder, f.toRepair, f.toNew = 1, large, 2*large
	}
	for v := range f.nodes {
		f.nodes[v] = flowNode{parent: f.nodes[v].parent, earlier: f.nodes[v].earlier}
	}
	f.setEvenLoads()
	f.placeCheaply()
	f.nodes[f.sink].excess = -len(f.rows)
	for v := range f.sink {
		node := &f.nodes[v]
		f.addLoad(v, min(max(node.excess, node.low), node.high))
	}
}

// setEvenLoads gives each member its share. Before the last rank, equal groups are also
// held to loads that leave them a share at every rank that could follow. The rows and
// groups not yet paired then form a bipartite graph with an equitable edge colouring,
// so no rank is a dead end.
func (f *rankFlow) setEvenLoads() {
	share := len(f.rows) / len(f.ids)
	equal, laterShares := f.hasEqualGroups(), (f.groupCount()-f.rank-1)*f.groupSize(0)
	for v := range f.sink {
		node := &f.nodes[v]
		switch left := len(f.rows) - node.earlier; {
		case f.isMember(v):
			node.low, node.high = share, share+1
		case equal && f.rank < f.rankCount-1:
			node.low, node.high = left-laterShares*(share+1), left-laterShares*share
		default:
			node.low, node.high = math.MinInt, math.MaxInt
		}
	}
}

func (f *rankFlow) placeCheaply() {
	for m := range f.first {
		f.first[m] = absent
	}
	var next int32 // rows with no favourite go round the members
	for p := range int32(len(f.rows)) {
		row, allowed := &f.rows[p], f.allowed.row(p)
		m := row.held[f.rank]
		if m == absent || !allowed.has(m) {
			m = absent
			for _, holder := range row.held {
				if holder != absent && allowed.has(holder) {
					m = holder
				}
			}
		}
		if m == absent {
			m = allowed.nextShared(allowed, next)
			if m == absent {
				m = allowed.nextShared(allowed, 0)
			}
			next = m + 1
		}
		f.link(p, m)
		f.nodes[m].excess++
	}
}

// finish closes each row to the group that got this rank.
func (f *rankFlow) finish() {
	for p := range int32(len(f.rows)) {
		row := &f.rows[p]
		if f.rank == 0 {
			row.owner = row.member
		}
		row.changes = row.changes || row.member != row.held[f.rank]
		group := f.nodes[row.member].parent
		f.nodes[group].earlier++
		f.allowed.row(p).removeRange(f.children(group))
	}
}

// cost is the cost of giving the row to m at this rank.
func (f *rankFlow) cost(row *planRow, m int32) int64 {
	switch {
	case m == row.held[f.rank]:
		return 0
	case row.changes && slices.Contains(row.held[:], m):
		return f.toHolder
	}
	return f.copyCost(row)
}

// copyCost is the cost of a new copy. It is lower in a row that needs repair anyway,
// where the member that it displaces can fill the gap.
func (f *rankFlow) copyCost(row *planRow) int64 {
	if row.invalid {
		return f.toRepair
	}
	return f.toNew
}

// favourites returns the members that may cost less than copyCost; some may be absent.
func (f *rankFlow) favourites(row *planRow) []int32 {
	if row.changes {
		return row.held[:]
	}
	return row.held[f.rank : f.rank+1]
}

// loadCost is the cost of raising a node's load by one from load. It grows with the
// distance from an even load, in steps of coarseness, a power of two.
func (f *rankFlow) loadCost(node *flowNode, load int) int64 {
	distance := 0
	if load < node.low {
		distance = load - node.low
	} else if load >= node.high {
		distance = load - node.high + 1
	}
	return f.unevenCost * int64(distance&-f.coarseness)
}

func (f *rankFlow) addLoad(v int32, units int) {
	node := &f.nodes[v]
	node.load += units
	node.excess -= units
	f.nodes[node.parent].excess += units
}

func (f *rankFlow) link(p, m int32) {
	row := &f.rows[p]
	row.member, row.prev, row.next = m, absent, f.first[m]
	if row.next != absent {
		f.rows[row.next].prev = p
	}
	f.first[m] = p
}

func (f *rankFlow) unlink(p int32) {
	row := &f.rows[p]
	if row.prev == absent {
		f.first[row.member] = row.next
	} else {
		f.rows[row.prev].next = row.next
	}
	if row.next != absent {
		f.rows[row.next].prev = row.prev
	}
}
