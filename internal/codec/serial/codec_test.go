package serial

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

type (
	celsius float64
	label   string
	labels  []label
	person  struct {
		Name string
		Age  int8
	}
)

var testUUID = uuid.MustParse("00112233-4455-6677-8899-aabbccddeeff")

func agrees[T any](v T) func(*testing.T, Data) {
	return func(t *testing.T, d Data) {
		require.Equal(t, d, encode(t, v))
		require.Equal(t, d, encode[any](t, v))
		requireDecodes(t, d, v)
		for size := 1; size < len(d); size++ {
			_, err := CodecFor[T]().Decode(d[:size:size])
			require.ErrorIs(t, err, ErrMalformed, "%d bytes", size)
		}
		_, err := CodecFor[T]().Decode(append(d, 0))
		require.ErrorIs(t, err, ErrMalformed)
	}
}

func agreesRounded(v time.Time, millis int64) func(*testing.T, Data) {
	return func(t *testing.T, d Data) {
		require.Equal(t, d, encode(t, v))
		agrees(time.UnixMilli(millis))(t, d)
	}
}

func reads[T any](v T) func(*testing.T, Data) {
	return func(t *testing.T, d Data) { requireDecodes(t, d, v) }
}

func TestAgreesWithTheOfficialGoClient(t *testing.T) {
	checks := map[string]func(*testing.T, Data){
		"bool": agrees(true), "int8": agrees(int8(-2)), "uint8": agrees(uint8(200)),
		"uint16": agrees(uint16(0xfffe)), "int16": agrees(int16(-300)), "int32": agrees(int32(math.MinInt32)),
		"int64": agrees(int64(math.MaxInt64)), "int": agrees(-5), "float32": agrees(float32(1.5)), "float64": agrees(-0.1),
		"string": agrees("héllo 世界"), "empty-string": agrees(""),
		"bytes": agrees([]byte{0, 1, 255}), "empty-bytes": agrees([]byte{}), "nil-bytes": agrees([]byte(nil)),
		"bools": agrees([]bool{true, false}), "uint16s": agrees([]uint16{1, 0xffff}), "int16s": agrees([]int16{-1, 2}),
		"int32s": agrees([]int32{-1, 2}), "empty-int32s": agrees([]int32{}), "nil-int32s": agrees([]int32(nil)),
		"int64s": agrees([]int64{-1, 2}), "ints": agrees([]int{-1, 2}),
		"float32s": agrees([]float32{1.5, -2}), "float64s": agrees([]float64{1.5, -2}),
		"strings": agrees([]string{"a", "", "é"}), "nil-strings": agrees([]string(nil)),
		"uint-0": agrees(uint(0)), "uint-127": agrees(uint(127)),
		"uint32-128": agrees(uint32(128)), "uint32-max": agrees(uint32(math.MaxUint32)),
		"uint64-256": agrees(uint64(256)), "uint64-max": agrees(uint64(math.MaxUint64)),
		"uuid": agrees(testUUID), "json": agrees(json.RawMessage(`{"a":1}`)),
		"time":             agreesRounded(time.Unix(1700000000, 123456789), 1700000000123),
		"time-before-1970": agreesRounded(time.Unix(-2, 500000), -1999),
		"offset-date-time": reads(time.Date(2024, 2, 29, 1, 2, 3, 4, time.FixedZone("", 3600))),
		"list":             reads([]int{1, 2, 3}),
	}
	written := vectors(t, "go")
	require.Len(t, written, len(checks))
	for name, d := range written {
		t.Run(name, func(t *testing.T) { checks[name](t, d) })
	}
}

func TestReadsWhatPythonWrites(t *testing.T) {
	python := vectors(t, "python")
	requireDecodes(t, python["int"], 1)
	requireDecodes(t, python["string"], "a")
	requireDecodes(t, python["list"], []int{1, 2})
	requireDecodes(t, python["uuid"], testUUID)
	requireDecodes(t, python["json"], map[string]int{"a": 1})
	requireDecodes[any](t, python["int"], int32(1))
}

func roundTrips[T any](t *testing.T) {
	t.Run(fmt.Sprintf("%T", *new(T)), rapid.MakeCheck(func(t *rapid.T) {
		v := rapid.Make[T]().Draw(t, "v")
		out, err := CodecFor[T]().Append([]byte("kept"), v)
		require.NoError(t, err)
		require.Equal(t, "kept", string(out[:4]))
		got, err := CodecFor[T]().Decode(out[4:])
		require.NoError(t, err)
		clear(out) // the result must be no view of it
		require.Equal(t, v, got)
	}))
}

func TestRoundTrips(t *testing.T) {
	for _, check := range []func(*testing.T){
		roundTrips[bool], roundTrips[int8], roundTrips[uint8], roundTrips[int16], roundTrips[uint16],
		roundTrips[int32], roundTrips[uint32], roundTrips[int64], roundTrips[uint64], roundTrips[int], roundTrips[uint],
		roundTrips[float32], roundTrips[float64], roundTrips[string], roundTrips[[]byte], roundTrips[[16]byte],
		roundTrips[[]bool], roundTrips[[]int8], roundTrips[[]int], roundTrips[[]uint64], roundTrips[[]float32],
		roundTrips[[]string], roundTrips[celsius], roundTrips[label], roundTrips[person], roundTrips[map[string]int],
	} {
		check(t)
	}
}

func TestNamedTypesGoAsWhatTheyAreMadeFrom(t *testing.T) {
	agrees(celsius(1.5))(t, encode(t, 1.5))
	agrees(labels{"a"})(t, encode(t, []string{"a"}))
	agrees(time.Second)(t, encode(t, int64(1e9)))
	agrees(person{"Ann", 3})(t, encode(t, json.RawMessage(`{"Name":"Ann","Age":3}`)))
}

func requireDoesNotFit[T any](t *testing.T, d Data, want string) {
	_, err := CodecFor[T]().Decode(d)
	require.ErrorAs(t, err, new(*TypeError))
	require.ErrorContains(t, err, want)
}

func TestConvertsOnlyWithoutLoss(t *testing.T) {
	requireDecodes(t, encode(t, 127), int8(127))
	requireDecodes(t, encode(t, 3.0), uint(3))
	requireDecodes(t, encode(t, 1<<53), float64(1<<53))
	requireDecodes(t, encode(t, uint8(255)), -1)
	requireDoesNotFit[int8](t, encode(t, 128), "the stored long value does not fit Go type int8")
	requireDoesNotFit[uint64](t, encode(t, -1), "uint64")
	requireDoesNotFit[int64](t, encode(t, uint64(1<<63)), "Go gob")
	requireDoesNotFit[int64](t, encode(t, 0x1p63), "double")
	requireDoesNotFit[int](t, encode(t, 0.5), "double")
	requireDoesNotFit[int](t, encode(t, math.NaN()), "double")
	requireDoesNotFit[float64](t, encode(t, 1<<53+1), "float64")
	requireDoesNotFit[float64](t, encode(t, uint64(math.MaxUint64)), "float64")
	requireDoesNotFit[float32](t, encode(t, 0.1), "float32")
	requireDoesNotFit[[]int16](t, encode(t, []int{1, 1 << 20}), "long array")
	requireDoesNotFit[label](t, encode(t, 1), "serial.label")
	requireDoesNotFit[string](t, nil, "null")
	requireDoesNotFit[person](t, encode(t, map[string]int{"Age": 300}), "Age")
	requireDoesNotFit[any](t, vectors(t, "python")["pickle"], "Python pickle")
	requireDoesNotFit[fmt.Stringer](t, encode(t, 1), "fmt.Stringer")
}

func TestAValueThatCannotBeWrittenLeavesTheBufferAlone(t *testing.T) {
	for _, v := range []any{nil, make(chan int), map[string]float64{"a": math.NaN()}} {
		out, err := CodecFor[any]().Append([]byte("kept"), v)
		require.ErrorContains(t, err, "cannot serialize")
		require.Equal(t, "kept", string(out))
	}
}

func TestKeysAndByteValuesDoNotAllocate(t *testing.T) {
	text, number, unsigned, raw := CodecFor[label](), CodecFor[int](), CodecFor[uint64](), CodecFor[[]byte]()
	buf, value, content := make([]byte, 0, 128), []byte("value"), make([]byte, 0, 16)
	var n int
	require.Zero(t, testing.AllocsPerRun(100, func() {
		_, _ = text.Append(buf, "key")
		_, _ = unsigned.Append(buf, 1<<40)
		d, _ := number.Append(buf, 1<<40)
		n, _ = number.Decode(d)
		d, _ = raw.Append(buf, value)
		content, _ = AppendBytes(content[:0], d)
	}))
	require.Equal(t, 1<<40, n)
	require.Equal(t, value, content)
}
