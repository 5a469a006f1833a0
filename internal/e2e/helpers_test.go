package e2e

import (
	"context"
	"iter"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

type entry = cobnut.Entry[string, string]

// stringMap is a map of strings, embedded or served.
type stringMap interface {
	Get(ctx context.Context, key string) (string, bool, error)
	ContainsKey(ctx context.Context, key string) (bool, error)
	Set(ctx context.Context, key, value string, _ ...cobnut.Expiry) error
	Put(ctx context.Context, key, value string, _ ...cobnut.Expiry) (string, bool, error)
	PutIfAbsent(ctx context.Context, key, value string, _ ...cobnut.Expiry) (string, bool, error)
	Replace(ctx context.Context, key, value string) (string, bool, error)
	ReplaceIfSame(ctx context.Context, key, expected, value string) (bool, error)
	Delete(ctx context.Context, key string) (bool, error)
	Remove(ctx context.Context, key string) (string, bool, error)
	RemoveIfSame(ctx context.Context, key, expected string) (bool, error)
	GetAll(ctx context.Context, keys ...string) ([]entry, error)
	PutAll(ctx context.Context, entries iter.Seq2[string, string]) error
	Size(ctx context.Context) (int, error)
	IsEmpty(ctx context.Context) (bool, error)
	Clear(ctx context.Context) error
}

type opener func(t *testing.T, m wiretest.Member, name string) stringMap

func embedded(_ *testing.T, m wiretest.Member, name string) stringMap {
	return cobnut.MapOf[string, string](m, name)
}

func served(t *testing.T, m wiretest.Member, name string) stringMap {
	return servedMap{wiretest.Connect(t, m.Addr()), []byte(name)}
}

func eachWayIn(t *testing.T, f func(t *testing.T, open opener)) {
	t.Run("embedded", func(t *testing.T) { f(t, embedded) })
	t.Run("served", func(t *testing.T) { f(t, served) })
	t.Run("client", func(t *testing.T) { f(t, throughClient) })
}

// servedMap makes the requests that an official client would.
type servedMap struct {
	client *wiretest.Client
	name   []byte
}

func data(s string) serial.Data { return wiretest.Data(s) }

func decodeString(m protocol.Message) (string, bool, error) {
	value, err := protocol.DecodeDataResponse(m)
	if value == nil || err != nil {
		return "", false, err
	}
	s, err := serial.CodecFor[string]().Decode(value)
	return s, true, err
}

func (s servedMap) call(key string, r wiretest.Request) protocol.Message {
	return s.client.Call(r, s.client.PartitionOf(data(key)))
}

func (s servedMap) Get(_ context.Context, key string) (string, bool, error) {
	return decodeString(s.call(key, &protocol.MapGetRequest{Name: s.name, Key: data(key)}))
}

func (s servedMap) ContainsKey(_ context.Context, key string) (bool, error) {
	return protocol.DecodeBoolResponse(s.call(key, &protocol.MapContainsKeyRequest{Name: s.name, Key: data(key)}))
}

func (s servedMap) Set(_ context.Context, key, value string, _ ...cobnut.Expiry) error {
	return protocol.DecodeEmptyResponse(s.call(key, &protocol.MapSetRequest{Name: s.name, Key: data(key), Value: data(value), TTL: -1}))
}

func (s servedMap) Put(_ context.Context, key, value string, _ ...cobnut.Expiry) (string, bool, error) {
	return decodeString(s.call(key, &protocol.MapPutRequest{Name: s.name, Key: data(key), Value: data(value), TTL: -1}))
}

func (s servedMap) PutIfAbsent(_ context.Context, key, value string, _ ...cobnut.Expiry) (string, bool, error) {
	return decodeString(s.call(key, &protocol.MapPutIfAbsentRequest{Name: s.name, Key: data(key), Value: data(value), TTL: -1}))
}

func (s servedMap) Replace(_ context.Context, key, value string) (string, bool, error) {
	return decodeString(s.call(key, &protocol.MapReplaceRequest{Name: s.name, Key: data(key), Value: data(value)}))
}

func (s servedMap) ReplaceIfSame(_ context.Context, key, expected, value string) (bool, error) {
	r := &protocol.MapReplaceIfSameRequest{Name: s.name, Key: data(key), TestValue: data(expected), Value: data(value)}
	return protocol.DecodeBoolResponse(s.call(key, r))
}

func (s servedMap) Delete(_ context.Context, key string) (bool, error) {
	return protocol.DecodeBoolResponse(s.call(key, &protocol.MapDeleteRequest{Name: s.name, Key: data(key)}))
}

func (s servedMap) Remove(_ context.Context, key string) (string, bool, error) {
	return decodeString(s.call(key, &protocol.MapRemoveRequest{Name: s.name, Key: data(key)}))
}

func (s servedMap) RemoveIfSame(_ context.Context, key, expected string) (bool, error) {
	return protocol.DecodeBoolResponse(s.call(key, &protocol.MapRemoveIfSameRequest{Name: s.name, Key: data(key), Value: data(expected)}))
}

func (s servedMap) GetAll(_ context.Context, keys ...string) (entries []entry, _ error) {
	shares := map[int32][]serial.Data{}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		p := s.client.PartitionOf(data(key))
		shares[p] = append(shares[p], data(key))
	}
	decode := serial.CodecFor[string]().Decode
	for p, share := range shares {
		found, err := protocol.DecodeEntriesResponse(s.client.Call(&protocol.MapGetAllRequest{Name: s.name, Keys: share}, p))
		if err != nil {
			return nil, err
		}
		for _, pair := range found {
			var e entry
			e.Key, err = decode(pair.Key)
			if err != nil {
				return nil, err
			}
			e.Value, err = decode(pair.Value)
			if err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
	}
	return entries, nil
}

func (s servedMap) PutAll(_ context.Context, entries iter.Seq2[string, string]) error {
	shares := map[int32][]protocol.Entry{}
	for key, value := range entries {
		p := s.client.PartitionOf(data(key))
		shares[p] = append(shares[p], protocol.Entry{Key: data(key), Value: data(value)})
	}
	for p, share := range shares {
		if err := protocol.DecodeEmptyResponse(s.client.Call(&protocol.MapPutAllRequest{Name: s.name, Entries: share}, p)); err != nil {
			return err
		}
	}
	return nil
}

func (s servedMap) Size(context.Context) (int, error) {
	size, err := protocol.DecodeIntResponse(s.client.Call(&protocol.MapSizeRequest{Name: s.name}, wiretest.NoPartition))
	return int(size), err
}

func (s servedMap) IsEmpty(context.Context) (bool, error) {
	return protocol.DecodeBoolResponse(s.client.Call(&protocol.MapIsEmptyRequest{Name: s.name}, wiretest.NoPartition))
}

func (s servedMap) Clear(context.Context) error {
	return protocol.DecodeEmptyResponse(s.client.Call(&protocol.MapClearRequest{Name: s.name}, wiretest.NoPartition))
}

type getter[K, V any] interface {
	Get(ctx context.Context, key K) (V, bool, error)
}

func requireValue[K, V any](t *testing.T, m getter[K, V], key K, want V) {
	t.Helper()
	got, ok, err := m.Get(t.Context(), key)
	require.NoError(t, err)
	require.True(t, ok, "%v has no value", key)
	require.Equal(t, want, got)
}

func requireAbsent[K, V any](t *testing.T, m getter[K, V], key K) {
	t.Helper()
	_, ok, err := m.Get(t.Context(), key)
	require.NoError(t, err)
	require.False(t, ok, "%v has a value", key)
}

func raceDetectorOn() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
