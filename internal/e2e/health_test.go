package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestHealthURLSharesTheClientsPort(t *testing.T) {
	m := wiretest.Start(t)
	c := wiretest.Connect(t, m.Addr())
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		for path, want := range map[string]int{wiretest.ReadyPath: http.StatusOK, "/elsewhere": http.StatusNotFound} {
			status, err := wiretest.Probe(method, m.Addr(), path)
			require.NoError(t, err)
			require.Equal(t, want, status, "%s %s", method, path)
		}
	}
	c.Ping()
}

func TestHealthURLAnswersMoreProbesThanItHoldsAtOnce(t *testing.T) {
	m := wiretest.Start(t)
	for range 300 {
		status, err := wiretest.Probe(http.MethodGet, m.Addr(), wiretest.ReadyPath)
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, status)
	}
}
