package serial

import (
	"testing"

	"github.com/stretchr/testify/require"
)

type sample struct {
	Bool                  bool
	Int8                  int8
	Int16                 int16
	Int32                 int32
	Int64                 int64
	Float32               float32
	Float64               float64
	Text, NoText          string
	Bytes, Empty, NoBytes []byte
}

func readSample(r *FieldReader) sample {
	return sample{
		r.ReadBool(), r.ReadInt8(), r.ReadInt16(), r.ReadInt32(), r.ReadInt64(), r.ReadFloat32(), r.ReadFloat64(),
		r.ReadString(), r.ReadString(), r.ReadBytes(), r.ReadBytes(), r.ReadBytes(),
	}
}

func TestFieldsThatPythonWrote(t *testing.T) {
	d := vectors(t, "python")["identified"]
	for size := 1; size < len(d); size++ {
		r := NewFieldReader(d[:size:size])
		readSample(r)
		require.ErrorIs(t, r.Err(), ErrMalformed, "%d bytes", size)
	}
	r := NewFieldReader(d)
	got := readSample(r)
	clear(d)
	require.NoError(t, r.Err())
	require.Equal(t, sample{true, -2, -300, -70000, -1 << 40, 1.5, -0.1, "héllo", "", []byte{1, 255}, []byte{}, nil}, got)
}

func TestFieldsFollowAClassNameOrAVersion(t *testing.T) {
	for _, digits := range []string{"00 00000001 41 2a", "03 00000001 00000002 0507 2a"} {
		require.EqualValues(t, 42, NewFieldReader(fromHex(t, "00000000 fffffffe "+digits)).ReadInt8())
	}
}

func TestFieldReaderKeepsItsFirstFault(t *testing.T) {
	r := NewFieldReader(fromHex(t, "00000000 fffffffe 01 00000001 00000002 010203"))
	require.Zero(t, r.ReadInt32())
	require.Zero(t, r.ReadInt8())
	require.EqualError(t, r.Err(), "malformed serialized value: cannot read an int32 from the last 3 bytes")

	r = NewFieldReader(encode(t, 1))
	require.Zero(t, r.ReadInt64())
	require.EqualError(t, r.Err(), "long is not a DataSerializable")
}
