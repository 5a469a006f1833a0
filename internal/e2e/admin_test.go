package e2e

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func askAdmin(t *testing.T, m wiretest.Member, path string, edits ...func(*http.Request)) (code int, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+m.AdminAddr()+path, nil)
	require.NoError(t, err)
	for _, edit := range edits {
		edit(request)
	}
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: wiretest.Timeout}
	response, err := client.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	require.Contains(t, response.Header.Get("Content-Security-Policy"), "default-src 'none'")
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(text)
}

func askAPI[T any](t *testing.T, m wiretest.Member, path string) (answer T) {
	t.Helper()
	code, body := askAdmin(t, m, path)
	require.Equal(t, http.StatusOK, code, body)
	require.NoError(t, json.Unmarshal([]byte(body), &answer))
	return answer
}

// awaitStatus returns the first status in which every member has answered, and that is accepted.
func awaitStatus(t *testing.T, m wiretest.Member, accept func(*status.Status) bool) (s status.Status) {
	t.Helper()
	require.Eventually(t, func() bool {
		s = askAPI[status.Status](t, m, "/api/status")
		for _, member := range s.Members {
			if member.Report == nil {
				return false
			}
		}
		return accept(&s)
	}, wiretest.Timeout, wiretest.Tick)
	return s
}

func counted(s *status.Status) bool {
	for _, member := range s.Members {
		if member.Report.Stale {
			return false
		}
	}
	return true
}

func TestAdminStatusShowsTheWholeClusterFromAnyMember(t *testing.T) {
	c := wiretest.StartCluster(t, 2, wiretest.FewPartitions)
	lite := c.Add(wiretest.Lite)
	c.AwaitSafe()
	fillNumbers(t, numbers(lite, "<script>"), 2000)
	heavy := locate(t, lite, 7)
	require.NoError(t, cobnut.MapOf[int, []byte](lite, "blobs").Set(t.Context(), 7, make([]byte, 2<<20)))

	s := awaitStatus(t, lite, counted)
	require.Equal(t, lite.Addr(), s.Address)
	require.Equal(t, []string{"blobs", "<script>"}, []string{s.Maps[0].Name, s.Maps[1].Name})
	require.EqualValues(t, 2000, s.Maps[1].Owned.Entries)
	require.Equal(t, s.Maps[1].Owned, s.Maps[1].Backup)
	var total status.Usage
	for _, p := range s.Partitions {
		total.Add(p.Usage)
		require.Equal(t, []int{1 - p.Owner}, p.Backups)
		require.NotZero(t, p.Operations)
	}
	require.EqualValues(t, 2001, total.Entries)
	require.Greater(t, s.Partitions[heavy.ID].Bytes, int64(2<<20))
	require.InDelta(t, 1, s.Members[0].EntryShare+s.Members[1].EntryShare, 1e-9)
	require.True(t, s.Members[2].Lite)

	where := askAPI[status.Location](t, lite, "/api/where?key=7&type=long")
	require.Equal(t, heavy.ID, where.Partition)
	owner := s.Partitions[heavy.ID].Owner
	require.Equal(t, s.Members[owner].Address, where.Owner)
	require.Equal(t, []string{s.Members[1-owner].Address}, where.Backups)
	require.Len(t, s.Warnings, 1)
	require.Contains(t, s.Warnings[0], "lopsided: "+where.Owner)
	require.Equal(t, locate(t, lite, int32(7)).ID, askAPI[status.Location](t, lite, "/api/where?key=7&type=INT").Partition)
	require.Equal(t, locate(t, lite, "a b").ID, askAPI[status.Location](t, lite, "/api/where?key=a+b").Partition)
}

func TestAdminExplainsBadRequests(t *testing.T) {
	m := wiretest.Start(t)
	for path, want := range map[string]string{
		"/api/where":                "the key is missing",
		"/api/where?key=x&type=int": "is not of type int",
		"/api/where?key=x&type=y":   "unknown type",
		"/debug/pprof/heap":         "cobnut.admin.pprof.enabled",
	} {
		code, body := askAdmin(t, m, path)
		require.GreaterOrEqual(t, code, http.StatusBadRequest, path)
		require.Contains(t, body, want)
	}
}

func TestAdminServesProfilesOnRequest(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Admin.Profiling = true })
	_, body := askAdmin(t, m, "/debug/pprof/goroutine?debug=1")
	require.Contains(t, body, "opthread")
	_, body = askAdmin(t, m, "/debug/pprof/profile?seconds=1")
	require.Equal(t, "\x1f\x8b", body[:2], "a profile is gzipped")
	code, _ := askAdmin(t, m, "/debug/pprof/profile?seconds=-1")
	require.Equal(t, http.StatusBadRequest, code)
}

func TestAdminAsksForCredentialsAndRefusesForeignHosts(t *testing.T) {
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Security.Users = map[string]config.User{"ops": {Password: "sesame"}} })
	as := func(user, password string) func(*http.Request) {
		return func(r *http.Request) { r.SetBasicAuth(user, password) }
	}
	for _, path := range []string{"/", "/main.js", "/metrics", "/api/status", "/api/where?key=k"} {
		for _, wrong := range []func(*http.Request){func(*http.Request) {}, as("ops", "sesam"), as("other", "sesame"), as("other", ""), as("", "")} {
			code, _ := askAdmin(t, m, path, wrong)
			require.Equal(t, http.StatusUnauthorized, code, path)
		}
		for host, want := range map[string]int{
			m.AdminAddr(): http.StatusOK, "LOCALHOST:1": http.StatusOK, "[::1]:1": http.StatusOK,
			"foreign.test": http.StatusForbidden, "localhost.foreign.test:1": http.StatusForbidden, "192.0.2.1": http.StatusForbidden,
		} {
			code, _ := askAdmin(t, m, path, as("ops", "sesame"), func(r *http.Request) { r.Host = host })
			require.Equal(t, want, code, "%s with Host %s", path, host)
		}
	}
}

func TestAdminPortIs3000AboveTheMembers(t *testing.T) {
	var taken net.Listener
	var addr netip.AddrPort
	for taken == nil {
		addr = netip.MustParseAddrPort(wiretest.FreeAddrs(t, wiretest.Host(), 1)[0])
		taken, _ = net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(int(addr.Port())+3000)) // or try another
	}
	defer taken.Close()
	at := wiretest.At(addr.String())
	adminAt := func(addr string) wiretest.Option { return func(cfg *config.Config) { cfg.Admin.Addr = addr } }

	_, err := wiretest.TryStart(t, at, adminAt("127.0.0.1"))
	require.ErrorContains(t, err, "cobnut.admin.address")
	m := wiretest.Start(t, at)
	require.Empty(t, m.AdminAddr())
	m.Log.Await(t, "WARN", "without the admin port")
	require.NoError(t, m.Shutdown(t.Context()))
	require.Empty(t, wiretest.Start(t, adminAt(config.AdminOff)).AdminAddr())

	require.NoError(t, taken.Close())
	m = wiretest.Start(t, at)
	require.Equal(t, taken.Addr().String(), m.AdminAddr())
	m.Log.Await(t, "http://"+m.AdminAddr())

	idle, err := net.Dial("tcp", m.AdminAddr())
	require.NoError(t, err)
	defer idle.Close()
	askAdmin(t, m, "/metrics")
	require.NoError(t, m.Shutdown(t.Context()))
	_, err = idle.Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF, "Shutdown ends the port's connections")
}
