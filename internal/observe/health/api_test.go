package health

import (
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/apicheck"
)

func TestPromisedRoutes(t *testing.T) {
	var lines []string
	for path := range answers() {
		lines = append(lines, "GET "+prefix+path)
	}
	apicheck.Check(t, "http-health", lines)
}
