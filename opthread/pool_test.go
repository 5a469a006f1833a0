package opthread

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/partition"
)

// threadStatus returns a field of the calling thread's status in /proc.
func threadStatus(field string) string {
	status, _ := os.ReadFile("/proc/thread-self/status")
	_, rest, _ := strings.Cut("\n"+string(status), "\n"+field+":\t")
	value, _, _ := strings.Cut(rest, "\n")
	return value
}

func TestDefaultCounts(t *testing.T) {
	counts := func(c Config) [3]int {
		return [3]int{c.PartitionThreads, c.GenericThreads, c.PriorityGenericThreads}
	}
	assert.Equal(t, [3]int{2, 2, 1}, counts(Config{}.withDefaults(1)))
	assert.Equal(t, [3]int{32, 16, 1}, counts(Config{}.withDefaults(32)))
	cfg := Config{PartitionThreads: 5, GenericThreads: 1, PriorityGenericThreads: 3}
	assert.Equal(t, [3]int{5, 1, 3}, counts(cfg.withDefaults(32)))
	cfg.Affinity = lastCPU(t)
	assert.Equal(t, [3]int{1, 1, 3}, counts(cfg.withDefaults(32)))
}

func TestBadConfigIsNamed(t *testing.T) {
	for want, cfg := range map[string]Config{
		"PartitionCount is 0":          {},
		"PartitionThreads is -1":       {PartitionCount: 1, PartitionThreads: -1},
		"GenericThreads is 20000":      {PartitionCount: 1, GenericThreads: 20000},
		"PriorityGenericThreads is -2": {PartitionCount: 1, PriorityGenericThreads: -2},
		"QueueCapacity is -1":          {PartitionCount: 1, QueueCapacity: -1},
		"unknown idle strategy":        {PartitionCount: 1, Idle: Spin + 1},
	} {
		_, err := Start(cfg, hooks{}.forThread)
		assert.ErrorContains(t, err, want)
	}
}

func TestThreadsAreNamedPinnedAndOwnTheirPartitions(t *testing.T) {
	cpu := lastCPU(t)[0]
	var given []ThreadInfo
	pool, err := Start(Config{PartitionCount: 7, GenericThreads: 2, Affinity: affinity.List{cpu, cpu, cpu}},
		func(info ThreadInfo) Worker[task] {
			given = append(given, info)
			return hooks{}
		})
	require.NoError(t, err)
	defer pool.Stop()

	want := []ThreadInfo{
		{PartitionThread, "cob-part-0", cpu},
		{PartitionThread, "cob-part-1", cpu},
		{PartitionThread, "cob-part-2", cpu},
		{Kind: GenericThread, Name: "cob-generic-0"},
		{Kind: GenericThread, Name: "cob-generic-1"},
		{Kind: GenericThread, Name: "cob-generic-2"},
	}
	assert.Equal(t, want, pool.Threads())
	assert.Equal(t, want, given)

	where := make(chan string, 1)
	for p := range partition.ID(7) {
		require.NoError(t, pool.Submit(p, func() { where <- threadStatus("Name") + " " + threadStatus("Cpus_allowed_list") }))
		assert.Equal(t, fmt.Sprintf("cob-part-%d %d", p%3, cpu.CPUs()[0]), receive(t, where))
	}
}

// TestMain finds the first thread if it is left running.
func TestFailedPinStopsEverything(t *testing.T) {
	cfg := Config{PartitionCount: 1, Affinity: append(lastCPU(t), affinity.NewSet(4000))}
	_, err := Start(cfg, hooks{}.forThread)
	assert.ErrorContains(t, err, "cob-part-1")
	assert.ErrorContains(t, err, "4000")
}

func TestStopRunsWhatWasAcceptedAndEndsTheThreads(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 1, CallerRuns: true})
	awaitParked(t, pool)
	tid := 0
	require.NoError(t, pool.NewSubmitter().Submit(0, func() { tid = unix.Gettid() })) // and no Wake
	pool.Stop()
	pool.Stop()

	require.NotZero(t, tid)
	assert.NoDirExists(t, fmt.Sprintf("/proc/self/task/%d", tid))
	for name, submit := range queues(pool) {
		assert.ErrorIs(t, submit(func() {}), ErrStopped, name)
	}
	assert.False(t, pool.TryEnter(0))
}

func TestEveryStopWaitsForACallerInside(t *testing.T) {
	pool := startPool(t, Config{PartitionCount: 2, CallerRuns: true})
	require.True(t, pool.TryEnter(1))
	var left atomic.Bool
	stoppedAfterLeave := make(chan bool)
	for range 2 {
		go func() {
			pool.Stop()
			stoppedAfterLeave <- left.Load()
		}()
	}
	eventually(t, pool.closed.Load)
	pool.running.Wait()
	assert.False(t, pool.TryEnter(0))

	left.Store(true)
	pool.Leave(1)
	assert.True(t, receive(t, stoppedAfterLeave))
	assert.True(t, receive(t, stoppedAfterLeave))
}

func TestStopRacingWithSubmittersLosesNothing(t *testing.T) {
	forEachParkMode(t, func(t *testing.T, mode parkMode) {
		for round := range int64(60) {
			pool := startWith(t, Config{PartitionCount: 1, CallerRuns: true, QueueCapacity: 4}, mode, hooks{})
			var accepted, ran atomic.Int64
			underWay := make(chan struct{})
			op := func() {
				if ran.Add(1) == round+1 {
					close(underWay)
				}
			}
			var wg sync.WaitGroup
			for _, submit := range queues(pool) {
				wg.Go(func() {
					for untilRoom(func() error { return submit(op) }) == nil {
						accepted.Add(1)
					}
				})
			}
			receive(t, underWay)
			pool.Stop()
			ranAtStop := ran.Load()
			wg.Wait()
			require.Equal(t, accepted.Load(), ranAtStop)
		}
	})
}
