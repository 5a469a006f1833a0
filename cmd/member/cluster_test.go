package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func (b binary) testSignalHandsOver(t *testing.T) {
	args := []string{"--bind", wiretest.Host(), "-Dhz.map.default.backup-count=0", "-Dhazelcast.partition.count=23"}
	first := b.start(t, args...)
	args = append(args, "--join", first.AwaitAddr())
	lite := b.start(t, append(args, "--lite")...)
	load := wiretest.NewLoad(t, lite.AwaitAddr(), wiretest.Workload{Conns: 1, Depth: 100, Keys: 500, ValueBytes: 100})
	require.NoError(t, load.Fill())
	first.Log.Await(t, "has joined", "lite=true")
	b.start(t, args...).AwaitAddr()

	require.NoError(t, first.Signal(syscall.SIGTERM))
	require.Zero(t, first.ExitCode())
	require.NoError(t, load.Get(2000))
	lite.Log.Await(t, "a member has left", first.AwaitAddr())
}

func (b binary) testMismatch(t *testing.T) {
	host := wiretest.Host()
	p := b.start(t, "--bind", host, "--join", b.start(t, "--bind", host).AwaitAddr(), "-Dhz.cluster-name=orchard")
	require.Equal(t, 1, p.ExitCode())
	require.NotEmpty(t, p.Log.Find("cluster name", `"dev"`, `"orchard"`))
}

func (b binary) testResponseThreads(t *testing.T) {
	cpu := strconv.Itoa(allowedCPUs(t).CPUs()[0])
	for property, want := range map[string]int{"count=0": 0, "count=3": 3, "affinity=" + cpu: 1} {
		p := b.start(t, "-Dhazelcast.operation.response.thread."+property)
		p.AwaitAddr()
		require.Equal(t, want, strings.Count(p.Log.String(), "cob-resp-"), property)
		if want == 1 {
			require.Equal(t, cpu, wiretest.Threads(t, p.Pid)["cob-resp-0"])
		}
	}
}

// binaryVariable passes the command's path to a test that runs in namespaces of its own.
const binaryVariable = "COBNUT_TEST_MEMBER"

// testInOwnNetwork runs TestDefaultPort where port 5701, every interface and the
// hosts file are its own.
func (b binary) testInOwnNetwork(t *testing.T) {
	const setUp = `ip link set lo up && ip addr add 192.0.2.1/24 dev lo && ip addr add 192.0.2.2/24 dev lo && mount --bind "$0" /etc/hosts && exec "$@"`
	hosts := filepath.Join(t.TempDir(), "hosts")
	require.NoError(t, os.WriteFile(hosts, []byte("192.0.2.1 grid\n192.0.2.2 grid\n"), 0o600))
	inside := func(command ...string) *exec.Cmd {
		return exec.Command("unshare", append([]string{"--map-root-user", "--net", "--mount", "sh", "-c", setUp, hosts}, command...)...)
	}
	if output, err := inside("true").CombinedOutput(); err != nil {
		t.Skipf("needs user namespaces, unshare, mount and ip: %v: %s", err, output)
	}
	cmd := inside(os.Args[0], "-test.run=^TestDefaultPort$", "-test.v")
	cmd.Env = append(os.Environ(), binaryVariable+"="+string(b), "GODEBUG=netdns=go")
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Contains(t, string(output), "--- PASS: TestDefaultPort ")
}

func TestDefaultPort(t *testing.T) {
	path := os.Getenv(binaryVariable)
	if path == "" {
		t.Skip("TestCommand runs it in a network of its own")
	}
	expect := func(t *testing.T, addr string, members int, args ...string) {
		t.Helper()
		p := wiretest.StartProcess(t, exec.Command(path, args...))
		require.Equal(t, addr, p.AwaitAddr())
		require.NotEmpty(t, p.Log.Find("the member is ready", "members="+strconv.Itoa(members)))
	}
	t.Run("taken port", func(t *testing.T) {
		expect(t, "127.0.0.1:5701", 1)
		expect(t, "127.0.0.1:5702", 2)
		expect(t, "127.0.0.1:5703", 3, "--join", "127.0.0.1:5701")
		expect(t, "127.0.0.1:5704", 1, "-Dhz.cluster-name=other")
		expect(t, "127.0.0.1:5705", 1, "--port", "5701")
	})
	t.Run("every address of a name", func(t *testing.T) {
		expect(t, "192.0.2.2:5701", 1, "--bind", "192.0.2.2", "--join", "grid")
		expect(t, "192.0.2.1:5701", 2, "--bind", "192.0.2.1", "--join", "grid")
	})
	t.Run("a list that names another host", func(t *testing.T) {
		expect(t, "192.0.2.1:5701", 1, "--join", "grid")
		expect(t, "192.0.2.1:5702", 2, "--join", "grid")
		wiretest.Connect(t, "192.0.2.2:5701").Ping()
	})
}
