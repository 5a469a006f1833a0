package cobnut

import (
	"context"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/serial"
)

// request builds one call on a Map. After the first error its methods do
// nothing, and running it returns that error.
type request[K, V any] struct {
	*invoke.Request
	m   *Map[K, V]
	err error
}

func (m *Map[K, V]) request(kind maps.Kind) request[K, V] {
	r := request[K, V]{m.engine.NewRequest(), m, m.err}
	r.Call.Kind, r.Call.Map = kind, m.handle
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

func (r request[K, V]) do(ctx context.Context) error {
	if r.err != nil {
		return r.err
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

func (m *Map[K, V]) decodeValue(r *maps.Result) (value V, ok bool, err error) {
	if !r.OK {
		return value, false, nil
	}
	if value, err = m.values.Decode(r.Value()); err != nil {
		return value, false, m.serializationError("value", err)
	}
	return value, true, nil
}

func (m *Map[K, V]) decodeEntries(pairs maps.Pairs) (entries []Entry[K, V], err error) {
	entries = make([]Entry[K, V], 0, pairs.Len())
	for key, value := range pairs.All() {
		var e Entry[K, V]
		if e.Key, err = m.keys.Decode(key); err != nil {
			return nil, m.serializationError("key", err)
		}
		if e.Value, err = m.values.Decode(value); err != nil {
			return nil, m.serializationError("value", err)
		}
		entries = append(entries, e)
	}
	return entries, nil
}

func (m *Map[K, V]) serializationError(what string, err error) error {
	return fmt.Errorf("%w: a %s of map %q: %w", ErrSerialization, what, m.name, err)
}
