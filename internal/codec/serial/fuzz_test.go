package serial

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
)

// FuzzData reads a value in every way that there is: by the codecs, as the fields
// of a DataSerializable, and as Compact.
func FuzzData(f *testing.F) {
	for _, language := range []string{"go", "java", "python"} {
		for _, d := range vectors(f, language) {
			if len(d) < 1024 {
				f.Add([]byte(d))
			}
		}
	}
	const idEnd = HeaderBytes + 8
	schema, compactHead := everySchema(f), vectors(f, "python")["every"][:idEnd]
	f.Add(slices.Concat([]byte(compactHead), []byte{0xff, 0xff, 0xff, 0xff}))
	f.Fuzz(func(t *testing.T, in []byte) {
		fuzztest.BoundAllocation(t, len(in))
		for _, check := range []func(*testing.T, Data){
			decodesOrExplains[any], decodesOrExplains[int8], decodesOrExplains[uint64], decodesOrExplains[float32],
			decodesOrExplains[string], decodesOrExplains[[]byte], decodesOrExplains[[]int], decodesOrExplains[[]string],
			decodesOrExplains[time.Time], decodesOrExplains[person], readsFieldsOrExplains,
		} {
			check(t, in)
		}
		r := NewCompactReader(schema, slices.Concat(compactHead, in[min(idEnd, len(in)):]))
		r.Has("array")
		r.ReadBool("b9")
		r.ReadInt32("boxed")
		readEvery(r)
		if r.Err() != nil {
			require.Zero(t, readEvery(r))
		}
	})
}

// decodesOrExplains requires a typed error, or a value that can be written and read again.
func decodesOrExplains[T any](t *testing.T, d Data) {
	v, err := CodecFor[T]().Decode(d)
	if err != nil {
		if !errors.Is(err, ErrMalformed) {
			require.ErrorAs(t, err, new(*TypeError))
		}
		return
	}
	written := encode(t, v)
	again, err := CodecFor[T]().Decode(written)
	require.NoError(t, err)
	require.Equal(t, written, encode(t, again))
}

func readsFieldsOrExplains(t *testing.T, d Data) {
	r := NewFieldReader(d)
	readSample(r)
	if id, err := Identify(d); err != nil || id.Type != TypeDataSerializable {
		require.Error(t, r.Err())
	}
	if r.Err() != nil {
		require.Zero(t, readSample(r))
	}
}
