package serial

import (
	"bytes"
	"encoding/hex"
	"flag"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestMain seeds the property tests. -rapid.seed on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// vectors returns the values that a client of that language wrote, by name.
func vectors(t testing.TB, language string) map[string]Data {
	text, err := os.ReadFile("testdata/" + language + ".txt")
	require.NoError(t, err)
	named := map[string]Data{}
	for line := range strings.Lines(string(text)) {
		if name, digits, _ := strings.Cut(line, " "); name != "#" {
			named[name] = fromHex(t, digits)
		}
	}
	return named
}

// fromHex reads words of hex digits. A word that ends in *N is repeated N times.
func fromHex(t testing.TB, text string) (d Data) {
	for word := range strings.FieldsSeq(text) {
		digits, times, repeated := strings.Cut(word, "*")
		p, err := hex.DecodeString(digits)
		require.NoError(t, err)
		if repeated {
			n, err := strconv.Atoi(times)
			require.NoError(t, err)
			p = bytes.Repeat(p, n)
		}
		d = append(d, p...)
	}
	return d
}

func encode[T any](t require.TestingT, v T) Data {
	d, err := CodecFor[T]().Append(nil, v)
	require.NoError(t, err)
	return d
}

func requireDecodes[T any](t require.TestingT, d Data, want T) {
	got, err := CodecFor[T]().Decode(d)
	require.NoError(t, err)
	require.Equal(t, want, got)
}
