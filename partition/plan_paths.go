package partition

import "math"

// optimize sends all excess along cheapest paths, and leaves tight up to date.
func (f *rankFlow) optimize() {
	// Very unequal groups force loads far from even, and a round moves a load by one
	// step. So the steps grow while rounds drag on, and then shrink back to one.
	const roundsBeforeCoarsening = 8
	f.markTight()
	for round := 1; !f.drain(); round++ {
		if round > roundsBeforeCoarsening && f.coarseness < len(f.rows) {
			f.setCoarseness(f.coarseness * 2)
		}
		f.reprice()
	}
	for f.coarseness > 1 {
		f.setCoarseness(f.coarseness / 2)
		for !f.drain() {
			f.reprice()
		}
	}
}

// setCoarseness changes loadCost, and shifts each load until it fits the prices again.
func (f *rankFlow) setCoarseness(coarseness int) {
	f.coarseness = coarseness
	for v := range f.sink {
		node := &f.nodes[v]
		rise := f.nodes[node.parent].price - node.price
		for f.loadCost(node, node.load) < rise {
			f.addLoad(v, 1)
		}
		for f.loadCost(node, node.load-1) > rise {
			f.addLoad(v, -1)
		}
	}
}

// drain sends excess along tight edges, and reports whether none is left.
func (f *rankFlow) drain() bool {
	clear(f.goals)
	for v := range f.sink + 1 {
		if f.nodes[v].excess < 0 {
			f.goals.add(v)
		}
	}
	live := newBitset(len(f.nodes)) // nodes that may still reach a goal
	live.fill(len(f.nodes))
	drained := true
	for v := range f.sink + 1 {
		for f.nodes[v].excess > 0 && live.has(v) {
			if end := f.push(v, live); end == absent {
				copy(live, f.unseen)
			} else if f.nodes[end].excess == 0 {
				f.goals.remove(end)
			}
		}
		drained = drained && f.nodes[v].excess <= 0
	}
	return drained
}

// push sends one unit from start to the nearest goal, along tight edges between nodes in
// within, and returns that goal. Failing that, it returns absent and leaves in unseen
// the part of within that start cannot reach.
func (f *rankFlow) push(start int32, within bitset) int32 {
	end := f.search(start, within)
	if end == absent {
		return absent
	}
	for v := end; v != start; v = f.nodes[v].from {
		switch from, p := f.nodes[v].from, f.nodes[v].viaRow; {
		case p != absent:
			f.unlink(p)
			f.link(p, v)
			f.takers.row(v).addAll(f.tight.row(p))
			f.nodes[from].excess--
			f.nodes[v].excess++
		case from < v:
			f.addLoad(from, 1)
		default:
			f.addLoad(v, -1)
		}
	}
	return end
}

// search finds push's path. It follows loads before rows, since rows are many more.
func (f *rankFlow) search(start int32, within bitset) int32 {
	copy(f.unseen, within)
	f.queue = f.queue[:0]
	f.reach(start, absent, absent)
	end := int32(absent)
	for loadsDone, rowsDone := 0, 0; end == absent && rowsDone < len(f.queue); {
		if loadsDone < len(f.queue) {
			end = f.tryFirstRow(f.queue[loadsDone])
			if end == absent {
				end = f.followLoads(f.queue[loadsDone])
			}
			loadsDone++
		} else {
			end = f.followRows(f.queue[rowsDone])
			rowsDone++
		}
	}
	return end
}

func (f *rankFlow) reach(v, from, viaRow int32) (isGoal bool) {
	f.nodes[v].from, f.nodes[v].viaRow = from, viaRow
	f.unseen.remove(v)
	f.queue = append(f.queue, v)
	return f.goals.has(v)
}

// tryFirstRow returns a goal that can take v's first row, or absent. Most searches end here.
func (f *rankFlow) tryFirstRow(v int32) int32 {
	if !f.isMember(v) || f.first[v] == absent {
		return absent
	}
	m := f.tight.row(f.first[v]).nextShared(f.goals, 0)
	if m != absent {
		f.reach(m, v, f.first[v])
	}
	return m
}

// followLoads reaches v's parent and children over tight edges, and returns a goal or absent.
func (f *rankFlow) followLoads(v int32) int32 {
	if up := f.nodes[v].parent; v != f.sink && f.unseen.has(up) && f.canRaise(v) && f.reach(up, v, absent) {
		return up
	}
	if f.isMember(v) {
		return absent
	}
	for down, end := f.children(v); down < end; down++ {
		if f.unseen.has(down) && f.canLower(down) && f.reach(down, v, absent) {
			return down
		}
	}
	return absent
}

// canRaise reports whether the edge from v to its parent is tight.
func (f *rankFlow) canRaise(v int32) bool {
	node := &f.nodes[v]
	return node.price+f.loadCost(node, node.load) == f.nodes[node.parent].price
}

// canLower reports whether the edge to v from its parent is tight.
func (f *rankFlow) canLower(v int32) bool {
	node := &f.nodes[v]
	return node.price+f.loadCost(node, node.load-1) == f.nodes[node.parent].price
}

// followRows reaches the members that can take one of v's rows, and returns a goal or absent.
func (f *rankFlow) followRows(v int32) int32 {
	if !f.isMember(v) || f.takers.row(v).nextShared(f.unseen, 0) == absent {
		return absent
	}
	takers := f.takers.row(v)
	for p := f.first[v]; p != absent; p = f.rows[p].next {
		tight := f.tight.row(p)
		if m := tight.nextShared(f.goals, 0); m != absent {
			f.reach(m, v, p)
			return m
		}
		for m := tight.nextShared(f.unseen, 0); m != absent; m = tight.nextShared(f.unseen, m) {
			f.reach(m, v, p)
		}
	}
	for w := range takers {
		takers[w] &^= f.unseen[w] // no row led to these
	}
	return absent
}

// reprice sets each price to the cost of the cheapest path from a node with excess
// (Bellman-Ford).
func (f *rankFlow) reprice() {
	queue := f.queue[:0]
	lower := func(v int32, price int64) {
		if node := &f.nodes[v]; price < node.price {
			node.price = price
			if !node.queued {
				node.queued = true
				queue = append(queue, v)
			}
		}
	}
	for v := range f.sink + 1 {
		f.nodes[v].price = math.MaxInt64
		if f.nodes[v].excess > 0 {
			lower(v, 0)
		}
	}
	clear(f.byPrice)                    // the members not yet offered each price, so that rows do not repeat offers
	for done := 0; done < len(queue); { // lower appends to the queue
		v := queue[done]
		done++
		node := &f.nodes[v]
		node.queued = false
		if v != f.sink {
			lower(node.parent, node.price+f.loadCost(node, node.load))
		}
		if !f.isMember(v) {
			for down, end := f.children(v); down < end; down++ {
				lower(down, node.price-f.loadCost(&f.nodes[down], f.nodes[down].load-1))
			}
			continue
		}
		for p := f.first[v]; p != absent; p = f.rows[p].next {
			row, allowed := &f.rows[p], f.allowed.row(p)
			base := node.price - f.cost(row, v)
			for _, m := range f.favourites(row) {
				if m != absent && allowed.has(m) {
					lower(m, base+f.cost(row, m))
				}
			}
			price := base + f.copyCost(row)
			waiting := f.byPrice[price]
			if waiting == nil {
				waiting = f.newSet()
				waiting.fill(len(f.ids))
				f.byPrice[price] = waiting
			}
			for m := allowed.nextShared(waiting, 0); m != absent; m = allowed.nextShared(waiting, m) {
				waiting.remove(m)
				lower(m, price)
			}
		}
	}
	f.queue = queue
	f.markTight()
}

func (f *rankFlow) markTight() {
	clear(f.byPrice) // the members at each price
	for m := range int32(len(f.ids)) {
		price := f.nodes[m].price
		if f.byPrice[price] == nil {
			f.byPrice[price] = f.newSet()
		}
		f.byPrice[price].add(m)
	}
	clear(f.tight.words)
	clear(f.takers.words)
	for p := range int32(len(f.rows)) {
		row, allowed, tight := &f.rows[p], f.allowed.row(p), f.tight.row(p)
		base := f.nodes[row.member].price - f.cost(row, row.member)
		if priced := f.byPrice[base+f.copyCost(row)]; priced != nil {
			for w := range tight {
				tight[w] = allowed[w] & priced[w]
			}
		}
		for _, m := range f.favourites(row) {
			if m != absent && allowed.has(m) && f.nodes[m].price == base+f.cost(row, m) {
				tight.add(m)
			}
		}
		f.takers.row(row.member).addAll(tight)
	}
}

// newSet returns an empty set of nodes. They are allocated in batches.
func (f *rankFlow) newSet() bitset {
	width := len(f.unseen)
	if len(f.spareSets) == 0 {
		f.spareSets = make(bitset, 64*width)
	}
	set := f.spareSets[:width]
	f.spareSets = f.spareSets[width:]
	return set
}
