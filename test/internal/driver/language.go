package driver

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

// Language names one of the official clients.
type Language string

// The official clients.
const (
	Java   Language = "java"
	Python Language = "python"
	Node   Language = "node"
	Go     Language = "go"
)

// Languages returns all four.
func Languages() []Language { return []Language{Python, Java, Node, Go} }

// HasAwareKeys reports whether the client has partition-aware keys.
func (l Language) HasAwareKeys() bool { return l != Go }

// HasAsync reports whether one thread can have several calls in flight.
func (l Language) HasAsync() bool { return l != Go }

// HasTopics reports whether the client has plain topics. Node's are all reliable.
func (l Language) HasTopics() bool { return l != Node }

// HasExecutors reports whether the client can submit tasks.
func (l Language) HasExecutors() bool { return l == Java || l == Python }

// HasIteration reports whether the client can walk a map with a cursor.
func (l Language) HasIteration() bool { return l == Java }

func (l Language) command(t testing.TB) *exec.Cmd {
	t.Helper()
	dir := repo.Installed(t, string(l))
	switch l {
	case Java:
		// On two cores the common pool has one thread, and Java then starts a
		// new thread for each async callback.
		return exec.Command("java", "-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1",
			"-Djava.util.concurrent.ForkJoinPool.common.parallelism=2",
			"-cp", filepath.Join(dir, "classes")+":"+filepath.Join(dir, "lib", "*"), "Driver")
	case Python:
		return exec.Command(filepath.Join(dir, "bin", "python"), "-B",
			filepath.Join(repo.Root(t), "test", "drivers", "python", "driver.py"))
	case Node:
		return exec.Command("node", filepath.Join(dir, "driver.js"))
	case Go:
		return exec.Command(filepath.Join(dir, "driver"))
	}
	t.Fatalf("unknown language %q", l)
	return nil
}
