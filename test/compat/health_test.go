package compat

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// health leaves out what Hazelcast refuses and Cobnut allows: a query string,
// and HEAD below the top URL.
func (s *suite) health(t *testing.T) {
	members := s.program.StartCluster(t, 3)
	bodies := map[string]string{
		"":                      `{"nodeState":"ACTIVE","clusterState":"ACTIVE","clusterSafe":true,"migrationQueueSize":0,"clusterSize":3}`,
		"/ready":                "",
		"/cluster-safe":         "",
		"/node-state":           `"ACTIVE"`,
		"/cluster-state":        `"ACTIVE"`,
		"/migration-queue-size": "0",
		"/cluster-size":         "3",
	}
	headers := map[string]string{
		"Hazelcast-NodeState":          "ACTIVE",
		"Hazelcast-ClusterState":       "ACTIVE",
		"Hazelcast-MigrationQueueSize": "0",
		"Hazelcast-ClusterSize":        "3",
	}
	for _, member := range members {
		ask := func(method, path string) server.Answer {
			answer, err := member.Health(method, path)
			require.NoError(t, err, "%s %q", method, path)
			return answer
		}
		for path, body := range bodies {
			answer, contentType := ask(http.MethodGet, path), "application/json"
			if body == "" {
				contentType = ""
			}
			assert.Equal(t, http.StatusOK, answer.Status, path)
			assert.Equal(t, body, answer.Body, path)
			assert.Equal(t, contentType, answer.Header.Get("Content-Type"), path)
		}

		head := ask(http.MethodHead, "")
		assert.Equal(t, http.StatusOK, head.Status)
		for name, want := range headers {
			assert.Equal(t, want, head.Header.Get(name), name)
		}
		assert.Equal(t, http.StatusBadRequest, ask(http.MethodGet, "/unknown").Status)
		assert.Equal(t, http.StatusNotFound, ask(http.MethodHead, "/unknown").Status)
		for _, path := range []string{"", "/ready", "/unknown"} {
			assert.Equal(t, http.StatusNotFound, ask(http.MethodPost, path).Status, "POST %q", path)
		}
	}
}
