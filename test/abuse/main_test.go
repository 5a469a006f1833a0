package abuse

import (
	"slices"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

const (
	kib = 1 << 10
	mib = 1 << 20
)

func TestAbuse(t *testing.T) {
	plain, custom := repo.Build(t, "cmd/member"), repo.Build(t, "test/internal/custom")
	t.Run("limit-configuration", func(t *testing.T) {
		t.Parallel()
		testConfigurationLimits(t, plain)
	})
	for _, c := range slices.Concat(clientCases(), stallCases(), limitCases(), descriptorCases()) {
		t.Run(c.name, func(t *testing.T) {
			if !c.alone {
				t.Parallel()
			}
			if c.stalls {
				c.run(t, custom)
			} else {
				c.run(t, plain)
			}
		})
	}
}
