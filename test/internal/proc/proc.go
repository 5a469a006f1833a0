// Package proc runs child processes that cannot outlive their test.
//
// A Process is safe for concurrent use. Its output goes to a file, whose end is
// shown if the test fails.
package proc

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const shownLogBytes = 16 << 10

// Process is a started child.
type Process struct {
	name    string
	cmd     *exec.Cmd
	logPath string
	exited  chan struct{} // closed once cmd.ProcessState is set
}

// Start starts cmd, and kills it when t ends or the test binary dies. Its
// standard error goes to the log, as does its standard output unless cmd
// already directs that elsewhere.
func Start(t testing.TB, name string, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{name: name, cmd: cmd, logPath: filepath.Join(t.TempDir(), "log"), exited: make(chan struct{})}
	log, err := os.Create(p.logPath)
	require.NoError(t, err)
	defer log.Close()
	cmd.Stderr = log
	if cmd.Stdout == nil {
		cmd.Stdout = log
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}

	started := make(chan error)
	go p.run(started)
	require.NoError(t, <-started, "starting %s", name)

	t.Cleanup(func() {
		p.Signal(t, syscall.SIGKILL)
		<-p.exited
		if t.Failed() {
			text := p.Log(t)
			t.Logf("log of %s (%v):\n%s", name, cmd.ProcessState, text[max(0, len(text)-shownLogBytes):])
		}
	})
	return p
}

// run holds its thread for the child's whole life, because the kernel sends
// Pdeathsig when the thread that forked ends, not the process.
func (p *Process) run(started chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := p.cmd.Start()
	started <- err
	if err == nil {
		_ = p.cmd.Wait() // the outcome is in ProcessState
		close(p.exited)
	}
}

// Signal sends sig to the process, unless it has already exited.
func (p *Process) Signal(t testing.TB, sig syscall.Signal) {
	t.Helper()
	if err := p.cmd.Process.Signal(sig); !errors.Is(err, os.ErrProcessDone) {
		require.NoError(t, err, "sending %v to %s", sig, p.name)
	}
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Wait returns the exit code, which is -1 if a signal ended the process.
func (p *Process) Wait(timeout time.Duration) (int, error) {
	select {
	case <-p.exited:
		return p.cmd.ProcessState.ExitCode(), nil
	case <-time.After(timeout):
		return 0, fmt.Errorf("%s is still running after %v", p.name, timeout)
	}
}

// Log returns what the process has written so far.
func (p *Process) Log(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile(p.logPath)
	require.NoError(t, err)
	return string(text)
}
