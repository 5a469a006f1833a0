package coordinator

import (
	"maps"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

// restInterval is how long a partition stays put after a move has failed.
const restInterval = 5 * time.Second

// rebalance ends the moves that were reported, and starts the next few.
func (m *Machine) rebalance(d *draft) {
	o := m.coordinating
	resting := len(o.resting)
	maps.DeleteFunc(o.resting, func(_ partition.ID, until time.Duration) bool { return m.now >= until })
	if !o.replan && len(o.reports) == 0 && len(o.resting) == resting {
		return
	}
	if o.replan {
		callOffShrinkingMoves(d)
	}
	done := m.endMoves(d)
	if o.replan {
		o.plan, o.replan = plan(d), false
	}
	pending := m.startMoves(d)
	if d.Rebalance.Pending == 0 && pending > 0 {
		d.Rebalance = Rebalance{Started: m.cfg.Self.Started + int64(m.now)}
	}
	d.Rebalance.Done, d.Rebalance.Pending = d.Rebalance.Done+done, pending
}

// callOffShrinkingMoves ends the moves that would drop a copy for which the roster
// has a place again. Otherwise:
//  1. A, B and C, a sole group, each hold a copy. D joins in another group.
//  2. Two groups have places for two copies, so the partition starts moving to A and D.
//  3. D begins to leave. The move ends, and B and C drop copies that must be made again.
func callOffShrinkingMoves(d *draft) {
	groups, replicas := d.groups()
	for p, row := range d.Rows {
		if row.Moving() && copies(row.Target) < min(copies(row.Replicas), replicas, len(groups)) {
			next := *row
			next.Target, next.Version = partition.Replicas{}, d.Version
			d.setRow(p, &next)
		}
	}
}

func (m *Machine) endMoves(d *draft) (done int) {
	o := m.coordinating
	for _, report := range o.reports {
		row := *d.Rows[report.Partition]
		if row.Version != report.Version || !row.Moving() {
			continue
		}
		if report.Ready {
			if row.Target.Owner() != row.Replicas.Owner() {
				row.Epoch = d.Version
			}
			row.Replicas = row.Target
			done++
		} else {
			if o.resting == nil {
				o.resting = map[partition.ID]time.Duration{}
			}
			o.resting[report.Partition] = m.now + restInterval
		}
		row.Target, row.Version = partition.Replicas{}, d.Version
		d.setRow(int(report.Partition), &row)
	}
	o.reports = o.reports[:0]
	return done
}

// plan takes the moves under way as made.
func plan(d *draft) []partition.Replicas {
	current := make([]partition.Replicas, len(d.Rows))
	for p, row := range d.Rows {
		current[p] = row.Replicas
		if row.Moving() {
			current[p] = row.Target
		}
	}
	groups, replicas := d.groups()
	if len(groups) == 0 {
		return current // those who are leaving keep what they have
	}
	return partition.Plan(current, groups, replicas)
}

// startMoves returns how many partitions are not yet where they should be.
// Those that are short of copies go first.
func (m *Machine) startMoves(d *draft) (pending int) {
	o := m.coordinating
	load := moveLoad{}
	var short, rest []int
	for p, row := range d.Rows {
		wanted := o.plan[p]
		if row.Replicas.Owner() == 0 && wanted.Owner() != 0 {
			// There is nothing to copy.
			next := *row
			next.Replicas, next.Version, next.Epoch = partition.Replicas{wanted.Owner()}, d.Version, d.Version
			row = &next
			d.setRow(p, row)
		}
		switch {
		case row.Moving():
			load.add(row)
		case row.Replicas == wanted:
			continue
		case copies(row.Replicas) < copies(wanted):
			short = append(short, p)
		default:
			rest = append(rest, p)
		}
		pending++
	}
	for _, p := range append(short, rest...) {
		row := *d.Rows[p]
		row.Target, row.Version = o.plan[p], d.Version
		if _, resting := o.resting[partition.ID(p)]; !resting && load.allows(&row, m.cfg.MovesPerMember) {
			started := row
			load.add(&started)
			d.setRow(p, &started)
		}
	}
	return pending
}

func copies(r partition.Replicas) (n int) {
	for _, member := range r {
		if member != 0 {
			n++
		}
	}
	return n
}

// moveLoad counts the moves that each member sends or receives.
type moveLoad map[partition.Member]int

func receives(row *partition.Row, rank int) bool {
	member := row.Target[rank]
	return member != 0 && rank < row.Replicas.Rank(member)
}

func (l moveLoad) add(row *partition.Row) {
	l[row.Replicas.Owner()]++
	for rank, member := range row.Target {
		if receives(row, rank) {
			l[member]++
		}
	}
}

func (l moveLoad) allows(row *partition.Row, limit int) bool {
	if l[row.Replicas.Owner()] >= limit {
		return false
	}
	for rank, member := range row.Target {
		if receives(row, rank) && l[member] >= limit {
			return false
		}
	}
	return true
}
