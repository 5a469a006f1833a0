package admin

import (
	"cmp"
	"embed"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

//go:embed page
var page embed.FS

func routes(cfg *Config) http.Handler {
	mux := http.NewServeMux()
	for pattern, handler := range publicRoutes(cfg) {
		mux.Handle(pattern, handler)
	}
	files, _ := page.ReadDir("page") // it is embedded
	for _, file := range files {
		if file.Name() != index {
			mux.Handle("GET /"+file.Name(), pageFile(file.Name()))
		}
	}
	return mux
}

const index = "index.html"

// publicRoutes leaves out the files that the page loads.
func publicRoutes(cfg *Config) map[string]http.HandlerFunc {
	return map[string]http.HandlerFunc{
		"GET /{$}":                   pageFile(index),
		"GET /metrics":               metricsHandler(cfg).ServeHTTP,
		"GET /api/status":            cfg.serveStatus,
		"GET /api/where":             cfg.serveWhere,
		"GET /debug/pprof/{name...}": cfg.serveProfileIfOn,
	}
}

func pageFile(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, page, "page/"+name) }
}

func (cfg *Config) serveStatus(w http.ResponseWriter, r *http.Request) {
	s := cfg.Monitor.Status(r.Context())
	s.Address = cfg.MemberAddr
	writeJSON(w, http.StatusOK, s)
}

func (cfg *Config) serveProfileIfOn(w http.ResponseWriter, r *http.Request) {
	if cfg.Profiling {
		serveProfile(w, r)
	} else {
		refuse(w, r, http.StatusNotFound, "profiles are off: start the member with cobnut.admin.pprof.enabled=true")
	}
}

func (cfg *Config) serveWhere(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	if !query.Has("key") {
		refuse(w, r, http.StatusBadRequest, "the key is missing: use /api/where?key=KEY&type=TYPE")
		return
	}
	text, keyType := query.Get("key"), strings.ToLower(cmp.Or(query.Get("type"), status.KeyTypes()[0]))
	key, err := status.ParseKey(text, keyType)
	if err != nil {
		refuse(w, r, http.StatusBadRequest, err.Error())
		return
	}
	location, err := cfg.Monitor.Locate(key)
	if err != nil {
		refuse(w, r, http.StatusServiceUnavailable, err.Error())
		return
	}
	location.Key, location.Type = text, keyType
	writeJSON(w, http.StatusOK, &location)
}

func refuse(w http.ResponseWriter, r *http.Request, code int, why string) {
	if strings.HasPrefix(r.URL.Path, "/api/") {
		writeJSON(w, code, &status.Problem{Error: why})
	} else {
		http.Error(w, why, code)
	}
}

func writeJSON[T status.Status | status.Location | status.Problem](w http.ResponseWriter, code int, body *T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // the asker has gone
}
