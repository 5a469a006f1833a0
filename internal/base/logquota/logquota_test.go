package logquota

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestEachMessageHasItsQuota(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log := Limit(slog.New(slog.NewTextHandler(&out, &slog.HandlerOptions{Level: slog.LevelDebug})))
		for i := range 100 {
			log.With("client", i).WithGroup("g").Info("flood")
			log.Debug("detail")
		}
		log.Warn("rare")
		require.Equal(t, linesPerPeriod, strings.Count(out.String(), "msg=flood client="))
		require.Equal(t, 100, strings.Count(out.String(), "msg=detail"))
		require.Contains(t, out.String(), "msg=rare")

		out.Reset()
		time.Sleep(period)
		log.Info("flood")
		log.Info("flood")
		require.Regexp(t, "msg=flood omitted=80\n.*msg=flood\n$", out.String())
	})
}
