package monitor

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

// A member is lopsided with lopsidedFactor times an even share. Below the two
// floors, chance alone does that, and it does no harm.
const (
	lopsidedFactor = 1.3
	fewEntries     = 1000
	fewBytes       = 1 << 20
)

// assess works out the maps' totals, the members' shares and the warnings.
func assess(s *status.Status) {
	warn := func(format string, member *status.Member, detail string) {
		s.Warnings = append(s.Warnings, fmt.Sprintf(format, member.Address, detail))
	}
	var total status.Usage
	maps, holders := mapTotals{}, 0
	settled := s.Migration.Pending == 0 // and every size is known
	for i := range s.Members {
		m := &s.Members[i]
		if !m.Lite {
			holders++
		}
		if m.Report == nil {
			warn("%s did not answer: %s.", m, m.Error)
			settled = settled && m.Lite
			continue
		}
		total.Add(m.Report.Owned)
		for _, held := range m.Report.Maps {
			maps.add(held)
		}
		// A member lists its maps once it has counted every partition.
		settled = settled && (!m.Report.Stale || m.Report.MapCount > 0)
		if running := runningSlow(m.Report); running != "" {
			warn("%s is held up by a slow operation: %s.", m, running)
		}
		if lagging := m.Report.LaggingBackups; lagging > 0 {
			warn("%s owns partitions whose backups lack writes (%s in all), as when a member is out of memory.", m, fmt.Sprint(lagging))
		}
		if lost := m.Report.LostPartitions; lost > 0 && m.Address == s.Members[0].Address {
			warn("%s has seen partitions lose every copy of a map (%s in all).", m, fmt.Sprint(lost))
		}
	}
	s.Maps = maps.largest()

	even := 1 / float64(max(holders, 1))
	for i := range s.Members {
		m := &s.Members[i]
		if m.Report == nil {
			continue
		}
		m.EntryShare, m.ByteShare = share(m.Report.Owned.Entries, total.Entries), share(m.Report.Owned.Bytes, total.Bytes)
		m.Lopsided = settled && (total.Entries >= fewEntries && m.EntryShare > lopsidedFactor*even ||
			total.Bytes >= fewBytes && m.ByteShare > lopsidedFactor*even)
		if m.Lopsided {
			warn("The data is lopsided: %s owns %s.", m, fmt.Sprintf("%.0f%% of the entries and %.0f%% of the bytes, where an even share is %.0f%%",
				100*m.EntryShare, 100*m.ByteShare, 100*even))
		}
	}
}

// runningSlow describes one slow operation that is still running, if there is one.
func runningSlow(r *status.Report) string {
	for _, group := range r.Slow {
		for _, i := range group.Invocations {
			if i.Running {
				return fmt.Sprintf("%s on %q, for %.1f s so far, with %d waiting", group.Operation, i.Map, i.Seconds, i.Waiting)
			}
		}
	}
	return ""
}
