package admin

import (
	"net/http"
	"net/http/httptest"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestHeapProfileCollectsFirstOnRequest(t *testing.T) {
	forcedBy := func(query string) uint32 {
		request := httptest.NewRequest(http.MethodGet, "/debug/pprof/heap"+query, nil)
		request.SetPathValue("name", "heap")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		serveProfile(httptest.NewRecorder(), request)
		runtime.ReadMemStats(&after)
		return after.NumForcedGC - before.NumForcedGC
	}
	require.Zero(t, forcedBy(""))
	require.EqualValues(t, 1, forcedBy("?gc=1"))
}
