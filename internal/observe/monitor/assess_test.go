package monitor

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

func owning(entries, bytes int64) status.Member {
	return status.Member{Report: &status.Report{Sizes: status.Sizes{Owned: status.Usage{Entries: entries, Bytes: bytes}}}}
}

func TestLopsidedIsSaidOnlyWhenItIsKnownAndMatters(t *testing.T) {
	lite, uncounted := owning(0, 0), owning(0, 0)
	lite.Lite, uncounted.Report.Stale = true, true
	for name, c := range map[string]struct {
		first, second status.Member
		pending       int
		lopsided      bool
	}{
		"by entries":           {owning(7000, 1), owning(3000, 1), 0, true},
		"by bytes":             {owning(5, 7<<20), owning(5, 3<<20), 0, true},
		"nearly even":          {owning(6000, 6<<20), owning(4000, 4<<20), 0, false},
		"little data":          {owning(9, 900), owning(1, 100), 0, false},
		"while moving":         {owning(7000, 1), owning(3000, 1), 1, false},
		"beside a lite member": {owning(7000, 1), lite, 0, false},
		"beside a silent one":  {owning(7000, 1), status.Member{Error: "silent"}, 0, false},
		"before it is counted": {owning(7000, 1), uncounted, 0, false},
	} {
		s := status.Status{Members: []status.Member{c.first, c.second}, Migration: status.Migration{Pending: c.pending}}
		assess(&s)
		require.Equal(t, c.lopsided, s.Members[0].Lopsided, name)
		require.False(t, s.Members[1].Lopsided, name)
		require.Equal(t, c.lopsided || c.second.Report == nil, len(s.Warnings) == 1, name)
	}
}

func TestHealthSpeaksFromSeventyPercent(t *testing.T) {
	cfg := config.Default().HealthMonitor
	require.Empty(t, vitals{69.9, 69.9, 69.9}.high(cfg))
	require.Equal(t, []string{"memory"}, vitals{memory: 70}.high(cfg))
	require.Equal(t, []string{"cpu"}, vitals{cpu: 70}.high(cfg))
	require.Equal(t, []string{"invocations"}, vitals{invocations: 70}.high(cfg))
}
