package affinity

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"
)

const childVariable = "AFFINITY_TEST_CHILD"

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) != "" {
		startFromMainThread()
		return
	}
	goleak.VerifyTestMain(m)
}

// threadState is what /proc says of a thread.
type threadState struct{ name, cpus string }

func readThreads() map[int]threadState {
	entries, err := os.ReadDir("/proc/self/task")
	if err != nil {
		panic(err)
	}
	threads := map[int]threadState{}
	for _, entry := range entries {
		status, err := os.ReadFile("/proc/self/task/" + entry.Name() + "/status")
		if err != nil {
			continue // it has just exited
		}
		field := func(name string) string {
			_, rest, _ := strings.Cut(string(status), name+":\t")
			value, _, _ := strings.Cut(rest, "\n")
			return value
		}
		id, _ := strconv.Atoi(entry.Name())
		threads[id] = threadState{field("Name"), field("Cpus_allowed_list")}
	}
	return threads
}

func mustAllowed(t *testing.T) Set {
	allowed, err := Allowed()
	require.NoError(t, err)
	return allowed
}

func lastAllowed(t *testing.T) Set {
	cpus := mustAllowed(t).CPUs()
	return NewSet(cpus[len(cpus)-1])
}

func TestThreadIsNamedAndPinnedWhenGoReturns(t *testing.T) {
	for _, tc := range []struct {
		name string
		cpus Set
		want threadState
	}{
		{"pinned", lastAllowed(t), threadState{"pinned", lastAllowed(t).String()}},
		{"unpinned", Set{}, threadState{"unpinned", mustAllowed(t).String()}},
		{"a-name-longer-than-15", mustAllowed(t), threadState{"a-name-longer-t", mustAllowed(t).String()}},
	} {
		ranOn := make(chan int)
		thread, err := Go(tc.name, tc.cpus, func() { ranOn <- unix.Gettid() })
		require.NoError(t, err)
		assert.Equal(t, tc.want, readThreads()[thread.ID()])
		assert.Equal(t, thread.ID(), <-ranOn)
		thread.Wait()
	}
}

func TestWaitOutlastsTheThread(t *testing.T) {
	for range 100 {
		for _, run := range []func(){func() {}, runtime.Goexit} {
			thread, err := Go("brief", Set{}, run)
			require.NoError(t, err)
			thread.Wait()
			require.NoDirExists(t, fmt.Sprint("/proc/self/task/", thread.ID()))
			thread.Wait()
		}
	}
}

func TestPinnedThreadSeesTheProcessMask(t *testing.T) {
	allowed, cores := mustAllowed(t), Cores()
	thread, err := Go("asker", lastAllowed(t), func() {
		got, err := Allowed()
		assert.NoError(t, err)
		assert.Equal(t, allowed, got)
		assert.Equal(t, cores, Cores())
	})
	require.NoError(t, err)
	thread.Wait()
}

func TestFailedStartRunsNothingAndLeavesNothing(t *testing.T) {
	run := func() { t.Error("ran") }
	_, err := Go("refused", NewSet(append(lastAllowed(t).CPUs(), maxCPU)...), run)
	assert.ErrorContains(t, err, "may not use CPU 8191; it may use "+mustAllowed(t).String())
	for _, state := range readThreads() {
		assert.NotEqual(t, "refused", state.name)
	}
	_, err = Go("a\x00b", Set{}, run)
	assert.ErrorContains(t, err, "NUL")
}

func TestNoOtherThreadInheritsMaskOrName(t *testing.T) {
	before := readThreads()
	ordinary := before[unix.Getpid()]

	// Each goroutine keeps a thread, so the runtime has to make new ones, and it is
	// the pinned thread that needs them: when it starts a goroutine, blocks or exits.
	var holders sync.WaitGroup
	release := make(chan struct{})
	defer holders.Wait()
	defer close(release)
	var nested *Thread
	thread, err := Go("spawner", lastAllowed(t), func() {
		for range len(before) + 16 {
			locked := make(chan struct{})
			holders.Go(func() {
				runtime.LockOSThread()
				defer runtime.UnlockOSThread()
				close(locked)
				<-release
			})
			_ = unix.Nanosleep(&unix.Timespec{Nsec: 200_000}, nil)
			<-locked
		}
		var err error
		nested, err = Go("nested", Set{}, func() { <-release })
		assert.NoError(t, err)
	})
	require.NoError(t, err)
	thread.Wait()

	after := readThreads()
	assert.Greater(t, len(after), len(before))
	assert.Equal(t, threadState{"nested", ordinary.cpus}, after[nested.ID()])
	delete(after, nested.ID())
	for id, state := range after {
		assert.Equal(t, ordinary, state, "thread %d", id)
	}
	t.Cleanup(nested.Wait)
}

// startFromMainThread is the child of TestMainThreadIsSpared. With one P, a
// goroutine started just before its parent blocks runs on the parent's thread.
func startFromMainThread() {
	before := readThreads()[unix.Getpid()]
	allowed, _ := Allowed()
	onMain := unix.Gettid() == unix.Getpid()
	thread, err := Go("child", NewSet(allowed.CPUs()[0]), func() {
		if unix.Gettid() == unix.Getpid() || readThreads()[unix.Getpid()] != before {
			os.Exit(1)
		}
	})
	if err != nil {
		panic(err)
	}
	thread.Wait()
	fmt.Print(onMain)
}

func TestMainThreadIsSpared(t *testing.T) {
	self, err := os.Executable()
	require.NoError(t, err)
	for range 50 { // until the child was on its main thread when it called Go
		child := exec.CommandContext(t.Context(), self)
		child.Env = append(os.Environ(), childVariable+"=1", "GOMAXPROCS=1", "GORACE=atexit_sleep_ms=0")
		out, err := child.Output()
		require.NoError(t, err, "the main thread was taken")
		if string(out) == "true" {
			return
		}
	}
	t.Fatal("the child never ran on its main thread")
}
