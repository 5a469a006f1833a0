package cobnut

import (
	"context"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// request builds one call on a Map. After the first error its methods do
// nothing, and running it returns that error.
type request[K, V any] struct {
	*local.Request
	m   *Map[K, V]
	err error
}

func (m *Map[K, V]) request(kind store.Kind) request[K, V] {
	r := request[K, V]{m.calls.NewRequest(), m, m.err}
	r.Call.Kind, r.Call.Object = kind, m.handle
	return r
}

// encode serializes v into the call's own buffer. If that has to grow, earlier
// arguments stay valid in the old one.
func encode[K, V, T any](r *request[K, V], codec *serial.Codec[T], what string, v T) serial.Data {
	if r.err != nil {
		return nil
	}
	start := len(r.Call.Args)
	args, err := codec.Append(r.Call.Args, v)
	if err != nil {
		r.err = r.m.serializationError(what, err)
		return nil
	}
	r.Call.Args = args
	return args[start:len(args):len(args)]
}

func (r request[K, V]) key(key K) request[K, V] {
	r.Call.Key = encode(&r, &r.m.keys, "key", key)
	return r
}

func (r request[K, V]) value(value V) request[K, V] {
	r.Call.Value = encode(&r, &r.m.values, "value", value)
	return r
}

func (r request[K, V]) expected(value V) request[K, V] {
	r.Call.Expected = encode(&r, &r.m.values, "value", value)
	return r
}

func (r request[K, V]) pair(key K, value V) request[K, V] {
	r.Call.Args = r.Call.Args[:0]
	r.Call.Pairs = r.Call.Pairs.Append(encode(&r, &r.m.keys, "key", key), encode(&r, &r.m.values, "value", value))
	return r
}

// keys adds each distinct key once.
func (r request[K, V]) keys(keys []K) request[K, V] {
	seen := make(map[string]struct{}, len(keys))
	for _, key := range keys {
		r.Call.Args = r.Call.Args[:0]
		data := encode(&r, &r.m.keys, "key", key)
		if _, repeated := seen[string(data)]; !repeated && r.err == nil {
			seen[string(data)] = struct{}{}
			r.Call.Pairs = r.Call.Pairs.Append(data, nil)
		}
	}
	return r
}

// identify makes a write on behalf of ctx's lock owner.
func (r request[K, V]) identify(ctx context.Context) {
	if r.Call.Writes() {
		r.Call.Thread = lockOwnerOf(ctx)
	}
}

func (r request[K, V]) do(ctx context.Context) error {
	if r.err != nil {
		return r.err
	}
	r.identify(ctx)
	if near := r.m.near; near != nil {
		return near.Do(ctx, r.Request)
	}
	return r.Do(ctx)
}

func (m *Map[K, V]) doForOK(ctx context.Context, r request[K, V]) (bool, error) {
	defer r.Release()
	err := r.do(ctx)
	return err == nil && r.Call.Result.OK, err
}

func (m *Map[K, V]) doForValue(ctx context.Context, r request[K, V]) (value V, ok bool, err error) {
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return value, false, err
	}
	return m.decodeValue(&r.Call.Result)
}

func doForList[K, V, T any](ctx context.Context, r request[K, V], decode func(key, value serial.Data) (T, error)) ([]T, error) {
	defer r.Release()
	if err := r.do(ctx); err != nil {
		return nil, err
	}
	return decodeList(r.Call.Result.Data, decode)
}

func decodeList[T any](pairs store.Pairs, decode func(key, value serial.Data) (T, error)) ([]T, error) {
	items := make([]T, 0, pairs.Len())
	for key, value := range pairs.All() {
		item, err := decode(key, value)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

func decode[K, V, T any](m *Map[K, V], codec *serial.Codec[T], what string, d serial.Data) (T, error) {
	v, err := codec.Decode(d)
	if err != nil {
		err = m.serializationError(what, err)
	}
	return v, err
}

func (m *Map[K, V]) decodeValue(r *store.Result) (value V, ok bool, err error) {
	if !r.OK {
		return value, false, nil
	}
	value, err = decode(m, &m.values, "value", r.Data)
	return value, err == nil, err
}

func (m *Map[K, V]) decodeKey(key, _ serial.Data) (K, error) { return decode(m, &m.keys, "key", key) }

func (m *Map[K, V]) decodeEntry(key, value serial.Data) (e Entry[K, V], err error) {
	e.Key, err = m.decodeKey(key, nil)
	if err == nil {
		e.Value, err = decode(m, &m.values, "value", value)
	}
	return e, err
}

func (m *Map[K, V]) serializationError(what string, err error) error {
	return fmt.Errorf("%w: a %s of %q: %w", ErrSerialization, what, m.name, err)
}
