package main_test

import (
	"bufio"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// binary is the path of the built command.
type binary string

// start runs it on any free port, unless args name one.
func (b binary) start(t *testing.T, args ...string) *wiretest.Process {
	t.Helper()
	return wiretest.StartProcess(t, exec.Command(string(b), append([]string{"--port", "0"}, args...)...))
}

func TestCommand(t *testing.T) {
	member := binary(wiretest.BuildMember(t))
	t.Run("version", member.testVersion)
	t.Run("help", member.testHelp)
	t.Run("bad command line", member.testBadCommandLine)
	t.Run("flags and properties", member.testFlagsAndProperties)
	t.Run("foreign property", member.testForeignProperty)
	t.Run("taken port", member.testTakenPort)
	t.Run("threads", member.testThreads)
	t.Run("signals", member.testSignals)
	t.Run("crash", member.testCrash)
	t.Run("log reader gone", member.testLogReaderGone)
	t.Run("log reader stalled", member.testLogReaderStalled)
	t.Run("signal hands over", member.testSignalHandsOver)
	t.Run("mismatch", member.testMismatch)
	t.Run("response threads", member.testResponseThreads)
	t.Run("check", member.testCheck)
	t.Run("bad file", member.testBadFile)
	t.Run("as a service", member.testAsAService)
	t.Run("topology", member.testTopologyFlagsAreAccepted)
	t.Run("own network", member.testInOwnNetwork)
}

func (b binary) testVersion(t *testing.T) {
	p := b.start(t, "--version")
	require.Zero(t, p.ExitCode())
	require.NotEmpty(t, p.Log.Find("member version", runtime.GOOS+"/"+runtime.GOARCH))
}

func (b binary) testHelp(t *testing.T) {
	p := b.start(t, "--help")
	require.Zero(t, p.ExitCode())
	for _, line := range [][]string{{"--bind", "127.0.0.1"}, {"--port", "5701"}, {"-Dname=value"}, {"--version"}} {
		require.NotEmpty(t, p.Log.Find(line...), line)
	}
}

func (b binary) testBadCommandLine(t *testing.T) {
	for arg, mentions := range map[string][]string{
		"--prot=1":                       {"--prot"},
		"--port=65536":                   {"--port", "65536"},
		"stray":                          {"stray"},
		"-Dhazelcast.partition.count":    {"hazelcast.partition.count", "no value"},
		"-Dhazelcast.partition.count=no": {"hazelcast.partition.count", `"no"`},
		"-Dhazelcast.partiton.count=7":   {"hazelcast.partiton.count", "hazelcast.partition.count"},
		"-Dhazelcast.operation.thread.affinity=1023": {"1023", allowedCPUs(t).String()},
	} {
		p := b.start(t, arg)
		require.Equal(t, 2, p.ExitCode(), arg)
		require.NotEmpty(t, p.Log.Find(mentions...), arg)
	}
}

func (b binary) testFlagsAndProperties(t *testing.T) {
	// The flag --port 0 must win over the property, or the member cannot start.
	_, taken := wiretest.Occupy(t)
	b.start(t, fmt.Sprint("-Dhz.network.port.port=", taken), "-Dhz.network.port.auto-increment=false").AwaitAddr()

	addr := b.start(t, "--bind", "127.0.0.2", "-Dhz.cluster-name=a=b,c", "-D", "hazelcast.partition.count=7").AwaitAddr()
	require.Equal(t, "127.0.0.2", netip.MustParseAddrPort(addr).Addr().String())
	c := wiretest.Dial(t, addr)
	c.Authenticate(wiretest.Hello("a=b,c"))
	require.Zero(t, c.Welcome.Status)
	require.EqualValues(t, 7, c.Welcome.PartitionCount)
}

func (b binary) testForeignProperty(t *testing.T) {
	p := b.start(t, "-Dhazelcast.phone.home.enabled=false")
	p.AwaitAddr()
	require.NotEmpty(t, p.Log.Find("WARN", "hazelcast.phone.home.enabled"))
}

func (b binary) testTakenPort(t *testing.T) {
	_, taken := wiretest.Occupy(t)
	port := strconv.Itoa(taken)

	addr := netip.MustParseAddrPort(b.start(t, "--port", port).AwaitAddr())
	require.Equal(t, "127.0.0.1", addr.Addr().String())
	require.Greater(t, int(addr.Port()), taken)
	require.Less(t, int(addr.Port()), taken+100)
	wiretest.Connect(t, addr.String()).Ping()

	p := b.start(t, "--port", port, "-Dhz.network.port.auto-increment=false")
	require.Equal(t, 1, p.ExitCode())
	require.NotEmpty(t, p.Log.Find(port, "in use"))
}

func (b binary) testThreads(t *testing.T) {
	allowed := allowedCPUs(t)
	first, last := strconv.Itoa(allowed.CPUs()[0]), strconv.Itoa(allowed.CPUs()[allowed.Len()-1])
	p := b.start(t,
		"-Dhazelcast.operation.thread.count=4", // the affinity overrides it
		"-Dhazelcast.operation.thread.affinity="+last,
		"-Dhazelcast.io.input.thread.affinity="+first,
		"-Dhazelcast.io.output.thread.count=2",
	)
	p.AwaitAddr()
	threads := wiretest.Threads(t, p.Pid)
	for name, cpus := range map[string]string{"cob-part-0": last, "cob-read-0": first} {
		require.NotEmpty(t, p.Log.Find("name="+name, "cpus="+cpus), name)
		require.Equal(t, cpus, threads[name], name)
	}
	require.NotEmpty(t, p.Log.Find("unpinned", "cob-generic-0", "cob-accept", "cob-write-1", allowed.String()))
	require.Equal(t, allowed.String(), threads["cob-generic-0"])
	require.NotEmpty(t, p.Log.Find("caller_runs=false"))
	for _, name := range []string{"cob-part-1", "cob-read-1", "cob-write-2"} {
		require.Empty(t, p.Log.Find(name))
		require.NotContains(t, threads, name)
	}
}

func (b binary) testSignals(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		p := b.start(t)
		c := wiretest.Connect(t, p.AwaitAddr())
		require.NoError(t, p.Signal(signal))
		c.AwaitClose()
		require.Zero(t, p.ExitCode(), signal)
		require.NotEmpty(t, p.Log.Find("the member has stopped"))
		require.Empty(t, p.Log.Find("level=WARN")+p.Log.Find("level=ERROR"))
	}
}

func (b binary) testLogReaderGone(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	cmd := exec.Command("sh", "-c", `exec "$0" --port 0 2>&3`, string(b))
	cmd.ExtraFiles = []*os.File{writer}
	p := wiretest.StartProcess(t, cmd)
	require.NoError(t, writer.Close())
	go func() { _, _ = io.Copy(p.Log, reader) }() // until the reader is closed
	addr := p.AwaitAddr()
	require.NoError(t, reader.Close())

	stranger := wiretest.Dial(t, addr)
	stranger.Write(wiretest.FrameHeader(-1, 0)) // which the member logs
	stranger.AwaitClose()
	wiretest.Connect(t, addr).Ping()
	require.NoError(t, p.Signal(syscall.SIGTERM))
	require.Zero(t, p.ExitCode())
}

func (b binary) testLogReaderStalled(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	_, err = unix.FcntlInt(writer.Fd(), unix.F_SETPIPE_SZ, 4096)
	require.NoError(t, err)
	cmd := exec.Command("sh", "-c", `exec "$0" --port 0 -Dcobnut.log.level=debug 2>&3`, string(b))
	cmd.ExtraFiles = []*os.File{writer}
	p := wiretest.StartProcess(t, cmd)
	require.NoError(t, writer.Close())
	for lines := bufio.NewScanner(reader); p.Log.Find("the member is ready") == "" && lines.Scan(); {
		_, _ = fmt.Fprintln(p.Log, lines.Text())
	}
	addr := p.AwaitAddr()

	for range 200 { // each is logged
		client := wiretest.Connect(t, addr)
		client.Ping()
		require.NoError(t, client.Conn.Close())
	}
	require.NoError(t, p.Signal(syscall.SIGTERM))
	require.Zero(t, p.ExitCode())
}

func allowedCPUs(t *testing.T) affinity.Set {
	allowed, err := affinity.Allowed()
	require.NoError(t, err)
	return allowed
}
