package wiretest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
)

// Process is a child process. It does not outlive its test, even one that crashes.
type Process struct {
	*os.Process
	// Log holds its standard output and standard error.
	Log *Log

	tb     testing.TB
	cmd    *exec.Cmd
	exited chan struct{}
}

// BuildMember builds cmd/member and returns the binary's path.
func BuildMember(tb testing.TB) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "member")
	output, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "github.com/cobnut-grid/cobnut/cmd/member").CombinedOutput()
	require.NoError(tb, err, "%s", output)
	return path
}

// StartProcess starts cmd, confined to cpus if any are given.
func StartProcess(tb testing.TB, cmd *exec.Cmd, cpus ...int) *Process {
	tb.Helper()
	p := &Process{Log: NewLog(tb), tb: tb, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = p.Log, p.Log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	// The child inherits this thread's CPUs, and is killed if the thread ends.
	started := make(chan error, 1)
	_, err := affinity.Go("wiretest-parent", affinity.NewSet(cpus...), func() {
		defer close(p.exited)
		started <- cmd.Start()
		_ = cmd.Wait() // ExitCode tells
	})
	require.NoError(tb, err)
	require.NoError(tb, <-started)
	p.Process = cmd.Process
	tb.Cleanup(func() {
		_ = p.Kill() // it may have exited
		<-p.exited
	})
	return p
}

// AwaitAddr waits for a member process to be ready, and returns the address that it logs.
func (p *Process) AwaitAddr() string {
	p.tb.Helper()
	_, rest, found := strings.Cut(p.Log.Await(p.tb, "the member is ready"), "address=")
	require.True(p.tb, found, "the member did not log its address")
	return strings.Fields(rest)[0]
}

// ExitCode waits for the process to end. It returns -1 if a signal ended it.
func (p *Process) ExitCode() int {
	p.tb.Helper()
	select {
	case <-p.exited:
	case <-time.After(Timeout):
		p.tb.Fatalf("%v is still running", p.cmd)
	}
	return p.cmd.ProcessState.ExitCode()
}

// CPUTime returns the user and system time that a process has used.
func CPUTime(tb testing.TB, pid int) time.Duration {
	tb.Helper()
	const schedulerClock = 2 // as clock_getcpuclockid encodes it
	var used unix.Timespec
	require.NoError(tb, unix.ClockGettime(int32(^pid<<3|schedulerClock), &used))
	return time.Duration(used.Nano())
}

// MemoryBytes returns one of the sizes in a process's status, such as VmRSS.
func MemoryBytes(tb testing.TB, pid int, name string) int64 {
	tb.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(tb, err)
	kib, err := strconv.ParseInt(strings.TrimSuffix(statusField(status, name), " kB"), 10, 64)
	require.NoError(tb, err)
	return kib << 10
}

// Threads returns the CPU list of each of a process's member threads, by name.
func Threads(tb testing.TB, pid int) map[string]string {
	tb.Helper()
	paths, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	require.NoError(tb, err)
	threads := map[string]string{}
	for _, path := range paths {
		status, _ := os.ReadFile(path) // the thread may have exited
		if name := statusField(status, "Name"); strings.HasPrefix(name, "cob-") {
			threads[name] = statusField(status, "Cpus_allowed_list")
		}
	}
	return threads
}

func statusField(status []byte, name string) string {
	for line := range strings.Lines(string(status)) {
		if value, ok := strings.CutPrefix(line, name+":"); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// Occupy listens on a free port of loopback, until it is closed or the test ends.
func Occupy(tb testing.TB) (_ net.Listener, port int) {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(tb, err)
	tb.Cleanup(func() { listener.Close() })
	return listener, listener.Addr().(*net.TCPAddr).Port
}
