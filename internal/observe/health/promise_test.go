package health

import (
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/promise"
)

func TestPromisedRoutes(t *testing.T) {
	var lines []string
	for path := range answers() {
		lines = append(lines, "GET "+prefix+path)
	}
	promise.Check(t, "http-health", lines)
}
