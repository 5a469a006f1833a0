package protocol

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
)

func TestEveryCodecRoundTrips(t *testing.T) {
	for _, c := range allCodecs() {
		t.Run(c.name, rapid.MakeCheck(func(t *rapid.T) {
			const earlier = "earlier output"
			want := c.draw(t)
			out := c.encode([]byte(earlier), MapGet, want)
			require.Equal(t, earlier, string(out[:len(earlier)]))

			m, consumed, err := new(Splitter).Next(out[len(earlier):])
			require.NoError(t, err)
			require.Equal(t, len(out)-len(earlier), consumed, "the last frame, and no other, is final")
			require.EqualValues(t, testCorrelationID, m.CorrelationID())

			got := c.draw(t) // Decode must leave nothing of this
			require.NoError(t, c.decode(m, got))
			requireSame(t, want, got)
		}))
	}
}

func TestHotMessagesDoNotAllocate(t *testing.T) {
	name, key, value := []byte("prices"), testData("key"), testData("value")
	buf := make([]byte, 0, 1024)
	var (
		splitter Splitter
		getAll   MapGetAllRequest
	)
	keys := []serial.Data{key, value}
	split := func(in []byte) Message {
		m, _, _ := splitter.Next(in)
		return m
	}
	for title, roundTrip := range map[string]func() bool{
		"get": func() bool {
			var got MapGetRequest
			sent := MapGetRequest{Name: name, Key: key}
			return got.Decode(split(sent.Append(buf, 1, 2))) == nil && got.Key.Equal(key)
		},
		"set": func() bool {
			var got MapSetRequest
			sent := MapSetRequest{Name: name, Key: key, Value: value, TTL: -1}
			return got.Decode(split(sent.Append(buf, 1, 2))) == nil && got.Value.Equal(value)
		},
		"get response": func() bool {
			got, err := DecodeDataResponse(split(AppendDataResponse(buf, MapGet, 1, value)))
			return err == nil && got.Equal(value)
		},
		"set response": func() bool { return DecodeEmptyResponse(split(AppendEmptyResponse(buf, MapSet, 1))) == nil },
		"getAll into a used request": func() bool {
			sent := MapGetAllRequest{Name: name, Keys: keys}
			return getAll.Decode(split(sent.Append(buf, 1, 2))) == nil && len(getAll.Keys) == 2
		},
	} {
		require.True(t, roundTrip(), title)
		require.Zero(t, testing.AllocsPerRun(100, func() { roundTrip() }), title)
	}
}

func TestSchemasConvertBothWays(t *testing.T) {
	age, name := FieldDescriptor{"age", 9}, FieldDescriptor{"name", 17}
	schema, err := Schema{"Person", []FieldDescriptor{name, age}}.Compile()
	require.NoError(t, err)
	require.EqualValues(t, 4159042760233063199, schema.ID())
	require.Equal(t, Schema{"Person", []FieldDescriptor{age, name}}, SchemaOf(schema))
}

// FuzzDecode checks that whatever decodes can be sent on unchanged.
func FuzzDecode(f *testing.F) {
	for _, v := range readVectors(f) {
		f.Add([]byte(v.message))
	}
	f.Add(AppendError(nil, 1, CodeIO, "lost"))
	f.Add([]byte{})
	codecs := codecsByType()
	f.Fuzz(func(t *testing.T, in []byte) {
		fuzztest.BoundAllocation(t, len(in))
		m := Message(in)
		if carried, err := DecodeError(m); err == nil {
			require.Equal(t, carried, DecodeEmptyResponse(m))
		}
		if len(m) < correlationOffset {
			return
		}
		c, ok := codecs[m.Type()]
		if !ok {
			return
		}
		first, second := reflect.New(c.value), reflect.New(c.value)
		if c.decode(m, first) == nil {
			require.NoError(t, c.decode(c.encode(nil, MapGet, first), second))
			requireSame(t, first, second)
		}
	})
}
