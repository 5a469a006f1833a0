package clusterevent

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/partition"
)

// Shortfall describes the backups that maps and configured queues ask for and do not have. It is zero if there are none.
type Shortfall struct {
	// Partitions counts those that lack a backup, and Backups is how many the worst of them has.
	Partitions, Backups int
	// Maps says which ask for more than that, and Cause why they do not have it.
	Maps, Cause string
}

// Shortfall works from the configuration, whichever maps have entries. The view may be nil.
func (pub *Publisher) Shortfall(view *replica.View) Shortfall {
	if view == nil {
		return Shortfall{}
	}
	wanted := 0
	for _, backups := range pub.Backups {
		wanted = max(wanted, backups)
	}
	for _, backups := range pub.QueueBackups {
		wanted = max(wanted, backups)
	}
	short := Shortfall{Backups: wanted}
	for _, row := range view.Rows {
		if has := backupsOf(row); has < wanted && row.Replicas.Owner() != 0 {
			short.Partitions, short.Backups = short.Partitions+1, min(short.Backups, has)
		}
	}
	if short.Partitions == 0 {
		return Shortfall{}
	}
	short.Maps, short.Cause = pub.askingOver(short.Backups), causeOf(view.State, wanted)
	return short
}

// backupsOf stops at the first empty rank: a map with n backups is only on the first n.
func backupsOf(row *partition.Row) int {
	backups := row.Replicas[1:]
	if empty := slices.Index(backups, 0); empty >= 0 {
		return empty
	}
	return len(backups)
}

func (pub *Publisher) askingOver(backups int) string {
	const mostListed = 5
	var asks []string
	for _, name := range slices.Sorted(maps.Keys(pub.Backups)) {
		if pub.Backups[name] > backups {
			asks = append(asks, fmt.Sprintf("%q asks for %d", name, pub.Backups[name]))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(pub.QueueBackups)) {
		if pub.QueueBackups[name] > backups {
			asks = append(asks, fmt.Sprintf("the queue %q asks for %d", name, pub.QueueBackups[name]))
		}
	}
	if more := len(asks) - mostListed; more > 0 {
		asks = append(asks[:mostListed], fmt.Sprintf("and %d more", more))
	}
	return strings.Join(asks, ", ")
}

func causeOf(state *coordinator.State, backups int) string {
	holders := 0
	for _, m := range state.Roster.Members {
		if m.HoldsData() && !m.Warming {
			holders++
		}
	}
	switch room := state.Roster.Places() > backups; {
	case room && state.Rebalance.Pending > 0:
		return "the copies have yet to be made"
	case room:
		return "the oldest member is of a version that makes no backups within a sole partition group"
	case holders > backups:
		return "too few partition groups"
	default:
		return "too few members hold data"
	}
}

// reportShortfall logs a shortfall when it begins, when it deepens, when it has a new
// cause once the moves have ended, and when it is over. That of a member which has
// just started alone is no warning, since every cluster begins so.
func (pub *Publisher) reportShortfall(view *replica.View, startedAlone bool) {
	if view.Roster.Member(view.Self).Leaving {
		return // those who stay report it
	}
	short, last := pub.Shortfall(view), pub.logged
	changed := short.Backups != last.Backups || short.Cause != last.Cause
	switch {
	case short.Partitions == 0 && last.Partitions > 0:
		pub.Logger.Info("every map has the backups that it asks for")
	case short.Partitions == 0:
	case last.Partitions == 0 || short.Backups < last.Backups || changed && view.Rebalance.Pending == 0:
		log := pub.Logger.Warn
		if startedAlone {
			log = pub.Logger.Info
		}
		log("maps have fewer backups than they ask for",
			"backups", short.Backups, "maps", short.Maps, "partitions", short.Partitions, "cause", short.Cause)
	default:
		return
	}
	pub.logged = short
}
