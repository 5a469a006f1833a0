package soak

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/server"
)

const (
	mib = 1 << 20
	// fewestSamples gives each quarter of a run one.
	fewestSamples = 4
)

// gauge is a metric that must not grow by more than a share of itself plus some slack.
type gauge struct {
	name string
	// metric begins a line of the metrics or of the heap profile. The profile's
	// figures are from just after a collection, so they count no garbage.
	metric       string
	unit         float64
	share, slack float64
}

func gauges() []gauge {
	return []gauge{
		{"resident MiB", "process_resident_memory_bytes", mib, 0.10, 8},
		{"off-heap MiB", "cobnut_memory_used_bytes", mib, 0.10, 2},
		// The network loops' bounded pools keep the buffers of the worst stall so far. Those
		// are few and large, so a small leak shows in the objects.
		{"Go heap MiB", "# HeapAlloc =", mib, 0.10, 6},
		{"thousand Go objects", "# HeapObjects =", 1000, 0.10, 1},
		{"goroutines", "go_goroutines", 1, 0, 5},
		{"descriptors", "process_open_fds", 1, 0, 5},
	}
}

// footprint is one reading of the gauges that a process has, by name.
type footprint map[string]float64

// Collecting twice also empties the pools, so that the heap is what is live.
const collections = 2

func memberFootprint(t *testing.T, member *server.Server) footprint {
	metrics, profile := member.Admin(t, "/metrics"), ""
	for range collections {
		profile = member.Admin(t, "/debug/pprof/heap?gc=1&debug=1")
	}
	f := parseFootprint(t, metrics+profile)
	require.Len(t, f, len(gauges()))
	return f
}

// ownFootprint is that of the clients, and of the test's own records, whose size is fixed.
func ownFootprint(t *testing.T) footprint {
	for range collections {
		debug.FreeOSMemory()
	}
	var profile strings.Builder
	require.NoError(t, pprof.Lookup("heap").WriteTo(&profile, 1))
	metrics := httptest.NewRecorder()
	promhttp.Handler().ServeHTTP(metrics, httptest.NewRequest(http.MethodGet, "/", nil))
	f := parseFootprint(t, metrics.Body.String()+profile.String())
	require.Len(t, f, len(gauges())-1, "all but the store")
	return f
}

func parseFootprint(t *testing.T, metrics string) footprint {
	f := footprint{}
	for _, g := range gauges() {
		if line := regexp.MustCompile(`(?m)^` + g.metric + ` (\S+)$`).FindStringSubmatch(metrics); line != nil {
			value, err := strconv.ParseFloat(line[1], 64)
			require.NoError(t, err)
			f[g.name] = value / g.unit
		}
	}
	return f
}

func (f footprint) String() string {
	var parts []string
	for _, g := range gauges() {
		if value, ok := f[g.name]; ok {
			parts = append(parts, fmt.Sprintf("%.4g %s", value, g.name))
		}
	}
	return strings.Join(parts, ", ")
}

// footprints has a reading for each round.
type footprints []footprint

// trend is a gauge's medians over the second and the last quarter of a run. The first is for warming up.
type trend struct {
	gauge
	early, late, highest float64
}

func (fs footprints) trends() (trends []trend) {
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	for _, g := range gauges() {
		if _, ok := fs[0][g.name]; !ok {
			continue
		}
		var values []float64
		for _, f := range fs {
			values = append(values, f[g.name])
		}
		quarter := len(values) / 4
		trends = append(trends, trend{g, median(values[quarter : 2*quarter]), median(values[len(values)-quarter:]), slices.Max(values)})
	}
	return trends
}

func (fs footprints) grown() (grown []string) {
	for _, t := range fs.trends() {
		if t.late > t.early*(1+t.share)+t.slack {
			grown = append(grown, fmt.Sprintf("%s from %.4g to %.4g", t.name, t.early, t.late))
		}
	}
	return grown
}

// rows are for a Markdown table.
func (fs footprints) rows(process string) string {
	var rows strings.Builder
	for _, t := range fs.trends() {
		fmt.Fprintf(&rows, "| %s: %s | %.4g | %.4g | %.4g |\n", process, t.name, t.early, t.late, t.highest)
	}
	return rows.String()
}
