package admin

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"strconv"
	"time"
)

// serveProfile does not use net/http/pprof, whose import alone would put the
// profiles on the default mux of every program that embeds a member.
func serveProfile(w http.ResponseWriter, r *http.Request) {
	switch name := r.PathValue("name"); name {
	case "":
		fmt.Fprint(w, "profile?seconds=30\ntrace?seconds=1\n")
		for _, p := range pprof.Profiles() {
			fmt.Fprintln(w, p.Name())
		}
	case "profile":
		record(w, r, "30", pprof.StartCPUProfile, pprof.StopCPUProfile)
	case "trace":
		record(w, r, "1", trace.Start, trace.Stop)
	default:
		profile := pprof.Lookup(name)
		if profile == nil {
			refuse(w, r, http.StatusNotFound, "there is no such profile: /debug/pprof/ lists them")
			return
		}
		if gc, _ := strconv.Atoi(r.FormValue("gc")); gc > 0 && name == "heap" {
			runtime.GC()
		}
		debug, _ := strconv.Atoi(r.FormValue("debug")) // without it, the binary form
		w.Header().Set("Content-Type", "application/octet-stream")
		if debug > 0 {
			w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		}
		_ = profile.WriteTo(w, debug) // the asker has gone
	}
}

func record(w http.ResponseWriter, r *http.Request, defaultSeconds string, start func(io.Writer) error, stop func()) {
	const mostSeconds = 600
	seconds, err := strconv.Atoi(cmp.Or(r.FormValue("seconds"), defaultSeconds))
	if err != nil || seconds < 1 || seconds > mostSeconds {
		refuse(w, r, http.StatusBadRequest, fmt.Sprintf("seconds must be between 1 and %d", mostSeconds))
		return
	}
	duration := time.Duration(seconds) * time.Second
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(duration + writeTimeout)) // a TCP connection has deadlines
	w.Header().Set("Content-Type", "application/octet-stream")
	if err := start(w); err != nil {
		refuse(w, r, http.StatusConflict, err.Error())
		return
	}
	defer stop()
	select {
	case <-time.After(duration):
	case <-r.Context().Done():
	}
}
