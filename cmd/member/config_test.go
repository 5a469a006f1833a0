package main_test

import (
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// in prepares the command in a directory whose hazelcast.yaml holds text.
func (b binary) in(t *testing.T, text string, args ...string) *exec.Cmd {
	cmd := exec.Command(string(b), args...)
	cmd.Dir = t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "hazelcast.yaml"), []byte(text), 0o600))
	return cmd
}

func (b binary) testCheck(t *testing.T) {
	cmd := b.in(t, `hazelcast:
  cluster-name: file
  network: {port: 1}
  map: {"a\e[2J": {backup-count: 2}}
  jet: {enabled: true}
  properties: {cobnut.security.member.secret: walnut}`, "check", "--port", "3", "--admin", "off")
	cmd.Env = []string{"HZ_CLUSTERNAME=env", "HZ_NETWORK_PORT_PORT=2"}
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, line := range []string{
		`hz.cluster-name +env +\$HZ_CLUSTERNAME`,
		`hz.network.port.port +3 +command line`,
		`cobnut.admin.address +off +command line`,
		`"hz.map.a\\x1b\[2J.backup-count" +2 +hazelcast.yaml:4`,
		`cobnut.security.member.secret +\(hidden\) +hazelcast.yaml:6`,
		`hazelcast.partition.count +271 +default`,
		`warning: .*: jet`,
	} {
		require.Regexp(t, "(?m)^"+line+"$", string(out))
	}
	require.NotContains(t, string(out), "walnut")
}

func (b binary) testBadFile(t *testing.T) {
	for _, args := range [][]string{{"check"}, {"--port", "0", "-c", "hazelcast.yaml"}} {
		p := wiretest.StartProcess(t, b.in(t, "hazelcast:\n  persistence: {enabled: true}", args...))
		require.Equal(t, 2, p.ExitCode())
		require.NotEmpty(t, p.Log.Find("hazelcast.yaml:2", "persistence"))
	}
}

func (b binary) testAsAService(t *testing.T) {
	socket := &net.UnixAddr{Net: "unixgram", Name: filepath.Join(t.TempDir(), "n")}
	systemd, err := net.ListenUnixgram(socket.Net, socket)
	require.NoError(t, err)
	defer systemd.Close()
	require.NoError(t, systemd.SetReadDeadline(time.Now().Add(time.Minute)))
	next := func() string {
		state := make([]byte, 100)
		n, err := systemd.Read(state)
		require.NoError(t, err)
		return string(state[:n])
	}
	cmd := b.in(t, "cluster-name: shop\nproperties: {cobnut.log.format: json}", "--port", "0", "--admin", "off")
	cmd.Env = []string{"NOTIFY_SOCKET=" + socket.Name}
	p := wiretest.StartProcess(t, cmd)

	require.Equal(t, "READY=1", next())
	p.Log.Await(t, "the member is ready")
	var ready struct{ Address, Cluster string }
	require.NoError(t, json.Unmarshal([]byte(p.Log.Find("the member is ready")), &ready))
	require.Equal(t, "shop", ready.Cluster)
	require.NoError(t, p.Signal(syscall.SIGTERM))
	require.Equal(t, "STOPPING=1", next())
	require.Zero(t, p.ExitCode())

	cmd = b.in(t, "jet: {}\nproperties: {cobnut.log.level: warn}", "--port", "0", "--admin", "off")
	cmd.Env = []string{"NOTIFY_SOCKET=" + socket.Name}
	p = wiretest.StartProcess(t, cmd)
	require.Equal(t, "READY=1", next())
	require.NoError(t, p.Signal(syscall.SIGTERM))
	require.Zero(t, p.ExitCode())
	require.NotEmpty(t, p.Log.Find("level=WARN", "jet"))
	require.Empty(t, p.Log.Find("level=INFO"))
}

func (b binary) testTopologyFlagsAreAccepted(t *testing.T) {
	out, err := exec.Command(string(b), "topology").Output()
	require.NoError(t, err)
	require.Contains(t, string(out), "\nNode ")
	for _, section := range strings.Split(string(out), "\nNode ")[1:] {
		flags := regexp.MustCompile(`-D\S+`).FindAllString(section, -1)
		require.NoError(t, exec.Command(string(b), append([]string{"check"}, flags...)...).Run(), flags)
	}
}
