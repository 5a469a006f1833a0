package e2e

import (
	"encoding/binary"
	"errors"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// decimal writes a number as its digits.
func decimal(typeID int32) cobnut.Codec[int] {
	return cobnut.Codec[int]{
		TypeID: typeID,
		Append: func(dst []byte, v int) ([]byte, error) { return strconv.AppendInt(dst, int64(v), 10), nil },
		Decode: func(data []byte) (int, error) { return strconv.Atoi(string(data)) },
	}
}

// stored returns the bytes that a client gets for a key of map "m", from its type id on.
func stored(t *testing.T, c *wiretest.Client, key serial.Data) string {
	t.Helper()
	value, err := protocol.DecodeDataResponse(c.Call(&protocol.MapGetRequest{Name: []byte("m"), Key: key}, c.PartitionOf(key)))
	require.NoError(t, err)
	require.NotNil(t, value, "the client finds no value")
	return string(value.Body())
}

func requireStoredAs[V any](t *testing.T, c *wiretest.Client, m *cobnut.Map[string, V], value V, want string) {
	t.Helper()
	require.NoError(t, m.Set(t.Context(), "k", value))
	require.Equal(t, want, stored(t, c, data("k")))
	requireValue(t, m, "k", value)
}

func TestClientsSeeValuesInHazelcastsFormats(t *testing.T) {
	type point struct{ X, Y int }
	m := wiretest.Start(t)
	c := wiretest.Connect(t, m.Addr())
	requireStoredAs(t, c, cobnut.MapOf[string, string](m, "m"), "é", "\xff\xff\xff\xf5\x00\x00\x00\x02é")
	requireStoredAs(t, c, cobnut.MapOf[string, []byte](m, "m"), []byte{7}, "\xff\xff\xff\xf4\x00\x00\x00\x01\x07")
	requireStoredAs(t, c, cobnut.MapOf[string, bool](m, "m"), true, "\xff\xff\xff\xfc\x01")
	requireStoredAs(t, c, cobnut.MapOf[string, int32](m, "m"), 258, "\xff\xff\xff\xf9\x00\x00\x01\x02")
	requireStoredAs(t, c, cobnut.MapOf[string, int](m, "m"), 258, "\xff\xff\xff\xf8\x00\x00\x00\x00\x00\x00\x01\x02")
	requireStoredAs(t, c, cobnut.MapOf[string, float64](m, "m"), 1, "\xff\xff\xff\xf6\x3f\xf0\x00\x00\x00\x00\x00\x00")
	requireStoredAs(t, c, cobnut.MapOf[string, point](m, "m"), point{1, 2}, "\xff\xff\xff\x7e\x00\x00\x00\x0d"+`{"X":1,"Y":2}`)

	numbers := cobnut.MapOf[string, int](m, "m")
	requireStoredAs(t, c, numbers.WithValueCodec(decimal(0)), 42, "\xff\xff\xff\xf4\x00\x00\x00\x0242")
	requireStoredAs(t, c, numbers.WithValueCodec(decimal(9)), 42, "\x00\x00\x00\x0942")
}

func TestKeyCodec(t *testing.T) {
	member := wiretest.Start(t)
	plain := cobnut.MapOf[int, string](member, "m")
	m := plain.WithKeyCodec(decimal(9))
	require.Equal(t, "m", m.Name())
	require.NoError(t, m.Set(t.Context(), 42, "v"))
	require.Equal(t, string(data("v").Body()), stored(t, wiretest.Connect(t, member.Addr()), serial.Data("\x00\x00\x00\x00\x00\x00\x00\x0942")))
	requireAbsent(t, plain, 42)

	found, err := m.GetAll(t.Context(), 41, 42)
	require.NoError(t, err)
	require.Equal(t, []cobnut.Entry[int, string]{{Key: 42, Value: "v"}}, found)
}

func TestSerializationErrors(t *testing.T) {
	ctx, member := t.Context(), wiretest.Start(t)
	errCodec := errors.New("no such number")
	broken := cobnut.Codec[int]{
		Append: func([]byte, int) ([]byte, error) { return nil, errCodec },
		Decode: func([]byte) (int, error) { return 0, errCodec },
	}
	m := cobnut.MapOf[int, int](member, "numbers").WithValueCodec(decimal(0))
	require.NoError(t, m.Set(ctx, 1, 1))

	_, _, decodeErr := m.WithValueCodec(broken).Get(ctx, 1)
	_, getAllErr := m.WithKeyCodec(broken).GetAll(ctx, 1)
	for _, err := range []error{
		m.WithKeyCodec(broken).Set(ctx, 1, 2),
		m.WithValueCodec(broken).Set(ctx, 1, 2),
		m.WithValueCodec(broken).PutAll(ctx, maps.All(map[int]int{1: 2})),
		decodeErr,
		getAllErr,
	} {
		require.ErrorIs(t, err, cobnut.ErrSerialization)
		require.ErrorIs(t, err, errCodec)
		require.ErrorContains(t, err, `"numbers"`)
	}
	requireValue(t, m, 1, 1)

	// A write whose old value is of another type takes effect all the same.
	other := m.WithValueCodec(decimal(9))
	_, _, err := other.Put(ctx, 1, 3)
	require.ErrorIs(t, err, cobnut.ErrSerialization)
	requireValue(t, other, 1, 3)
}

func TestPartitionByPlacesKeysAsClientsDo(t *testing.T) {
	member := wiretest.Start(t)
	c := wiretest.Connect(t, member.Addr())
	m := cobnut.PartitionBy(cobnut.MapOf[string, string](member, "m"), func(key string) string {
		_, region, _ := strings.Cut(key, "@")
		return region
	})
	require.NoError(t, m.Set(t.Context(), "a@eu", "a@eu"))
	require.NoError(t, m.PutAll(t.Context(), maps.All(map[string]string{"b@eu": "b@eu", "c@us": "c@us"})))

	for key, region := range map[string]string{"a@eu": "eu", "b@eu": "eu", "c@us": "us"} {
		aware := data(key)
		binary.BigEndian.PutUint32(aware, uint32(data(region).PartitionHash()))
		require.NotEqual(t, c.PartitionOf(data(key)), c.PartitionOf(aware), "the test needs keys that move")
		require.Equal(t, string(data(key).Body()), stored(t, c, aware))
		requireValue(t, m, key, key)
	}
	found, err := m.GetAll(t.Context(), "a@eu", "c@us", "d@us")
	require.NoError(t, err)
	require.ElementsMatch(t, []entry{{Key: "a@eu", Value: "a@eu"}, {Key: "c@us", Value: "c@us"}}, found)
}
