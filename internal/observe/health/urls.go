package health

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
)

// NodeState is where a member is in its life, in Hazelcast's words.
type NodeState string

// The states. A member is Passive while it shuts down.
const (
	Starting NodeState = "STARTING"
	Active   NodeState = "ACTIVE"
	Passive  NodeState = "PASSIVE"
)

// Status is what the URLs report.
type Status struct {
	NodeState NodeState `json:"nodeState"`
	// ClusterState is always Active: Cobnut has no others.
	ClusterState       NodeState `json:"clusterState"`
	ClusterSafe        bool      `json:"clusterSafe"`
	MigrationQueueSize int       `json:"migrationQueueSize"`
	ClusterSize        int       `json:"clusterSize"`
}

const prefix = "/hazelcast/health"

// answers has each URL, by what follows the prefix.
func answers() map[string]func(http.ResponseWriter, Status) {
	return map[string]func(http.ResponseWriter, Status){
		"":                      writeAll,
		"/ready":                func(w http.ResponseWriter, s Status) { okIf(w, s.NodeState == Active) },
		"/cluster-safe":         func(w http.ResponseWriter, s Status) { okIf(w, s.ClusterSafe) },
		"/node-state":           func(w http.ResponseWriter, s Status) { writeJSON(w, s.NodeState) },
		"/cluster-state":        func(w http.ResponseWriter, s Status) { writeJSON(w, s.ClusterState) },
		"/migration-queue-size": func(w http.ResponseWriter, s Status) { writeJSON(w, s.MigrationQueueSize) },
		"/cluster-size":         func(w http.ResponseWriter, s Status) { writeJSON(w, s.ClusterSize) },
	}
}

func writeAll(w http.ResponseWriter, s Status) {
	h := w.Header()
	h["Hazelcast-NodeState"], h["Hazelcast-ClusterState"] = []string{string(s.NodeState)}, []string{string(s.ClusterState)}
	h["Hazelcast-MigrationQueueSize"] = []string{strconv.Itoa(s.MigrationQueueSize)}
	h["Hazelcast-ClusterSize"] = []string{strconv.Itoa(s.ClusterSize)}
	writeJSON(w, s)
}

func routes(status func() Status) http.Handler {
	mux := http.NewServeMux()
	for path, answer := range answers() {
		handler := func(w http.ResponseWriter, _ *http.Request) { answer(w, status()) }
		mux.HandleFunc("GET "+prefix+path, handler)
		mux.HandleFunc("GET "+prefix+path+"/{$}", handler)
	}
	// These statuses are Hazelcast's.
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && strings.HasPrefix(r.URL.Path, prefix) {
			w.WriteHeader(http.StatusBadRequest)
		} else {
			w.WriteHeader(http.StatusNotFound)
		}
	})
	return mux
}

func okIf(w http.ResponseWriter, ok bool) {
	if !ok {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
}

func writeJSON[T Status | NodeState | int](w http.ResponseWriter, v T) {
	body, _ := json.Marshal(v) // plain data
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body) // the prober has gone
}
