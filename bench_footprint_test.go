package cobnut_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const footprintEntries = 2_000_000

// BenchmarkResidentMemory divides all that a member process has resident by its
// entries. The second figure leaves out what it had while empty.
func BenchmarkResidentMemory(b *testing.B) {
	var empty, full int64
	for b.Loop() {
		member, addr := startMemberProcess(b)
		empty = wiretest.MemoryBytes(b, member.Pid, "VmRSS")
		require.NoError(b, wiretest.NewLoad(b, addr, pipelined(footprintEntries)).Fill())
		full = wiretest.MemoryBytes(b, member.Pid, "VmRSS")
		require.NoError(b, member.Kill())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(full)/footprintEntries, "resident-B/entry")
	b.ReportMetric(float64(full-empty)/footprintEntries, "added-B/entry")
}

// BenchmarkGoHeap is the live Go heap of a member process, and how much of it
// came with the entries.
func BenchmarkGoHeap(b *testing.B) {
	var empty, full float64
	for b.Loop() {
		cmd := exec.Command(os.Args[0])
		cmd.Env = append(os.Environ(), heapReporterEnv+"=1")
		questions, err := cmd.StdinPipe()
		require.NoError(b, err)
		member := wiretest.StartProcess(b, cmd)
		ask := func(label string) float64 {
			_, err := io.WriteString(questions, label+"\n")
			require.NoError(b, err)
			bytes, err := strconv.ParseFloat(strings.TrimPrefix(member.Log.Await(b, label), label), 64)
			require.NoError(b, err)
			return bytes
		}
		load := wiretest.NewLoad(b, member.AwaitAddr(), pipelined(footprintEntries))
		empty = ask("heap while empty: ")
		require.NoError(b, load.Fill())
		full = ask("heap while full: ")
		require.NoError(b, member.Kill())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(full/(1<<20), "heap-MiB")
	b.ReportMetric((full-empty)/footprintEntries, "added-B/entry")
}

// heapReporterEnv turns the test binary into a member that answers each line of
// its input with that line and the size of its live heap.
const heapReporterEnv = "COBNUT_TEST_HEAP_REPORTER"

func TestMain(m *testing.M) {
	if os.Getenv(heapReporterEnv) == "" {
		m.Run()
		return
	}
	cfg := config.Default()
	cfg.Network.Port = 0
	member, err := cobnut.Start(context.Background(), cfg)
	check(err)
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		fmt.Printf("%s%d\n", lines.Text(), wiretest.LiveHeapBytes())
	}
	check(member.Shutdown(context.Background()))
}

// BenchmarkIdle is the CPU use of a member process that holds entries and has
// quiet clients.
func BenchmarkIdle(b *testing.B) {
	member, addr := startMemberProcess(b)
	require.NoError(b, wiretest.NewLoad(b, addr, pipelined(benchKeys)).Fill())
	before := wiretest.CPUTime(b, member.Pid)
	for b.Loop() {
		time.Sleep(5 * time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*float64(wiretest.CPUTime(b, member.Pid)-before)/float64(b.Elapsed()), "%core")
}
