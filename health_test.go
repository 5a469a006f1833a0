package cobnut_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const readyPath = "/hazelcast/health/ready"

// probe makes one request on a connection of its own.
func probe(method, addr, path string) (status int, _ error) {
	request, err := http.NewRequest(method, "http://"+addr+path, nil)
	if err != nil {
		return 0, err
	}
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: wiretest.Patience}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	return response.StatusCode, response.Body.Close()
}

func TestHealthURLSharesTheClientsPort(t *testing.T) {
	m := wiretest.Start(t)
	c := wiretest.Connect(t, m.Addr())
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		for path, want := range map[string]int{readyPath: http.StatusOK, "/elsewhere": http.StatusNotFound} {
			status, err := probe(method, m.Addr(), path)
			require.NoError(t, err)
			require.Equal(t, want, status, "%s %s", method, path)
		}
	}
	c.Ping()
}

func TestHealthURLAnswersMoreProbesThanItHoldsAtOnce(t *testing.T) {
	m := wiretest.Start(t)
	for range 300 {
		status, err := probe(http.MethodGet, m.Addr(), readyPath)
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, status)
	}
}
