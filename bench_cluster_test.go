package cobnut_test

import (
	"context"
	"net/http"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// processCluster is member processes with their defaults, so with one synchronous backup.
type processCluster struct {
	binary, host string
	cpus         []int
	members      []*wiretest.Process
	addrs        []string
}

func newProcessCluster(binary string, cpus ...int) *processCluster {
	return &processCluster{binary: binary, host: wiretest.Host(), cpus: cpus}
}

// grow adds a member, and waits until it has its share.
func (c *processCluster) grow(b *testing.B) {
	args := []string{"--bind", c.host, "--port", "0"}
	for _, addr := range c.addrs {
		args = append(args, "--join", addr)
	}
	p := wiretest.StartProcess(b, exec.Command(c.binary, args...), c.cpus...)
	c.members, c.addrs = append(c.members, p), append(c.addrs, p.AwaitAddr())
	require.Eventually(b, func() bool {
		status, err := wiretest.Probe(http.MethodGet, c.addrs[len(c.addrs)-1], "/hazelcast/health/cluster-safe")
		return err == nil && status == http.StatusOK
	}, 4*wiretest.Timeout, 5*wiretest.Tick)
}

func (c *processCluster) cpuTime(b *testing.B) (sum time.Duration) {
	for _, p := range c.members {
		sum += wiretest.CPUTime(b, p.Pid)
	}
	return sum
}

// BenchmarkReplicatedSet alternates rounds of pipelined sets between a lone member
// and a pair, where each set goes to its key's owner and waits for the backup.
// The rate is per CPU second of all the members. The members share one CPU, and
// the load has the others.
func BenchmarkReplicatedSet(b *testing.B) {
	const round = 200_000
	binary := wiretest.BuildMember(b)
	serverCPU, loadCPUs := splitCPUs(b)
	var rounds []func()
	var used [2]time.Duration
	for i := range used {
		c := newProcessCluster(binary, serverCPU)
		for range i + 1 {
			c.grow(b)
		}
		load := wiretest.NewSmartLoad(b, c.addrs, pipelined(benchKeys))
		require.NoError(b, load.Fill())
		rounds = append(rounds, func() {
			before := c.cpuTime(b)
			require.NoError(b, load.Set(round))
			used[i] += c.cpuTime(b) - before
		})
	}
	confineSelf(b, loadCPUs)
	for b.Loop() {
		for _, run := range rounds {
			run()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(b.N*round)/used[0].Seconds(), "unreplicated-sets/cpu-s")
	b.ReportMetric(float64(b.N*round)/used[1].Seconds(), "replicated-sets/cpu-s")
	b.ReportMetric(float64(used[0])/float64(used[1]), "speed/unreplicated")
}

// BenchmarkSecondMemberJoins times a member from its launch until it owns half of
// a million entries and backs up the rest. Meanwhile one client of the first member
// sets and gets, a request at a time. Its worst wait stands beside the worst in as
// long a time afterwards, which shows the machine's own pauses.
func BenchmarkSecondMemberJoins(b *testing.B) {
	binary := wiretest.BuildMember(b)
	var took, cpu, worst, worstAtRest time.Duration
	for b.Loop() {
		c := newProcessCluster(binary)
		c.grow(b)
		all := wiretest.NewLoad(b, c.addrs[0], pipelined(benchKeys))
		require.NoError(b, all.Fill())
		single := wiretest.NewLoad(b, c.addrs[0], wiretest.Workload{Conns: 1, Depth: 1, Keys: benchKeys, ValueBytes: benchValueBytes})

		begin, cpuBefore := time.Now(), c.cpuTime(b)
		worst = max(worst, worstWaitDuring(b, single, func() { c.grow(b) }))
		join := time.Since(begin)
		took, cpu = took+join, cpu+c.cpuTime(b)-cpuBefore
		worstAtRest = max(worstAtRest, worstWaitDuring(b, single, func() { time.Sleep(join) }))

		require.NoError(b, c.members[0].Kill())
		require.NoError(b, wiretest.NewLoad(b, c.addrs[1], pipelined(benchKeys)).Get(benchKeys/10), "the second member has everything")
		require.NoError(b, c.members[1].Kill())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took.Seconds()/float64(b.N), "s/join")
	b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s/join")
	b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	b.ReportMetric(worstAtRest.Seconds()*1e3, "worst-at-rest-ms")
}

func worstWaitDuring(b *testing.B, load *wiretest.Load, f func()) (worst time.Duration) {
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	var err error
	var running sync.WaitGroup
	running.Go(func() {
		requests := []func(n int) error{load.Set, load.Get}
		for i := 0; ctx.Err() == nil && err == nil; i++ {
			begin := time.Now()
			err = requests[i%2](1)
			worst = max(worst, time.Since(begin))
		}
	})
	f()
	cancel()
	running.Wait()
	require.NoError(b, err)
	return worst
}
