package netio

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
)

// setProcs sets GOMAXPROCS until the test ends. Call it before starting an engine.
func setProcs(t testing.TB, procs int) {
	before := runtime.GOMAXPROCS(procs)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// ampleProcs leaves a P to spare for each of up to nine loops.
func ampleProcs() int { return affinity.Cores() + 9 }

// bothWaits runs test with loops that park in the runtime, as they do with the
// default GOMAXPROCS, and with loops that block in the kernel.
func bothWaits(t *testing.T, test func(*testing.T)) {
	t.Run("scarce Ps", func(t *testing.T) { setProcs(t, 2); test(t) })
	t.Run("ample Ps", func(t *testing.T) { setProcs(t, ampleProcs()); test(t) })
}

// loopsIn counts the loops whose goroutine is in the given state.
func loopsIn(state string) (count int) {
	dump := make([]byte, 1<<20)
	for stack := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
		header, _, _ := strings.Cut(stack, "\n")
		if strings.Contains(stack, "netio.(*loop).run(") && strings.Contains(header, "["+state) {
			count++
		}
	}
	return count
}

// A goroutine in a system call keeps its P until the runtime takes it back.
func TestIdleLoopsSitInSystemCallsOnlyWithPsToSpare(t *testing.T) {
	_, pinned := allowedCPU(t)
	for state, procs := range map[string]int{"IO wait": 2, "syscall": ampleProcs()} {
		t.Run(state, func(t *testing.T) {
			setProcs(t, procs)
			s := serve(t, Config{WriteAffinity: pinned}, echo)
			client, _ := s.connect()
			roundTrip(t, client)
			eventually(t, func() bool { return loopsIn(state) == len(s.loops) })
		})
	}
}

// Each limit makes Start fail at another of its descriptors, until one is enough.
func TestStartWithoutDescriptorsLeavesNothing(t *testing.T) {
	bothWaits(t, func(t *testing.T) {
		serve(t, Config{}, echo).Stop(ended()) // opens the runtime's own poller
		var limit unix.Rlimit
		require.NoError(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
		before := descriptors(t)
		for allowed := uint64(0); ; allowed++ {
			require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: allowed, Max: limit.Max}))
			e, err := Start(Config{ReadLoops: 1, WriteLoops: 1})
			require.NoError(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &limit))
			if err == nil {
				e.Stop(ended())
				assert.Equal(t, before, descriptors(t))
				return
			}
			require.ErrorIs(t, err, unix.EMFILE)
			require.Equal(t, before, descriptors(t), "with a limit of %d", allowed)
		}
	})
}

// Each ring comes just as the loop has run dry, and nothing else would wake it.
func TestNoLostWakeUp(t *testing.T) {
	bothWaits(t, func(t *testing.T) {
		visited := make(chan struct{}, 1)
		l := &loop{name: "test"}
		require.NoError(t, l.start(nil, func(*Conn) { visited <- struct{}{} }, procsAreScarce(1)))
		defer l.stop()
		for range 3000 {
			l.post(nil)
			await(t, visited)
		}
	})
}
