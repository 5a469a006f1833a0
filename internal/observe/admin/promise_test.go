package admin

import (
	"log/slog"
	"maps"
	"slices"
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/promise"
)

func TestPromisedRoutes(t *testing.T) {
	promise.Check(t, "http-admin", slices.Collect(maps.Keys(publicRoutes(&Config{Logger: slog.Default()}))))
}
