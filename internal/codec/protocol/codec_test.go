package protocol

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// The header of every message in the tests and in their vectors.
const (
	testCorrelationID = 77
	testPartitionID   = 42
)

// TestMain seeds the property tests. -rapid.seed on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// codec is one generated pair of functions. It passes values by pointer.
type codec struct {
	name      string
	addressed Type // of a request or an event; 0 for a response
	value     reflect.Type
	// encode needs request only for a response.
	encode func(dst []byte, request Type, v reflect.Value) []byte
	decode func(m Message, v reflect.Value) error
}

func newCodec[T any](name string, encode func([]byte, Type, *T) []byte, decode func(*T, Message) error) codec {
	pointer := func(v reflect.Value) *T {
		p, _ := reflect.TypeAssert[*T](v)
		return p
	}
	return codec{
		name:   name,
		value:  reflect.TypeFor[T](),
		encode: func(dst []byte, request Type, v reflect.Value) []byte { return encode(dst, request, pointer(v)) },
		decode: func(m Message, v reflect.Value) error { return decode(pointer(v), m) },
	}
}

func addressedCodec[T any, P interface {
	*T
	Append([]byte, int64, int32) []byte
	Decode(Message) error
}](t Type) codec {
	c := newCodec(reflect.TypeFor[T]().Name(),
		func(dst []byte, _ Type, v *T) []byte { return P(v).Append(dst, testCorrelationID, testPartitionID) },
		func(v *T, m Message) error { return P(v).Decode(m) })
	c.addressed = t
	return c
}

func responseCodec[T any, P interface {
	*T
	Append([]byte, Type, int64) []byte
	Decode(Message) error
}]() codec {
	return newCodec(reflect.TypeFor[T]().Name(),
		func(dst []byte, request Type, v *T) []byte { return P(v).Append(dst, request, testCorrelationID) },
		func(v *T, m Message) error { return P(v).Decode(m) })
}

func shapeCodec[T any](name string, encode func([]byte, Type, int64, T) []byte, decode func(Message) (T, error)) codec {
	return newCodec(name,
		func(dst []byte, request Type, v *T) []byte { return encode(dst, request, testCorrelationID, *v) },
		func(v *T, m Message) (err error) {
			*v, err = decode(m)
			return err
		})
}

func emptyCodec() codec {
	return newCodec("EmptyResponse",
		func(dst []byte, request Type, _ *struct{}) []byte {
			return AppendEmptyResponse(dst, request, testCorrelationID)
		},
		func(_ *struct{}, m Message) error { return DecodeEmptyResponse(m) })
}

// codecsByType returns the codec of every request, response and event.
func codecsByType() map[Type]codec {
	byName, byType := map[string]codec{}, map[Type]codec{}
	for _, c := range append(allCodecs(), emptyCodec()) {
		byName[c.name] = c
		if c.addressed != 0 {
			byType[c.addressed] = c
		}
	}
	for request, name := range replyNames() {
		byType[request|roleResponse] = byName[name]
	}
	return byType
}

func (c codec) draw(t *rapid.T) reflect.Value {
	v := reflect.New(c.value)
	fill(t, v.Elem())
	return v
}

func (c codec) fromJSON(t *testing.T, text string) reflect.Value {
	v := reflect.New(c.value)
	d := json.NewDecoder(bytes.NewBufferString(text))
	d.DisallowUnknownFields()
	require.NoError(t, d.Decode(v.Interface()))
	return v
}

// fill draws the zero value v. It leaves null Data to the vectors, since a Go
// type does not say where that is allowed.
func fill(t *rapid.T, v reflect.Value) {
	count := func() int { return rapid.IntRange(0, 3).Draw(t, "count") }
	drawn := func(of reflect.Type) reflect.Value {
		item := reflect.New(of).Elem()
		fill(t, item)
		return item
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "bool"))
	case reflect.Uint8:
		v.SetUint(uint64(rapid.Byte().Draw(t, "byte")))
	case reflect.Int32:
		v.SetInt(int64(rapid.Int32().Draw(t, "int")))
	case reflect.Int64:
		v.SetInt(rapid.Int64().Draw(t, "long"))
	case reflect.String:
		v.SetString(rapid.StringN(0, 4, -1).Draw(t, "string"))
	case reflect.Pointer:
		if count() > 0 {
			v.Set(drawn(v.Type().Elem()).Addr())
		}
	case reflect.Array:
		for i := range v.Len() {
			fill(t, v.Index(i))
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, field)
		}
	case reflect.Slice:
		n := count()
		if v.Type() == reflect.TypeFor[serial.Data]() {
			n += serial.HeaderBytes
		}
		for range n {
			v.Set(reflect.Append(v, drawn(v.Type().Elem())))
		}
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range count() {
			v.SetMapIndex(drawn(v.Type().Key()), drawn(v.Type().Elem()))
		}
	default:
		t.Fatalf("cannot draw a %v", v.Type())
	}
}

// requireSame compares the values behind two pointers, taking empty for nil.
func requireSame(t require.TestingT, want, got reflect.Value) {
	dropEmpty(want)
	dropEmpty(got)
	require.Equal(t, want.Interface(), got.Interface())
}

func dropEmpty(v reflect.Value) {
	switch kind := v.Kind(); {
	case (kind == reflect.Slice || kind == reflect.Map) && v.Len() == 0:
		v.SetZero()
	case kind == reflect.Pointer:
		dropEmpty(v.Elem())
	case kind == reflect.Slice:
		for i := range v.Len() {
			dropEmpty(v.Index(i))
		}
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			dropEmpty(field)
		}
	}
}

// frame is a frame as the tests take messages apart and build them.
type frame struct {
	flags   uint16
	content []byte
}

// framesOf returns m's frames without the final flag.
func framesOf(m []byte) (frames []frame) {
	for len(m) > 0 {
		size := frameSize(m)
		frames = append(frames, frame{frameFlags(m) &^ flagFinal, m[frameHeaderBytes:size:size]})
		m = m[size:]
	}
	return frames
}

// join writes frames, and flags the last as final.
func join(frames ...frame) (m Message) {
	for i, f := range frames {
		if i == len(frames)-1 {
			f.flags |= flagFinal
		}
		m = append(appendFrameHeader(m, len(f.content), f.flags), f.content...)
	}
	return m
}

func testData(text string) serial.Data {
	return append(serial.AppendHeader(nil, serial.TypePickle), text...)
}
