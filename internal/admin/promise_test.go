package admin

import (
	"log/slog"
	"maps"
	"slices"
	"testing"

	"github.com/cobnut-grid/cobnut/internal/promise"
)

func TestPromisedRoutes(t *testing.T) {
	promise.Check(t, "http-admin", slices.Collect(maps.Keys(publicRoutes(&Config{Logger: slog.Default()}))))
}
