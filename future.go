package cobnut

import (
	"context"
	"fmt"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/store"
)

var errCodecPanicked = fmt.Errorf("%w: the codec panicked when the outcome was first read", ErrSerialization)

// Future is the outcome of an asynchronous call.
type Future[T any] struct {
	done   chan struct{}
	result store.Result // published by closing done

	// The first reader decodes, so that users' codecs never run on the member's threads.
	decode     func(*store.Result) (T, error)
	decodeOnce sync.Once
	value      T
	err        error

	mu        sync.Mutex // orders closing done with adding listeners
	listeners []func(T, error)
}

func newFuture[T any](decode func(*store.Result) (T, error)) *Future[T] {
	return &Future[T]{done: make(chan struct{}), decode: decode}
}

// Done returns a channel that is closed once the outcome is known.
func (f *Future[T]) Done() <-chan struct{} { return f.done }

// Wait returns the outcome. If ctx ends before that is known, Wait returns the
// context's error; the call goes on, and may be waited for again.
func (f *Future[T]) Wait(ctx context.Context) (value T, err error) {
	if !f.isDone() {
		select {
		case <-f.done:
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
	return f.outcome()
}

// OnComplete calls listener with the outcome: before returning, if that is
// known, and otherwise on a goroutine of its own. The listener may block.
func (f *Future[T]) OnComplete(listener func(T, error)) {
	f.mu.Lock()
	done := f.isDone()
	if !done {
		f.listeners = append(f.listeners, listener)
	}
	f.mu.Unlock()
	if done {
		listener(f.outcome())
	}
}

func (f *Future[T]) isDone() bool {
	select {
	case <-f.done:
		return true
	default:
		return false
	}
}

func (f *Future[T]) outcome() (T, error) {
	f.decodeOnce.Do(func() {
		f.err = f.result.Err
		if f.err == nil {
			f.err = errCodecPanicked // stays for later readers unless decode returns
			f.value, f.err = f.decode(&f.result)
		}
		f.result = store.Result{}
	})
	return f.value, f.err
}

// receiver is the side of a Future that the engine sees.
type receiver[T any] Future[T]

func (r *receiver[T]) Receive(result store.Result) {
	f := (*Future[T])(r)
	f.mu.Lock()
	f.result = result
	close(f.done)
	listeners := f.listeners
	f.listeners = nil
	f.mu.Unlock()
	for _, listener := range listeners {
		go func() { listener(f.outcome()) }()
	}
}
