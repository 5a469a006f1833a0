package admin

import (
	"log/slog"
	"maps"
	"slices"
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/apicheck"
)

func TestPromisedRoutes(t *testing.T) {
	apicheck.Check(t, "http-admin", slices.Collect(maps.Keys(publicRoutes(&Config{Logger: slog.Default()}))))
}
