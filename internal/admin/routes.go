package admin

import (
	"cmp"
	"embed"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/status"
)

//go:embed page
var page embed.FS

func routes(cfg *Config) http.Handler {
	mux := http.NewServeMux()
	files, _ := page.ReadDir("page") // it is embedded
	for _, file := range files {
		mux.HandleFunc("GET /"+strings.Replace(file.Name(), "index.html", "{$}", 1), func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, page, "page/"+file.Name())
		})
	}
	mux.Handle("GET /metrics", metricsHandler(cfg))
	mux.HandleFunc("GET /api/status", func(w http.ResponseWriter, r *http.Request) {
		s := cfg.Monitor.Status(r.Context())
		s.Address = cfg.MemberAddr
		writeJSON(w, http.StatusOK, s)
	})
	mux.HandleFunc("GET /api/where", cfg.serveWhere)
	mux.HandleFunc("GET /debug/pprof/{name...}", func(w http.ResponseWriter, r *http.Request) {
		if cfg.Profiling {
			serveProfile(w, r)
		} else {
			refuse(w, r, http.StatusNotFound, "profiles are off: start the member with cobnut.admin.pprof.enabled=true")
		}
	})
	return mux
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
