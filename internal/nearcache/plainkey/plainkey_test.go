package plainkey

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func agreesWithGo[K comparable](t *testing.T) {
	l, plain := For[K]()
	require.True(t, plain)
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Make[K]().Draw(t, "a"), rapid.Make[K]().Draw(t, "b")
		require.Equal(t, a == b, l.Equal(&a, &b))
		require.Equal(t, a == b, l.Hash(&a) == l.Hash(&b))
		detached := a
		l.Detach(&detached, make([]byte, 4))
		require.True(t, detached == a && l.Equal(&a, &detached) && l.Hash(&a) == l.Hash(&detached))
	})
	var key K
	require.Zero(t, testing.AllocsPerRun(10, func() {
		local := key
		l.Hash(&local)
		l.Equal(&local, &key)
	}))
}

func TestPlainKeysCompareAsInGo(t *testing.T) {
	agreesWithGo[string](t)
	agreesWithGo[int](t)
	agreesWithGo[int16](t)
	agreesWithGo[[16]byte](t)
	agreesWithGo[struct{ A, B int32 }](t)
	agreesWithGo[struct {
		A bool
		B int64
		C [2]string
		D uint8
	}](t)
}

func isPlain[K any]() bool {
	_, plain := For[K]()
	return plain
}

func TestWhatRefersToOtherMemoryIsNotPlain(t *testing.T) {
	require.NotContains(t, []bool{isPlain[*int](), isPlain[[]byte](), isPlain[error](), isPlain[time.Time](), isPlain[[1]struct{ M map[int]int }]()}, true)
}
