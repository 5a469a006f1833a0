package apicheck

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestPromisedMetrics(t *testing.T) {
	// Some series appear only with a map that has entries and a near cache.
	m := wiretest.Start(t, func(cfg *config.Config) { require.NoError(t, cfg.Set("hz.map.m.near-cache.enabled", "true")) })
	require.NoError(t, cobnut.MapOf[int, int](m, "m").Set(t.Context(), 1, 1))

	var lines []string
	for counted := false; !counted; {
		lines, counted = scrape(t, "http://"+m.AdminAddr()+"/metrics")
	}
	Check(t, "metrics", lines)
}

// scrape describes Cobnut's own metrics, and reports whether the member had time to count its maps.
func scrape(t *testing.T, url string) (lines []string, counted bool) {
	response, err := http.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(response.Body)
	require.NoError(t, err)
	for name, family := range families {
		if !strings.HasPrefix(name, "cobnut_") {
			continue
		}
		var labels []string
		for _, label := range family.GetMetric()[0].GetLabel() {
			labels = append(labels, label.GetName())
		}
		lines = append(lines, fmt.Sprintf("%s{%s} %s", name, strings.Join(labels, ","), strings.ToLower(family.GetType().String())))
	}
	require.Contains(t, families, "cobnut_sizes_stale")
	return lines, families["cobnut_sizes_stale"].GetMetric()[0].GetGauge().GetValue() == 0
}
