package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// Processor is a function that runs on an entry, atomically, on the thread of the
// partition that owns it. What it stores is replicated; the function runs once.
//
// Keys, values, the argument A and the result R have the default serialization.
// Use struct{} for an argument or a result that is not needed.
type Processor[K, V, A, R any] struct{ function[A, R] }

// NewProcessor names a function. To run it, members must be given it in [Start].
//
// The function holds up every partition of its thread, so it must be quick, and
// must not call the grid. If it fails or panics, the entry stays as it was.
func NewProcessor[K, V, A, R any](name string, process func(e *MutableEntry[K, V], argument A) (R, error)) *Processor[K, V, A, R] {
	p := &Processor[K, V, A, R]{newFunction[A, R](name)}
	keys, values := serial.CodecFor[K](), serial.CodecFor[V]()
	run := func(subject *maps.Subject, argument A) (_ serial.Data, err error) {
		var e MutableEntry[K, V]
		e.key, err = keys.Decode(subject.Key)
		if err == nil && subject.Value != nil {
			e.value.Value, err = values.Decode(subject.Value)
			e.value.OK = true
		}
		if err != nil {
			return nil, p.failure("its entry", err)
		}
		result, err := p.encodeResult(process(&e, argument))
		*subject = maps.Subject{Changed: e.changed, TTL: e.expiry.ttl, MaxIdle: e.expiry.maxIdle}
		if err == nil && e.changed && e.value.OK {
			subject.Value, err = values.Append(nil, e.value.Value)
			err = p.failure("its entry", err)
		}
		return result, err
	}
	p.binding = func(_ *Member, read argumentOf[A]) handler.Binding {
		return handler.Binding{Processor: func(in handler.Input) (maps.Processor, error) {
			argument, err := read(in)
			return func(subject *maps.Subject) (serial.Data, error) { return run(subject, argument) }, err
		}}
	}
	return p
}

// MutableEntry is the entry that a [Processor] works on, until it returns.
type MutableEntry[K, V any] struct {
	key     K
	value   Maybe[V]
	expiry  Expiry
	changed bool
}

// Key returns the key.
func (e *MutableEntry[K, V]) Key() K { return e.key }

// Value returns the value, and whether there is one.
func (e *MutableEntry[K, V]) Value() (_ V, ok bool) { return e.value.Value, e.value.OK }

// Set is [Map.Set].
func (e *MutableEntry[K, V]) Set(value V, expiry ...Expiry) {
	e.value, e.expiry, e.changed = Maybe[V]{value, true}, combine(expiry), true
}

// Delete removes the entry.
func (e *MutableEntry[K, V]) Delete() { e.value, e.changed = Maybe[V]{}, true }

func (p *Processor[K, V, A, R]) request(m *Map[K, V], kind store.Kind, argument A) request[K, V] {
	r := m.request(kind)
	if r.err == nil {
		r.Call.Value, r.err = p.object(argument)
	}
	return r
}

// OnKey runs p on key, whether or not that has a value. It waits for the key's lock.
func (p *Processor[K, V, A, R]) OnKey(ctx context.Context, m *Map[K, V], key K, argument A) (result R, _ error) {
	r := p.request(m, maps.Process, argument).key(key)
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return result, err
	}
	return p.decodeResult(&r.Call.Result)
}

// OnKeyAsync starts an OnKey.
func (p *Processor[K, V, A, R]) OnKeyAsync(ctx context.Context, m *Map[K, V], key K, argument A) *Future[R] {
	return start(ctx, p.request(m, maps.Process, argument).key(key), p.decodeResult)
}

// OnKeys runs p on each key, and returns the results in no particular order. It does
// not wait for locks. After an error, any of the entries may have been changed.
func (p *Processor[K, V, A, R]) OnKeys(ctx context.Context, m *Map[K, V], keys []K, argument A) ([]Entry[K, R], error) {
	return p.onMany(ctx, p.request(m, maps.ProcessKeys, argument).keys(keys))
}

// OnAll is OnKeys for every entry of the map.
func (p *Processor[K, V, A, R]) OnAll(ctx context.Context, m *Map[K, V], argument A) ([]Entry[K, R], error) {
	return p.onMany(ctx, p.request(m, maps.ProcessAll, argument))
}

func (p *Processor[K, V, A, R]) onMany(ctx context.Context, r request[K, V]) ([]Entry[K, R], error) {
	return doForList(ctx, r, func(key, result serial.Data) (e Entry[K, R], err error) {
		e.Key, err = r.m.decodeKey(key, nil)
		if err == nil {
			e.Value, err = p.decodeResult(&store.Result{Data: result})
		}
		return e, err
	})
}
