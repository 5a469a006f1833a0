package opthread

import (
	"errors"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cobnut-grid/cobnut/affinity"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const deadline = 30 * time.Second

type task = func()

// hooks is a Worker that runs tasks and passes its other calls on, where set.
type hooks struct {
	prepare  func([]task)
	panicked func(*PanicError)
	flush    func()
}

func (h hooks) Run(op task) { op() }

func (h hooks) Prepare(batch []task) {
	if h.prepare != nil {
		h.prepare(batch)
	}
}

func (h hooks) Panicked(_ task, err *PanicError) {
	if h.panicked == nil {
		panic(err)
	}
	h.panicked(err)
}

func (h hooks) Flush() {
	if h.flush != nil {
		h.flush()
	}
}

func (h hooks) forThread(ThreadInfo) Worker[task] { return h }

var parkModes = map[string]parkMode{"channel": onChannel, "futex": onFutex}

func startWith(tb testing.TB, cfg Config, mode parkMode, h hooks) *Pool[task] {
	pool, err := start(cfg.withDefaults(2), mode, h.forThread)
	require.NoError(tb, err)
	tb.Cleanup(pool.Stop)
	return pool
}

func startPool(t *testing.T, cfg Config) *Pool[task] { return startWith(t, cfg, onChannel, hooks{}) }

// forEachParkMode also gives each thread a P, so that they race for real.
func forEachParkMode(t *testing.T, test func(*testing.T, parkMode)) {
	for name, mode := range parkModes {
		t.Run(name, func(t *testing.T) {
			setProcs(t, 12)
			test(t, mode)
		})
	}
}

func setProcs(tb testing.TB, n int) {
	old := runtime.GOMAXPROCS(n)
	tb.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

// lastCPU is an affinity for one thread.
func lastCPU(tb testing.TB) affinity.List {
	allowed, err := affinity.Allowed()
	require.NoError(tb, err)
	return affinity.List{affinity.NewSet(allowed.CPUs()[allowed.Len()-1])}
}

func receive[V any](t *testing.T, ch <-chan V) V {
	t.Helper()
	select {
	case v := <-ch:
		return v
	case <-time.After(deadline):
		t.Fatal("timed out")
		panic("unreachable")
	}
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, deadline, time.Millisecond)
}

func awaitParked(t *testing.T, pool *Pool[task]) {
	t.Helper()
	for _, th := range pool.threads {
		eventually(t, func() bool { return th.parker.state.Load() == parked })
	}
}

// occupy returns once a thread is inside a task that lasts until release.
func occupy(t *testing.T, submit func(task) error) (release func()) {
	t.Helper()
	inside, released := make(chan struct{}), make(chan struct{})
	release = sync.OnceFunc(func() { close(released) })
	t.Cleanup(release)
	require.NoError(t, submit(func() { close(inside); <-released }))
	receive(t, inside)
	return release
}

// queues returns each way to queue a task and wake a thread, for partition 0.
func queues(pool *Pool[task]) map[string]func(task) error {
	submitter := pool.NewSubmitter()
	return map[string]func(task) error{
		"normal":           func(op task) error { return pool.Submit(0, op) },
		"priority":         func(op task) error { return pool.SubmitPriority(0, op) },
		"generic":          pool.SubmitGeneric,
		"generic priority": pool.SubmitGenericPriority,
		"submitter": func(op task) error {
			defer submitter.Wake()
			return submitter.Submit(0, op)
		},
	}
}

func untilRoom(submit func() error) error {
	var p spinWait
	for {
		if err := submit(); !errors.Is(err, ErrFull) {
			return err
		}
		p.wait()
	}
}
