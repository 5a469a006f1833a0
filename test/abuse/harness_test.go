package abuse

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const (
	// timeCap bounds the life of a case's member.
	timeCap = 3 * time.Minute
	// slackBytes is for code that is paged in, threads' stacks and the Go runtime's tables.
	slackBytes = 24 * mib
	// poolBytes is for the buffers that loops and threads keep once they have carried much.
	poolBytes = 8 * mib

	// scratch is the map for large values. It is cleared before memory is compared.
	scratch = "scratch"
	// kept is the map whose acknowledged writes are read back.
	kept = "kept"
)

// abuseCase is one way to treat a member badly.
type abuseCase struct {
	name       string
	properties []string
	// descriptors, unless it is 0, is the member's limit on them.
	descriptors int
	// stalls asks for a member whose first partition thread can be stalled.
	stalls bool
	// alone is for a case that takes most of this process's descriptors.
	alone bool
	// capBytes is the most by which the member's resident memory may ever grow,
	// and keptBytes what may stay of that, besides slackBytes.
	capBytes, keptBytes int64
	// abuse's connections close when it returns.
	abuse func(t *testing.T, m *member)
}

// member is a member process, and what it has promised.
type member struct {
	*wiretest.Process
	addr string

	mu           sync.Mutex
	acknowledged []string // keys of the kept map
}

func (c abuseCase) run(t *testing.T, binary string) {
	m := c.start(t, binary)
	bystander := m.connect(t)
	m.fill(t, bystander)
	memory, descriptors, begin := m.memory(t, "VmRSS"), m.descriptors(t), time.Now()

	stopGuarding := meanwhile(t, "watchdog", func(t *testing.T, _ int) { m.killAbove(t, memory+c.capBytes) })
	defer stopGuarding()
	stopWriting := meanwhile(t, "bystander", func(t *testing.T, turn int) {
		m.write(t, bystander.For(t), freeKey(bystander, "during-"+strconv.Itoa(turn)))
	})
	defer stopWriting()
	if !t.Run("abuse", func(t *testing.T) { c.abuse(t, m) }) {
		return
	}
	require.NoError(t, protocol.DecodeEmptyResponse(m.callOnce(t, &protocol.MapClearRequest{Name: []byte(scratch)})))

	// The longer memory was in use, the longer the member may take to see that it is free.
	require.EventuallyWithT(t, func(now *assert.CollectT) {
		assert.LessOrEqual(now, m.descriptors(t), descriptors, "descriptors")
		assert.LessOrEqual(now, (m.memory(t, "VmRSS")-memory)/mib, (slackBytes+c.keptBytes)/mib, "MiB that the member has kept")
	}, wiretest.Timeout+time.Since(begin), 50*time.Millisecond)
	peak := m.memory(t, "VmHWM") - memory
	require.LessOrEqual(t, peak/mib, c.capBytes/mib, "MiB by which the member grew")
	t.Logf("grew by %d MiB, and kept %d", peak/mib, (m.memory(t, "VmRSS")-memory)/mib)

	stopWriting()
	m.requireAcknowledged(t)
	require.Empty(t, m.Log.Find("panic"))
	stopGuarding()
	require.NoError(t, m.Signal(syscall.SIGTERM))
	require.Zero(t, m.ExitCode())
}

func (c abuseCase) start(t *testing.T, binary string) *member {
	args := []string{binary, "--bind", "127.0.0.1", "--port", "0"}
	args = append(args, "-Dhazelcast.operation.thread.count="+strconv.Itoa(partitionThreads), "-Dhazelcast.io.thread.count="+strconv.Itoa(readLoops))
	for _, property := range c.properties {
		args = append(args, "-D"+property)
	}
	if c.descriptors > 0 {
		args = append([]string{"sh", "-c", `ulimit -n "$0" && exec "$@"`, strconv.Itoa(c.descriptors)}, args...)
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeCap)
	t.Cleanup(cancel)
	p := wiretest.StartProcess(t, exec.CommandContext(ctx, args[0], args[1:]...))
	return &member{Process: p, addr: p.AwaitAddr()}
}

// meanwhile calls f again and again, in a test of its own, until that fails or is stopped.
func meanwhile(t *testing.T, name string, f func(t *testing.T, turn int)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		t.Run(name, func(t *testing.T) {
			for turn := 0; ctx.Err() == nil; turn++ {
				f(t, turn)
				time.Sleep(20 * time.Millisecond)
			}
		})
	})
	return func() {
		cancel()
		running.Wait()
	}
}

func (m *member) memory(t *testing.T, name string) int64 { return wiretest.MemoryBytes(t, m.Pid, name) }

func (m *member) descriptors(t *testing.T) int {
	open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", m.Pid))
	require.NoError(t, err)
	return len(open)
}

func (m *member) killAbove(t *testing.T, limitBytes int64) {
	if resident := m.memory(t, "VmRSS"); resident > limitBytes {
		require.NoError(t, m.Kill())
		t.Fatalf("killed the member at %d MiB: its cap is %d", resident/mib, limitBytes/mib)
	}
}

func (m *member) connect(t *testing.T) *wiretest.Client { return wiretest.Connect(t, m.addr) }

// callOnce makes a call on a new connection, as soon as the member has room for one.
func (m *member) callOnce(t *testing.T, r wiretest.Request) protocol.Message {
	m.awaitRoom(t)
	c := m.connect(t)
	defer c.Conn.Close()
	return c.Call(r, wiretest.NoPartition)
}

// write sets a key that must be there at the end.
func (m *member) write(t *testing.T, c *wiretest.Client, key string) {
	m.awaitWrite(t, c, key, queueWrite(c, key))
}

// fill makes the writes that precede the abuse.
func (m *member) fill(t *testing.T, c *wiretest.Client) {
	key := func(i int) string { return "before-" + strconv.Itoa(i) }
	ids := make([]int64, 1000)
	for i := range ids {
		ids[i] = queueWrite(c, key(i))
	}
	for i, id := range ids {
		m.awaitWrite(t, c, key(i), id)
	}
}

func valueOf(key string) string { return strings.Repeat(key, 8) }

func queueWrite(c *wiretest.Client, key string) (id int64) {
	return c.Queue(set(kept, key, wiretest.Data(valueOf(key))), partitionOf(c, key))
}

func (m *member) awaitWrite(t *testing.T, c *wiretest.Client, key string, id int64) {
	require.NoError(t, protocol.DecodeEmptyResponse(c.Await(id)))
	m.mu.Lock()
	defer m.mu.Unlock()
	m.acknowledged = append(m.acknowledged, key)
}

func (m *member) requireAcknowledged(t *testing.T) {
	c := m.connect(t)
	defer c.Conn.Close()
	for keys := range slices.Chunk(m.acknowledged, 500) {
		ids := make([]int64, len(keys))
		for i, key := range keys {
			ids[i] = c.Queue(get(kept, key), partitionOf(c, key))
		}
		for i, key := range keys {
			value, err := protocol.DecodeDataResponse(c.Await(ids[i]))
			require.NoError(t, err)
			require.Equal(t, wiretest.Data(valueOf(key)), value, "the value of %.50q", key)
		}
	}
}
