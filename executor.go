package cobnut

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/executor"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Executor is a named pool of goroutines on each member, with a queue. It runs a [Task].
type Executor struct {
	name string
	grid Grid
	err  error // of its name
}

// ExecutorOf opens the executor of that name.
func ExecutorOf(g Grid, name string) *Executor {
	e := &Executor{name: name, grid: g}
	_, e.err = g.backend().open(e.object())
	return e
}

func (e *Executor) object() grid.Object {
	return grid.Object{Service: grid.ExecutorService, Name: e.name}
}

// Name returns the executor's name.
func (e *Executor) Name() string { return e.name }

// Shutdown makes the executor reject new tasks on every member. Those that it has still run.
func (e *Executor) Shutdown(ctx context.Context) error {
	return e.grid.backend().shutdownExecutor(ctx, e.name)
}

// IsShutdown reports whether anybody has shut the executor down.
func (e *Executor) IsShutdown(ctx context.Context) (bool, error) {
	return e.grid.backend().isShutdown(ctx, e.name)
}

// Destroy takes the executor off the list of objects, and undoes Shutdown.
func (e *Executor) Destroy(ctx context.Context) error {
	return e.grid.backend().destroy(ctx, e.object())
}

// Target is where a task runs. The zero value is any member that holds data.
type Target struct {
	member uuid.UUID
	hash   *int32
	err    error
}

// ToKeyOwner is the member that owns a key with the default serialization, when the task is submitted.
func ToKeyOwner[K any](key K) Target {
	hash, err := hashOf(serial.CodecFor[K](), key)
	return Target{hash: &hash, err: err}
}

// ToMember is that member.
func ToMember(m MemberInfo) Target {
	id, err := uuid.Parse(m.UUID)
	if err != nil || id == uuid.Nil {
		return Target{err: fault.NotMember.Errorf("%q is not the UUID of a member", m.UUID)}
	}
	return Target{member: id}
}

// Task is a function that an [Executor] runs on a member, at most once. The argument
// A and the result R have the default serialization; use struct{} for none.
type Task[A, R any] struct{ function[A, R] }

// NewTask names a function. To run it, members must be given it in [Start].
//
// The function gets the member that it runs on, and may block and call the grid.
// Its context ends when it is cancelled or the member stops.
func NewTask[A, R any](name string, run func(ctx context.Context, on *Member, argument A) (R, error)) *Task[A, R] {
	t := &Task[A, R]{newFunction[A, R](name)}
	t.binding = func(on *Member, read argumentOf[A]) handler.Binding {
		return handler.Binding{Task: func(in handler.Input) (executor.Task, error) {
			argument, err := read(in)
			return func(ctx context.Context) (serial.Data, error) { return t.encodeResult(run(ctx, on, argument)) }, err
		}}
	}
	return t
}

// Submit queues the task on one member. It does not block: a full queue gives [ErrRejected].
//
// When ctx ends the task is cancelled. If it has not started it never does, and
// otherwise its own context ends. The outcome is then [ErrCanceled].
func (t *Task[A, R]) Submit(ctx context.Context, e *Executor, to Target, argument A) *Future[R] {
	f := newFuture(t.decodeResult)
	settle := func(result []byte, err error) {
		(*receiver[R])(f).Receive(store.Result{Data: bytes.Clone(result), Err: err})
	}
	object, err := t.object(argument)
	if err == nil && ctx.Err() != nil {
		err = fmt.Errorf("%w: %w", ErrCanceled, ctx.Err())
	}
	err = cmp.Or(e.err, to.err, err)
	if err != nil {
		settle(nil, err)
		return f
	}
	b := e.grid.backend()
	s := grid.Submission{Executor: e.name, ID: uuid.New(), Task: object, Member: to.member}
	if to.hash == nil {
		to.hash = new(int32(s.ID.ID()))
	}
	s.Partition = partition.Of(*to.hash, b.calls().Partitions)
	b.submit(s, settle)
	if ctx.Done() != nil {
		stop := context.AfterFunc(ctx, func() { cancelUntilDone(b, s, f.done) })
		f.OnComplete(func(R, error) { stop() })
	}
	return f
}

// cancelUntilDone repeats itself, because the task may still be on its way, or its member too busy to ask.
func cancelUntilDone(b backend, s grid.Submission, done <-chan struct{}) {
	for pause := 10 * time.Millisecond; !errors.Is(b.cancelTask(context.Background(), s), ErrShutdown); pause = min(2*pause, time.Second) {
		select {
		case <-done:
			return
		case <-time.After(pause):
		}
	}
}

// SubmitToAll submits the task to every member, lite ones too.
func (t *Task[A, R]) SubmitToAll(ctx context.Context, e *Executor, argument A) map[MemberInfo]*Future[R] {
	futures := map[MemberInfo]*Future[R]{}
	for _, m := range e.grid.Members() {
		futures[m] = t.Submit(ctx, e, ToMember(m), argument)
	}
	return futures
}
