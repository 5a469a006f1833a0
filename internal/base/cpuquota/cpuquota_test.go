package cpuquota

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyAQuotaThatCanRunOutGetsAWarning(t *testing.T) {
	for quota, want := range map[float64]bool{0: false, 0.5: true, 3.9: true, 4: false, 16: false} {
		var out strings.Builder
		warnIfThrottled(slog.New(slog.NewTextHandler(&out, nil)), 2, quota, 4)
		require.Equal(t, want, strings.Contains(out.String(), "spinning=2"), quota)
	}
}
