package wire

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestFieldsComeBackAndATruncationIsNoticed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		u, i, ok, text := rapid.Uint64().Draw(t, "u"), rapid.Int64().Draw(t, "i"), rapid.Bool().Draw(t, "ok"), rapid.String().Draw(t, "text")
		message := AppendBytes(AppendBool(AppendInt(AppendUint(nil, u), i), ok), text)

		r := NewReader(message)
		require.Equal(t, u, r.Uint())
		require.Equal(t, i, r.Int())
		require.Equal(t, ok, r.Bool())
		require.Equal(t, text, string(r.Bytes()))
		require.NoError(t, r.Err())
		require.False(t, r.More())

		r = NewReader(message[:rapid.IntRange(0, len(message)-1).Draw(t, "cut")])
		_, _, _ = r.Uint(), r.Int(), r.Bool()
		require.Nil(t, r.Bytes())
		require.ErrorIs(t, r.Err(), ErrMalformed)
	})
}
