package cobnut_test

import (
	"bytes"
	"fmt"
	"iter"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut"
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

// BenchmarkPipeline is one goroutine's gets from a member process, 100 deep and
// one at a time.
func BenchmarkPipeline(b *testing.B) {
	const depth = 100
	type result = cobnut.Maybe[[]byte]
	_, addr := startMemberProcess(b)
	ctx, m := b.Context(), cobnut.MapOf[string, []byte](wiretest.ConnectClient(b, addr), "m")
	keys, value := wiretest.Keys(benchKeys), make([]byte, benchValueBytes)
	require.NoError(b, m.PutAll(ctx, func(yield func(string, []byte) bool) {
		for i := 0; i < len(keys) && yield(keys[i], value); {
			i++
		}
	}))
	take := func(results iter.Seq2[result, error]) {
		for got, err := range results {
			if err != nil || !got.OK {
				b.Fatal(got, err)
			}
		}
	}
	p := cobnut.NewPipeline[result](depth)
	versus(b, 10_000, func(n int) {
		for range n {
			if err := p.Add(ctx, func() *cobnut.Future[result] { return m.GetAsync(ctx, keys[rand.N(len(keys))]) }); err != nil {
				b.Fatal(err)
			}
			take(p.Ready())
		}
		take(p.Results(ctx))
	}, "sync", func(n int) {
		for range n {
			if _, ok, err := m.Get(ctx, keys[rand.N(len(keys))]); err != nil || !ok {
				b.Fatal(ok, err)
			}
		}
	})
}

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
