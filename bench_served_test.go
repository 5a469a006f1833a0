package cobnut_test

import (
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func pipelined(keys int) wiretest.Workload {
	return wiretest.Workload{Conns: 8, Depth: 32, Keys: keys, ValueBytes: benchValueBytes}
}

// startMemberProcess starts cmd/member with its defaults, on cpus if any are given.
func startMemberProcess(b *testing.B, cpus ...int) (_ *wiretest.Process, addr string) {
	p := wiretest.StartProcess(b, exec.Command(wiretest.BuildMember(b), "--port", "0"), cpus...)
	return p, p.AwaitAddr()
}

// splitCPUs sets one CPU aside for a server.
func splitCPUs(b *testing.B) (server int, others []int) {
	allowed, err := affinity.Allowed()
	require.NoError(b, err)
	cpus := allowed.CPUs()
	if len(cpus) < 2 {
		b.Skip("needs two CPUs")
	}
	return cpus[len(cpus)-1], cpus[:len(cpus)-1]
}

// confineSelf keeps this process, and the children that it starts, on cpus until
// the benchmark ends.
func confineSelf(b *testing.B, cpus []int) {
	var before, confined unix.CPUSet
	require.NoError(b, unix.SchedGetaffinity(os.Getpid(), &before))
	for _, cpu := range cpus {
		confined.Set(cpu)
	}
	apply := func(mask *unix.CPUSet) {
		for range 2 { // again, for threads that were born during the first pass
			threads, err := os.ReadDir("/proc/self/task")
			require.NoError(b, err)
			for _, thread := range threads {
				id, err := strconv.Atoi(thread.Name())
				require.NoError(b, err)
				_ = unix.SchedSetaffinity(id, mask) // the thread may have exited
			}
		}
	}
	apply(&confined)
	b.Cleanup(func() { apply(&before) })
}

// BenchmarkLoopback drives a member process: one request at a time, where ns/op
// is the round trip, and from 8 connections 32 deep.
func BenchmarkLoopback(b *testing.B) {
	member, addr := startMemberProcess(b)
	deep := wiretest.NewLoad(b, addr, pipelined(benchKeys))
	single := wiretest.NewLoad(b, addr, wiretest.Workload{Conns: 1, Depth: 1, Keys: benchKeys, ValueBytes: benchValueBytes})
	require.NoError(b, deep.Fill())
	measure := func(name string, run func(n int) error) {
		b.Run(name, func(b *testing.B) {
			server, load := wiretest.CPUTime(b, member.Pid), wiretest.CPUTime(b, os.Getpid())
			require.NoError(b, run(b.N))
			b.ReportMetric(float64(wiretest.CPUTime(b, member.Pid)-server)/float64(b.N), "server-cpu-ns/op")
			b.ReportMetric(float64(wiretest.CPUTime(b, os.Getpid())-load)/float64(b.N), "load-cpu-ns/op")
		})
	}
	measure("unpipelined/get", single.Get)
	measure("unpipelined/set", single.Set)
	measure("pipelined/get", deep.Get)
	measure("pipelined/set", deep.Set)
}
