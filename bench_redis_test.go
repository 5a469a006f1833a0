package cobnut_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// BenchmarkServerCPUBesideRedis measures the CPU time that each server spends
// on a pipelined get. They take turns on one core, with the load on the others.
// A cpu/redis below 1 means that the member spends less.
func BenchmarkServerCPUBesideRedis(b *testing.B) {
	for _, tool := range []string{"redis-server", "redis-cli", "redis-benchmark"} {
		if _, err := exec.LookPath(tool); err != nil {
			b.Skipf("%s is not installed; on Debian: apt-get install redis-server redis-tools", tool)
		}
	}
	serverCPU, loadCPUs := splitCPUs(b)
	member, addr := startMemberProcess(b, serverCPU)
	peer := startRedis(b, serverCPU)
	confineSelf(b, loadCPUs)

	load := wiretest.NewLoad(b, addr, pipelined(benchKeys))
	require.NoError(b, load.Fill())
	peer.fill(load.Workload)

	const turns, gets = 3, 1 << 19
	var ours, theirs time.Duration
	for b.Loop() {
		for range turns {
			ours += cpuDuring(b, member, func() { require.NoError(b, load.Get(gets)) })
			theirs += cpuDuring(b, peer.Process, func() { peer.get(load.Workload, gets) })
		}
	}
	require.Contains(b, peer.run("redis-cli", nil, "info", "stats"), "keyspace_misses:0\r")
	requests := float64(b.N * turns * gets)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ours)/requests, "cpu-ns/get")
	b.ReportMetric(float64(theirs)/requests, "redis-cpu-ns/get")
	b.ReportMetric(float64(ours)/float64(theirs), "cpu/redis")
}

func cpuDuring(b *testing.B, p *wiretest.Process, f func()) time.Duration {
	before := wiretest.CPUTime(b, p.Pid)
	f()
	return wiretest.CPUTime(b, p.Pid) - before
}

// redis is a redis-server of the benchmark's own, on loopback and with no files.
type redis struct {
	*wiretest.Process
	b    *testing.B
	port string
}

func startRedis(b *testing.B, cpu int) redis {
	listener, free := wiretest.Occupy(b)
	listener.Close()
	port := strconv.Itoa(free)
	cmd := exec.Command("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--appendonly", "no", "--dir", b.TempDir())
	p := wiretest.StartProcess(b, cmd, cpu)
	p.Log.Await(b, "Ready to accept connections")
	return redis{p, b, port}
}

func (r redis) run(tool string, input []byte, args ...string) string {
	cmd := exec.CommandContext(r.b.Context(), tool, append([]string{"-h", "127.0.0.1", "-p", r.port}, args...)...)
	cmd.Stdin = bytes.NewReader(input)
	output, err := cmd.CombinedOutput()
	require.NoError(r.b, err, "%s", output)
	return string(output)
}

// fill sets every key, which redis-benchmark's random sets would not.
func (r redis) fill(w wiretest.Workload) {
	var commands []byte
	value := strings.Repeat("x", w.ValueBytes)
	for i := range w.Keys {
		key := wiretest.Key(i)
		commands = fmt.Appendf(commands, "*3\r\n$3\r\nSET\r\n$%d\r\n%s\r\n$%d\r\n%s\r\n", len(key), key, len(value), value)
	}
	require.Contains(r.b, r.run("redis-cli", commands, "--pipe"), fmt.Sprintf("errors: 0, replies: %d", w.Keys))
}

func (r redis) get(w wiretest.Workload, n int) {
	r.run("redis-benchmark", nil, "-q", "-t", "get",
		"-n", strconv.Itoa(n), "-c", strconv.Itoa(w.Conns), "-P", strconv.Itoa(w.Depth), "-r", strconv.Itoa(w.Keys))
}
