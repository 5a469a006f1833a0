package cobnut

import (
	"context"
	"iter"

	"github.com/cobnut-grid/cobnut/internal/base/fifo"
)

// Pipeline keeps some asynchronous calls in flight, so that their round trips
// overlap, and gives their results in the order of the calls. It is for one
// goroutine at a time, and needs no closing.
//
// It keeps each result until that is taken. A run that takes what is [Pipeline.Ready]
// after each Add never holds more than the depth.
type Pipeline[T any] struct {
	depth int
	calls fifo.Queue[*Future[T]] // all but the last depth have finished
}

// NewPipeline returns a pipeline with at most depth calls in flight. It panics
// unless depth is positive.
func NewPipeline[T any](depth int) *Pipeline[T] {
	if depth < 1 {
		panic("cobnut: the depth of a pipeline must be positive")
	}
	return &Pipeline[T]{depth: depth}
}

// Add waits until the call that was added depth calls ago has finished, and then
// calls start. If ctx ends first it returns the context's error, and starts nothing.
// A call's own error comes with its result.
func (p *Pipeline[T]) Add(ctx context.Context, start func() *Future[T]) error {
	if oldest := p.calls.Len() - p.depth; oldest >= 0 && !finishes(ctx, *p.calls.At(oldest)) {
		return ctx.Err()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	p.calls.Push(start())
	return nil
}

// Ready takes results in order, as far as it can without waiting.
func (p *Pipeline[T]) Ready() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for p.calls.Len() > 0 && (*p.calls.At(0)).isDone() {
			if !yield(p.calls.Pop().outcome()) {
				return
			}
		}
	}
}

// Results takes all the remaining results in order, and waits for each. If ctx ends,
// its error is the last thing yielded, and the rest can still be taken later.
func (p *Pipeline[T]) Results(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for p.calls.Len() > 0 {
			if !finishes(ctx, *p.calls.At(0)) {
				var none T
				yield(none, ctx.Err())
				return
			}
			if !yield(p.calls.Pop().outcome()) {
				return
			}
		}
	}
}

// finishes waits for f, and reports false if ctx ends first.
func finishes[T any](ctx context.Context, f *Future[T]) bool {
	if f.isDone() {
		return true
	}
	select {
	case <-f.Done():
		return true
	case <-ctx.Done():
		return false
	}
}
