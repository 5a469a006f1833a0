package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// Maybe is a value that may be absent.
type Maybe[V any] struct {
	Value V
	OK    bool
}

// GetAsync starts a [Map.Get].
//
// Like every asynchronous call, it has copied its arguments when it returns, and
// one goroutine's calls on one key run in the order that they were started. It
// blocks, until ctx ends, only while too many calls are in flight.
func (m *Map[K, V]) GetAsync(ctx context.Context, key K) *Future[Maybe[V]] {
	return start(ctx, m.request(maps.Get).key(key), m.decodeMaybe)
}

// SetAsync starts a [Map.Set].
func (m *Map[K, V]) SetAsync(ctx context.Context, key K, value V, expiry ...Expiry) *Future[struct{}] {
	return start(ctx, m.request(maps.Set).key(key).value(value).expiry(expiry), func(*store.Result) (struct{}, error) { return struct{}{}, nil })
}

// PutAsync starts a [Map.Put].
func (m *Map[K, V]) PutAsync(ctx context.Context, key K, value V, expiry ...Expiry) *Future[Maybe[V]] {
	return start(ctx, m.request(maps.Put).key(key).value(value).expiry(expiry), m.decodeMaybe)
}

// PutIfAbsentAsync starts a [Map.PutIfAbsent].
func (m *Map[K, V]) PutIfAbsentAsync(ctx context.Context, key K, value V, expiry ...Expiry) *Future[Maybe[V]] {
	return start(ctx, m.request(maps.PutIfAbsent).key(key).value(value).expiry(expiry), m.decodeMaybe)
}

// DeleteAsync starts a [Map.Delete].
func (m *Map[K, V]) DeleteAsync(ctx context.Context, key K) *Future[bool] {
	return start(ctx, m.request(maps.Delete).key(key), decodeOK)
}

// RemoveAsync starts a [Map.Remove].
func (m *Map[K, V]) RemoveAsync(ctx context.Context, key K) *Future[Maybe[V]] {
	return start(ctx, m.request(maps.Remove).key(key), m.decodeMaybe)
}

func start[K, V, T any](ctx context.Context, r request[K, V], decode func(*store.Result) (T, error)) *Future[T] {
	defer r.Release()
	f := newFuture(decode)
	if r.err != nil {
		(*receiver[T])(f).Receive(store.Result{Err: r.err})
		return f
	}
	r.identify(ctx)
	if r.m.near != nil {
		r.m.near.Go(ctx, r.Request, (*receiver[T])(f))
	} else {
		r.Go(ctx, (*receiver[T])(f))
	}
	return f
}

func (m *Map[K, V]) decodeMaybe(r *store.Result) (Maybe[V], error) {
	value, ok, err := m.decodeValue(r)
	return Maybe[V]{value, ok}, err
}

func decodeOK(r *store.Result) (bool, error) { return r.OK, nil }
