package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// shell runs the tool against one member.
type shell struct {
	*testing.T
	member wiretest.Member
	input  string
}

func (s shell) args(args []string) []string {
	return append([]string{"-a", s.member.Addr(), "--admin", s.member.AdminAddr()}, args...)
}

// run requires the exit status, and returns the output of a success, or else all that was printed.
func (s shell) run(wantStatus int, args ...string) string {
	s.Helper()
	var out, errs bytes.Buffer
	cmd := newCommand()
	cmd.SetArgs(s.args(args))
	cmd.SetIn(strings.NewReader(s.input))
	cmd.SetOut(&out)
	cmd.SetErr(&errs)
	require.Equal(s, wantStatus, execute(s.Context(), cmd), "%s%s", &out, &errs)
	if wantStatus == 0 {
		return out.String()
	}
	return out.String() + errs.String()
}

func TestEntries(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t)}
	s.run(0, "put", "m", "1", "a string's")
	s.run(0, "put", "m", "1", "4.5", "--type", "long", "--value-type", "double", "--ttl", "1h")
	view, _, err := cobnut.MapOf[int64, float64](s.member, "m").GetEntryView(t.Context(), 1)
	require.NoError(t, err)
	require.Equal(t, "4.5 1h0m0s", textOf(view.Value)+" "+view.TimeToLive.String())

	require.Equal(t, "a string's\n", s.run(0, "get", "m", "1"))
	require.Equal(t, "\"a string's\"\n", s.run(0, "get", "m", "1", "--json"))
	require.Equal(t, "4.5\n", s.run(0, "get", "m", "1", "--type", "long"))
	require.Contains(t, s.run(exitNo, "get", "m", "1", "--type", "int"), "has no value")
	require.Equal(t, "2\n", s.run(0, "size", "m"))
	s.run(0, "remove", "m", "1")
	s.run(exitNo, "remove", "m", "1")

	s.input = "\x00\xff\n"
	s.run(0, "put", "m", "raw", "--value-type", "bytes")
	require.Equal(t, s.input, s.run(0, "get", "m", "raw"))
	s.run(0, "put", "m", "doc", `{"a": [1]}`, "--value-type", "json")
	require.JSONEq(t, `{"a": [1]}`, s.run(0, "get", "m", "doc", "--json"))
}

func TestExitStatuses(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t, func(cfg *config.Config) {
		cfg.Limits.ValueBytes, cfg.Security.Users = 20, map[string]config.User{"ada": {Password: "hazel"}}
	})}
	for _, args := range [][]string{
		{"get", "m"},
		{"get", "m", "x", "--type", "int"},
		{"put", "m", "k", "{", "--value-type", "json"},
		{"bench", "--reads", "9"},
		{"nonsense"},
		{"put", "m", "k", "v", "--ttl", "-1s"},
		{"size", "m", "--timeout", "0"},
	} {
		s.run(exitUsage, args...)
	}
	s.run(exitUnreachable, "size", "m")
	require.Contains(t, s.run(exitUnreachable, "status"), passwordVariable)
	s.run(exitUnreachable, "bench")

	t.Setenv(passwordVariable, "hazel")
	s.run(0, "status", "-u", "ada")
	s.run(exitUnreachable, "size", "m", "-u", "ada", "--cluster-name", "other")
	require.Contains(t, s.run(exitFailed, "put", "m", "k", strings.Repeat("x", 30), "-u", "ada"), "cobnut.value.max.bytes")
	s.member.Crash()
	require.Contains(t, s.run(exitUnreachable, "size", "m", "-u", "ada"), "refused")
}

func TestStatusSaysThatBackupsAreMissing(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t)}
	require.Contains(t, s.run(0, "status"), "Warning: Maps have fewer backups than they ask for: 0 in the worst of 271 partitions")
}

func TestStatusAndWhere(t *testing.T) {
	c := wiretest.StartCluster(t, 2)
	s := shell{T: t, member: c.Members[1]}
	require.NoError(t, cobnut.MapOf[int, int](s.member, "\x1b[2Jm").Set(t.Context(), 1, 1))
	text := s.run(0, "status")
	for _, want := range []string{"dev: safe", c.Members[0].Addr(), c.Members[1].Addr(), "135", "136", `"\x1b[2Jm"`} {
		require.Contains(t, text, want)
	}
	require.NotContains(t, text, "\x1b")

	for keyType, partition := range map[string]int{"int": 31, "long": 110, "double": 136} {
		var l status.Location
		require.NoError(t, json.Unmarshal([]byte(s.run(0, "where", "1", "--type", keyType, "--json")), &l))
		require.Equal(t, partition, l.Partition)
		require.ElementsMatch(t, []string{c.Members[0].Addr(), c.Members[1].Addr()}, append(l.Backups, l.Owner))
	}
	require.Contains(t, s.run(0, "where", "a"), "2099876635")
}

func TestWatch(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t)}
	out, exited := wiretest.NewLog(t), make(chan int)
	cmd := newCommand()
	cmd.SetArgs(s.args([]string{"watch", "m", "k", "-n", "3"}))
	cmd.SetOut(out)
	cmd.SetErr(out)
	go func() { exited <- execute(t.Context(), cmd) }()
	out.Await(t, "watching m")
	m := cobnut.MapOf[string, string](s.member, "m")
	for _, e := range [][2]string{{"other", "0"}, {"k", "1"}, {"k", "two\nlines"}} {
		require.NoError(t, m.Set(t.Context(), e[0], e[1]))
	}
	_, _, err := m.Remove(t.Context(), "k")
	require.NoError(t, err)
	require.Zero(t, <-exited)
	require.Regexp(t, `^watching m\n\S+  added    k = 1\n\S+  updated  k = "two\\nlines", was 1\n\S+  removed  k, was "two\\nlines"\n$`, out.String())
}

func TestBench(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t)}
	short := []string{"bench", "--keys", "100", "--duration", "20ms", "--warm-up", "0", "--reads", "1"}
	var report benchReport
	require.NoError(t, json.Unmarshal([]byte(s.run(0, append(short, "--json")...)), &report))
	require.Positive(t, report.Requests)
	require.Zero(t, report.Misses)
	require.Positive(t, report.LatencyMicros["p99.9"])
	require.Contains(t, s.run(exitFailed, append(short, "--no-fill", "--value-bytes", "99")...), "does not write")
}

func TestCompletionOffersMapsAndTypes(t *testing.T) {
	s := shell{T: t, member: wiretest.Start(t)}
	cobnut.MapOf[int, int](s.member, "prices")
	complete := func(args ...string) string {
		var out bytes.Buffer
		cmd := newCommand()
		cmd.SetArgs(append([]string{"__complete"}, s.args(args)...))
		cmd.SetOut(&out)
		cmd.SetErr(new(bytes.Buffer))
		require.Zero(t, execute(t.Context(), cmd))
		return out.String()
	}
	require.Contains(t, complete("get", ""), "prices\n")
	require.Contains(t, complete("where", "--type", ""), "long\n")
}

func requireExit(t *testing.T, want int, exited <-chan int) {
	t.Helper()
	select {
	case got := <-exited:
		require.Equal(t, want, got)
	case <-time.After(wiretest.Timeout):
		t.Fatal("the tool is still running")
	}
}

// start runs the tool in the background.
func start(ctx context.Context, in io.Reader, out io.Writer, args ...string) (exited <-chan int) {
	cmd, status := newCommand(), make(chan int, 1)
	cmd.SetArgs(args)
	cmd.SetIn(in)
	cmd.SetOut(out)
	cmd.SetErr(out)
	go func() { status <- execute(ctx, cmd) }()
	return status
}

// silentAddr takes connections and never answers.
func silentAddr(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener.Addr().String()
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	t.Parallel()
	in, keyboard := io.Pipe()
	defer keyboard.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	exited := start(ctx, in, io.Discard, "put", "m", "k", "-a", silentAddr(t))
	_, err := io.WriteString(keyboard, "half a val")
	require.NoError(t, err)
	interrupt()
	requireExit(t, exitInterrupted, exited)
}

func TestTimeoutBoundsTheWaitForASilentMember(t *testing.T) {
	t.Parallel()
	addr := silentAddr(t)
	for _, args := range [][]string{{"size", "m"}, {"status"}, {"bench"}} {
		requireExit(t, exitUnreachable, start(t.Context(), nil, io.Discard, append(args, "-a", addr, "--admin", addr, "--timeout", "50ms")...))
	}
}

func TestWatchTellsOfALostConnection(t *testing.T) {
	t.Parallel()
	member, out := wiretest.Start(t), wiretest.NewLog(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	exited := start(ctx, nil, out, "watch", "m", "-a", member.Addr())
	out.Await(t, "watching m")
	member.Crash()
	out.Await(t, "cannot reach the cluster")
	interrupt()
	require.NotEqual(t, exitFailed, <-exited)
}
