package nativemem

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestPageMapFindsTheLowestGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := 1 << rapid.IntRange(0, 4).Draw(t, "log words")
		m := pageMap{make(bitmap, words), make([]gaps, 2*words)}
		isTaken := make([]byte, words*wordBits)
		var held []span
		t.Repeat(map[string]func(*rapid.T){
			"take": func(t *rapid.T) {
				n := rapid.IntRange(1, 200).Draw(t, "pages")
				want := bytes.Index(isTaken, make([]byte, n))
				from, ok := m.findGap(n)
				require.Equal(t, want >= 0, ok)
				if ok {
					require.Equal(t, want, from)
					m.markTaken(from, from+n)
					copy(isTaken[from:], bytes.Repeat([]byte{1}, n))
					held = append(held, span{from, from + n})
				}
			},
			"give": func(t *rapid.T) {
				if len(held) == 0 {
					t.Skip("nothing is taken")
				}
				i := rapid.IntRange(0, len(held)-1).Draw(t, "span")
				m.markFree(held[i].from, held[i].to)
				clear(isTaken[held[i].from:held[i].to])
				held = append(held[:i], held[i+1:]...)
			},
		})
	})
}
