package main_test

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// testCrash uses signals that the runtime treats as fatal errors. The shell
// allows core files.
func (b binary) testCrash(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGSEGV, syscall.SIGQUIT} {
		cmd := exec.Command("sh", "-c", `ulimit -c "$(ulimit -H -c)" && exec "$0" --port 0`, string(b))
		cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOTRACEBACK=")
		p := wiretest.StartProcess(t, cmd)
		p.AwaitAddr()
		require.NoError(t, p.Signal(signal))
		require.Equal(t, -1, p.ExitCode(), "a signal must end it")
		status := cmd.ProcessState.Sys().(syscall.WaitStatus)
		require.Equal(t, syscall.SIGABRT, status.Signal())
		require.False(t, status.CoreDump())
		require.NotEmpty(t, p.Log.Find("goroutine 1 "))
	}
}
