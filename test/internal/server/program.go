package server

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

// Program is a server that is ready to be started, any number of times.
type Program struct {
	name string
	// command takes the properties as -Dname=value arguments. A member that
	// starts a cluster is given its own address to join.
	command       func(port int, join string, properties []string) *exec.Cmd
	cleanExitCode int // after SIGTERM
}

// Cobnut builds cmd/member. The binary lasts until t ends.
func Cobnut(t testing.TB) Program {
	t.Helper()
	return cobnutAt("Cobnut", repo.Build(t, "cmd/member"))
}

// Custom is Cobnut with the processors and tasks of test/internal/custom.
func Custom(t testing.TB) Program {
	t.Helper()
	return cobnutAt("Cobnut", repo.Build(t, "test/internal/custom"))
}

// Released is cmd/member as it was at commit.
func Released(t testing.TB, commit string) Program {
	t.Helper()
	return cobnutAt(fmt.Sprintf("Cobnut %.7s", commit), repo.BuildAt(t, commit, "cmd/member"))
}

func cobnutAt(name, binary string) Program {
	return Program{
		name: name,
		command: func(port int, join string, properties []string) *exec.Cmd {
			args := []string{"--bind", host, "--port", strconv.Itoa(port), "--join", join}
			return exec.Command(binary, append(args, properties...)...)
		},
	}
}

// Hazelcast is the real thing, from the jar that also holds the Java client.
func Hazelcast(t testing.TB) Program {
	t.Helper()
	jar := repo.Installed(t, "java/lib/hazelcast.jar")
	config := filepath.Join(repo.Root(t), "test", "internal", "server", "hazelcast.yaml")

	return Program{
		name: "Hazelcast",
		command: func(port int, join string, properties []string) *exec.Cmd {
			args := append([]string{
				"-Xmx2g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", // to start quickly
				"-Dhazelcast.config=" + config, "-Dport=" + strconv.Itoa(port), "-Djoin=" + join,
			}, properties...)
			return exec.Command("java", append(args, "-cp", jar, "com.hazelcast.core.server.HazelcastMemberStarter")...)
		},
		cleanExitCode: 128 + int(syscall.SIGTERM),
	}
}
