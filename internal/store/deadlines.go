package store

// deadlines finds the entries of a fragment that have expired, and costs about a
// byte for each entry.
//
// It cuts the order of keys into buckets of a few dozen entries, and keeps for
// each a time before which none of them expires. A sweep scans only the buckets
// whose time has come, so its cost follows what expires. A queue with an item for
// each deadline would be more exact, but would have to be told of every overwrite
// and removal, or else grow with them.
type deadlines struct {
	// tree[1] is the root, and the second half the buckets. A node is the earlier of its two children.
	tree []Millis
}

const (
	mostPerBucket  = 32
	leastPerBucket = mostPerBucket / 8
)

func (d *deadlines) buckets() int { return len(d.tree) / 2 }

func (d *deadlines) earliest() Millis {
	if d.tree == nil {
		return Forever
	}
	return d.tree[1]
}

// note records that an entry, one of that many, expires then.
func (d *deadlines) note(at Cursor, deadline Millis, entries int) {
	d.fit(entries)
	for node := d.buckets() + int(at*Cursor(d.buckets())/EndCursor); node > 0 && deadline < d.tree[node]; node /= 2 {
		d.tree[node] = deadline
	}
}

// revise gives the earliest bucket the time that scan returns for its keys.
func (d *deadlines) revise(entries int, scan func(Range) Millis) {
	d.fit(entries)
	node := 1
	for node < d.buckets() {
		node *= 2
		if d.tree[node+1] < d.tree[node] {
			node++
		}
	}
	d.tree[node] = scan(d.rangeOf(node))
	for node /= 2; node > 0; node /= 2 {
		d.tree[node] = min(d.tree[2*node], d.tree[2*node+1])
	}
}

// eachDue visits the keys of the buckets below node whose time has come.
func (d *deadlines) eachDue(node int, now Millis, visit func(Range)) {
	switch {
	case d.tree[node] > now:
	case node >= d.buckets():
		visit(d.rangeOf(node))
	default:
		d.eachDue(2*node, now, visit)
		d.eachDue(2*node+1, now, visit)
	}
}

func (d *deadlines) rangeOf(bucket int) Range {
	width := EndCursor / Cursor(d.buckets())
	from := Cursor(bucket-d.buckets()) * width
	return Range{from, from + width}
}

// fit splits or joins buckets. Halves start with the time of the whole.
func (d *deadlines) fit(entries int) {
	if d.tree == nil {
		d.tree = []Millis{0, Forever}
	}
	for entries > mostPerBucket*d.buckets() && Cursor(d.buckets()) < EndCursor {
		d.split()
	}
	if d.buckets() > 1 && entries < leastPerBucket*d.buckets() {
		d.tree = append([]Millis(nil), d.tree[:d.buckets()]...)
	}
}

func (d *deadlines) split() {
	grown := append(make([]Millis, 0, 2*len(d.tree)), d.tree...)
	for _, at := range d.tree[d.buckets():] {
		grown = append(grown, at, at)
	}
	d.tree = grown
}
