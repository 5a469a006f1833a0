package opthread

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/ring"
)

// Pool is a set of partition threads and generic threads that run operations of
// type T. Submitting and running an operation allocates nothing.
type Pool[T any] struct {
	partitionCount           int
	queues                   []partitionQueue[T] // by partition thread
	responses                []partitionQueue[T] // by response thread
	gates                    []gate              // by partition; nil unless Config.CallerRuns
	generic, genericPriority genericQueue[T]
	threads                  []*thread[T]

	stopping atomic.Bool // set before the first ring closes: tells ErrStopped from ErrFull
	closed   atomic.Bool // set after the last ring closes: a thread may exit once it is drained
	stopOnce sync.Once
	running  sync.WaitGroup
}

// Start returns once every thread is locked, named and pinned. It calls
// newWorker for each thread in turn, on the calling goroutine. If a thread cannot
// be pinned, it stops the others and returns the reason.
func Start[T any](cfg Config, newWorker func(ThreadInfo) Worker[T]) (*Pool[T], error) {
	cores := affinity.Cores()
	cfg = cfg.withDefaults(cores)
	if err := cfg.check(); err != nil {
		return nil, err
	}
	return start(cfg, chooseParkMode(cores, cfg.threadCount()), newWorker)
}

func start[T any](cfg Config, mode parkMode, newWorker func(ThreadInfo) Worker[T]) (*Pool[T], error) {
	pool := &Pool[T]{partitionCount: cfg.PartitionCount}
	pool.addPartitionThreads(cfg, mode)
	pool.addGenericThreads(cfg, mode)
	pool.responses = pool.addRingThreads(ResponseThread, "cob-resp", cfg.ResponseThreads, cfg.ResponseAffinity, nil, cfg, mode)
	for _, t := range pool.threads {
		t.worker = newWorker(*t.info.Load())
	}
	for _, t := range pool.threads {
		launched, err := t.launch()
		if err != nil {
			pool.Stop()
			return nil, fmt.Errorf("opthread: %w", err)
		}
		pool.running.Go(func() { t.supervise(launched) })
	}
	return pool, nil
}

func (pool *Pool[T]) addPartitionThreads(cfg Config, mode parkMode) {
	if cfg.CallerRuns {
		pool.gates = make([]gate, cfg.PartitionCount)
	}
	pool.queues = pool.addRingThreads(PartitionThread, "cob-part", cfg.PartitionThreads, cfg.Affinity, pool.gates, cfg, mode)
}

// addRingThreads adds threads that each have rings of their own.
func (pool *Pool[T]) addRingThreads(kind ThreadKind, name string, count int, cpus affinity.List, gates []gate, cfg Config, mode parkMode) (queues []partitionQueue[T]) {
	for i := range count {
		info := ThreadInfo{Kind: kind, Name: fmt.Sprintf("%s-%d", name, i)}
		if len(cpus) > 0 {
			info.CPUs = cpus[i]
		}
		queue := partitionQueue[T]{
			normal:   ring.NewMPSC[routed[T]](cfg.QueueCapacity),
			priority: ring.NewMPSC[routed[T]](cfg.QueueCapacity),
			parker:   newParker(mode),
		}
		queues = append(queues, queue)
		t := pool.addThread(info, &partitionInbox[T]{partitionQueue: queue}, queue.parker)
		t.gates = gates
		if info.CPUs.Len() > 0 {
			t.idler = NewIdler(cfg.Idle)
		}
	}
	return queues
}

func (pool *Pool[T]) addGenericThreads(cfg Config, mode parkMode) {
	normal, priority := &pool.generic, &pool.genericPriority
	normal.queue = ring.NewMPMC[T](cfg.QueueCapacity)
	priority.queue = ring.NewMPMC[T](cfg.QueueCapacity)
	for i := range cfg.GenericThreads + cfg.PriorityGenericThreads {
		in := &genericInbox[T]{queues: []*genericQueue[T]{priority}}
		if i < cfg.GenericThreads {
			in.queues = append(in.queues, normal)
		}
		t := pool.addThread(ThreadInfo{Kind: GenericThread, Name: fmt.Sprintf("cob-generic-%d", i)}, in, newParker(mode))
		for _, queue := range in.queues {
			queue.parkers = append(queue.parkers, t.parker)
		}
	}
	slices.Reverse(priority.parkers) // try the threads kept for this queue first
}

func (pool *Pool[T]) addThread(info ThreadInfo, in inbox[T], p *parker) *thread[T] {
	t := &thread[T]{inbox: in, parker: p, closed: &pool.closed}
	t.info.Store(&info)
	t.busy.epoch = time.Now()
	pool.threads = append(pool.threads, t)
	return t
}

// Threads lists the partition threads, the generic threads, those kept for
// priority work, and last the response threads.
func (pool *Pool[T]) Threads() []ThreadInfo {
	infos := make([]ThreadInfo, len(pool.threads))
	for i, t := range pool.threads {
		infos[i] = *t.info.Load()
	}
	return infos
}

// Stop refuses new work, runs every operation that was accepted, waits for
// callers to leave their partitions, and returns when the threads are gone. From
// then on nobody holds a partition. Every call waits for all of that, so Stop
// must not be called from a pool thread or while holding a partition.
func (pool *Pool[T]) Stop() {
	pool.stopOnce.Do(func() {
		for i := range pool.gates {
			pool.gates[i].seal()
		}
		pool.closeRings()
		for _, t := range pool.threads {
			t.parker.wake()
		}
		for i := range pool.gates {
			pool.gates[i].awaitCaller()
		}
		pool.running.Wait()
	})
}

// closeRings settles every race with a submitter in the ring's own tail word:
// an offer either claimed its slot first, and keeps the thread from exiting
// until it has run, or it fails.
func (pool *Pool[T]) closeRings() {
	pool.stopping.Store(true)
	for _, q := range slices.Concat(pool.queues, pool.responses) {
		q.normal.Close()
		q.priority.Close()
	}
	pool.generic.queue.Close()
	pool.genericPriority.queue.Close()
	pool.closed.Store(true)
}
