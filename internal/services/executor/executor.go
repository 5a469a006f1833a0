// Package executor runs users' tasks on one member, in a pool for each name.
//
// A pool's goroutines start as tasks arrive and end when its queue is empty, so
// an idle executor costs nothing. A [Service] may be used from any thread.
package executor

import (
	"container/list"
	"context"
	"runtime/debug"
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// maxPools bounds the executors that are busy at once.
const maxPools = 1024

// Task is users' code. Its result may be null.
type Task func(ctx context.Context) (serial.Data, error)

// Done takes a task's outcome, once. It must not block.
type Done func(result serial.Data, err error)

// Service holds a member's pools.
type Service struct {
	configOf func(name string) (config.Executor, error)
	ctx      context.Context // of every task
	cancel   context.CancelFunc
	running  sync.WaitGroup

	mu      sync.Mutex
	pools   map[string]*pool
	jobs    map[uuid.UUID]*job // those that have not been answered
	stopped bool
}

type pool struct {
	config.Executor
	name    string
	workers int
	queue   list.List // of *job, any of which may be cancelled
	bytes   int64
}

type job struct {
	id    uuid.UUID
	pool  *pool
	task  Task
	bytes int64
	done  Done
	place *list.Element // in the queue
	// interrupt is nil while the job is queued.
	interrupt context.CancelFunc
}

// New returns a service that must be stopped.
func New(configOf func(name string) (config.Executor, error)) *Service {
	s := &Service{configOf: configOf, pools: map[string]*pool{}, jobs: map[uuid.UUID]*job{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Submit runs or queues a task that holds about that many bytes. Unless it fails, done will be called.
func (s *Service) Submit(name string, id uuid.UUID, task Task, bytes int, done Done) error {
	const overheadBytes = 256
	s.mu.Lock()
	defer s.mu.Unlock()
	p, err := s.poolOf(name)
	if err != nil {
		return err
	}
	j := &job{id: id, pool: p, task: task, bytes: int64(bytes) + overheadBytes, done: done}
	switch {
	case s.stopped:
		return fault.Shutdown
	case s.jobs[id] != nil:
		return fault.Invalid.Errorf("task %v was already submitted", id)
	case p.workers < p.PoolSize:
		p.workers++
		s.pools[name] = p
		s.start(j)
	case p.QueueCapacity > 0 && p.queue.Len() >= p.QueueCapacity:
		return fault.Rejected.Errorf("executor %q is overloaded: %d tasks wait (queue-capacity)", name, p.queue.Len())
	case p.queue.Len() > 0 && p.bytes+j.bytes > p.QueueBytes:
		return fault.Rejected.Errorf("executor %q is overloaded: %d bytes of tasks wait (queue-max-bytes)", name, p.bytes)
	default:
		j.place = p.queue.PushBack(j)
		p.bytes += j.bytes
	}
	s.jobs[id] = j
	return nil
}

// poolOf needs mu.
func (s *Service) poolOf(name string) (*pool, error) {
	if p := s.pools[name]; p != nil {
		return p, nil
	}
	if len(s.pools) >= maxPools {
		return nil, fault.Rejected.Errorf("%d executors are busy, which is the most there may be", maxPools)
	}
	cfg, err := s.configOf(name)
	if err != nil {
		return nil, fault.Invalid.New(err.Error())
	}
	return &pool{Executor: cfg, name: name}, nil
}

// start needs mu, and one of the pool's workers to be set aside for j. Each job
// has a goroutine of its own, so not even runtime.Goexit costs the pool a worker.
func (s *Service) start(j *job) {
	var ctx context.Context
	ctx, j.interrupt = context.WithCancel(s.ctx)
	s.running.Go(func() {
		var result serial.Data
		err := fault.Handler.New("the task called runtime.Goexit")
		defer func() {
			if cause := recover(); cause != nil {
				err = fault.Handler.Errorf("the task panicked: %v\n%s", cause, debug.Stack())
			}
			j.interrupt()
			if s.finish(j) {
				j.done(result, err)
			}
		}()
		result, err = j.task(ctx)
	})
}

// finish gives j's worker to the next job, and reports whether j has yet to be answered.
func (s *Service) finish(j *job) (unanswered bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := j.pool; p.queue.Len() > 0 {
		next := p.queue.Remove(p.queue.Front()).(*job)
		p.bytes -= next.bytes
		s.start(next)
	} else {
		p.workers--
		if p.workers == 0 {
			delete(s.pools, p.name)
		}
	}
	unanswered = s.jobs[j.id] == j
	if unanswered {
		delete(s.jobs, j.id)
	}
	return unanswered
}

// Cancel answers a task at once, and reports whether it was here to cancel. One
// that is queued never runs. With interrupt, a running one's context is cancelled.
func (s *Service) Cancel(id uuid.UUID, interrupt bool) bool {
	s.mu.Lock()
	j := s.jobs[id]
	if j == nil {
		s.mu.Unlock()
		return false
	}
	delete(s.jobs, id)
	if j.interrupt == nil {
		j.pool.queue.Remove(j.place)
		j.pool.bytes -= j.bytes
	} else if interrupt {
		j.interrupt()
	}
	s.mu.Unlock()
	j.done(nil, fault.Cancelled)
	return true
}

// RejectQueued answers the tasks that have yet to start with err. They never run.
func (s *Service) RejectQueued(err error) {
	var queued []*job
	s.mu.Lock()
	for _, p := range s.pools {
		for p.queue.Len() > 0 {
			j := p.queue.Remove(p.queue.Front()).(*job)
			delete(s.jobs, j.id)
			queued = append(queued, j)
		}
		p.bytes = 0
	}
	s.mu.Unlock()
	for _, j := range queued {
		j.done(nil, err)
	}
}

// Stop refuses new tasks, and lets the others run until ctx ends. Then it answers
// them and cancels their contexts. It does not wait for one that ignores that,
// nor does a later call.
func (s *Service) Stop(ctx context.Context) {
	s.mu.Lock()
	again := s.stopped
	s.stopped = true
	s.mu.Unlock()
	if again {
		return
	}
	defer s.cancel()
	idle := make(chan struct{})
	go func() {
		s.running.Wait()
		close(idle)
	}()
	select {
	case <-idle:
		return
	case <-ctx.Done():
	}
	s.mu.Lock()
	jobs := s.jobs
	s.jobs = map[uuid.UUID]*job{}
	for _, p := range s.pools {
		p.queue.Init()
	}
	s.mu.Unlock()
	for _, j := range jobs {
		if j.interrupt == nil {
			j.done(nil, fault.Shutdown)
		} else {
			j.done(nil, fault.MemberLeft.New("the member stopped while the task was running"))
		}
	}
}
