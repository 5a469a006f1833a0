package serial

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func mustSchema(t testing.TB, typeName string, fields ...Field) *Schema {
	s, err := NewSchema(typeName, fields)
	require.NoError(t, err)
	return s
}

func personSchema(t testing.TB) *Schema {
	return mustSchema(t, "Person", Field{"name", KindString}, Field{"age", KindInt32})
}

func everySchema(t testing.TB) *Schema {
	const int32Array, nullableBool, nullableInt32 = 10, 33, 39
	fields := []Field{
		{"text", KindString},
		{"i8", KindInt8},
		{"i16", KindInt16},
		{"i32", KindInt32},
		{"i64", KindInt64},
		{"f32", KindFloat32},
		{"f64", KindFloat64},
		{"bytes", KindBytes},
		{"noText", KindString},
		{"noBytes", KindBytes},
		{"array", int32Array},
		{"boxed", nullableInt32},
		{"noBoxed", nullableInt32},
		{"boxedBool", nullableBool},
	}
	for i := range 10 {
		fields = append(fields, Field{"b" + strconv.Itoa(i), KindBool})
	}
	return mustSchema(t, "Every", fields...)
}

func readEvery(r *CompactReader) sample {
	return sample{
		r.ReadBool("boxedBool"), r.ReadInt8("i8"), r.ReadInt16("i16"), r.ReadInt32("i32"), r.ReadInt64("i64"),
		r.ReadFloat32("f32"), r.ReadFloat64("f64"), r.ReadString("text"), r.ReadString("noText"),
		r.ReadBytes("bytes"), nil, r.ReadBytes("noBytes"),
	}
}

func TestSchema(t *testing.T) {
	s := personSchema(t)
	require.EqualValues(t, 4159042760233063199, s.ID())
	require.Equal(t, "Person", s.TypeName())
	require.Equal(t, []Field{{"age", KindInt32}, {"name", KindString}}, s.Fields())

	for want, fields := range map[string][]Field{
		`field "a" of Compact type "T" is repeated`: {{"a", KindBool}, {"b", KindBool}, {"a", KindInt8}},
		"unknown kind 0":  {{"a", 0}},
		"unknown kind 47": {{"a", 47}},
	} {
		_, err := NewSchema("T", fields)
		require.ErrorContains(t, err, want)
	}
}

func TestSchemaKeepsEachClientsOrderOfNames(t *testing.T) {
	astral, wide := Field{"\U00010000", KindInt8}, Field{"\uff21", KindInt8}
	r := NewCompactReader(mustSchema(t, "Astral", wide, astral), vectors(t, "python")["astral"])
	require.EqualValues(t, 1, r.ReadInt8(astral.Name))
	require.Equal(t, []Field{astral, wide}, mustSchema(t, "Astral", astral, wide).Fields(), "as Java sorts them")
}

func TestRecordThatPythonWrote(t *testing.T) {
	schema, d := everySchema(t), vectors(t, "python")["every"]
	for size := 1; size < len(d); size++ {
		require.ErrorIs(t, NewCompactReader(schema, d[:size:size]).Err(), ErrMalformed, "%d bytes", size)
	}
	r := NewCompactReader(schema, d)
	for i := range 10 {
		require.Equal(t, i%3 == 0, r.ReadBool("b"+strconv.Itoa(i)))
	}
	require.EqualValues(t, 7, r.ReadInt32("boxed"))
	for name, want := range map[string]bool{"b1": true, "i8": true, "array": true, "noText": false, "noBoxed": false, "other": false} {
		require.Equal(t, want, r.Has(name), name)
	}
	got := readEvery(r)
	clear(d)
	require.NoError(t, r.Err())
	require.Equal(t, sample{true, -2, -300, -70000, -1 << 40, 1.5, -0.1, "héllo", "", []byte{1, 255}, nil, nil}, got)
}

func TestRecordsWithNoVariableSizeFields(t *testing.T) {
	python := vectors(t, "python")
	require.NoError(t, NewCompactReader(mustSchema(t, "Empty"), python["empty"]).Err())

	point := mustSchema(t, "Point", Field{"y", KindInt32}, Field{"x", KindInt32})
	r := NewCompactReader(point, python["point"])
	require.Equal(t, []int32{1, 2}, []int32{r.ReadInt32("x"), r.ReadInt32("y")})
	require.ErrorIs(t, NewCompactReader(point, python["point"][:23]).Err(), ErrMalformed)
}

func TestOffsetsOfEveryWidth(t *testing.T) {
	schema := mustSchema(t, "Long", Field{"a", KindString}, Field{"b", KindString}, Field{"c", KindString})
	for _, size := range []int{254, 255, 65534, 65535} {
		r := NewCompactReader(schema, vectors(t, "python")["long-"+strconv.Itoa(size)])
		require.Equal(t, strings.Repeat("x", size-9), r.ReadString("a"))
		require.Equal(t, "z", r.ReadString("b"))
		require.False(t, r.Has("c"))
		require.NoError(t, r.Err())
	}
}

func TestCompactReaderKeepsItsFirstFault(t *testing.T) {
	python := vectors(t, "python")
	for name, want := range map[string]string{
		"other": `field "other" of Compact type "Every" does not exist`, "i64": "is int64, not int32", "noBoxed": "is null",
	} {
		r := NewCompactReader(everySchema(t), python["every"])
		require.Zero(t, r.ReadInt32(name))
		require.Zero(t, readEvery(r))
		require.ErrorContains(t, r.Err(), want)
	}
	for _, name := range []string{"every", "int"} {
		r := NewCompactReader(personSchema(t), python[name])
		require.Zero(t, r.ReadInt32("age"))
		require.ErrorContains(t, r.Err(), `is not a record of Compact type "Person"`)
	}
}

func TestAnOffsetOutsideTheVariableSizeFieldsIsMalformed(t *testing.T) {
	d := vectors(t, "python")["person"]
	for _, offset := range []byte{0, 5, 9, 11, 254} {
		d[len(d)-1] = offset
		r := NewCompactReader(personSchema(t), d)
		require.Empty(t, r.ReadString("name"))
		require.ErrorIs(t, r.Err(), ErrMalformed, "offset %d", offset)
	}
}
