package protocol

import (
	"encoding/hex"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// vector is a line of testdata/messages.txt, which explains its parts.
type vector struct {
	origin  string
	message Message
	params  string
}

func readVectors(t testing.TB) (vectors []vector) {
	text, err := os.ReadFile("testdata/messages.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		if line[0] == '#' {
			continue
		}
		parts := strings.SplitN(line, " ", 3)
		m, err := hex.DecodeString(parts[1])
		require.NoError(t, err)
		vectors = append(vectors, vector{parts[0], m, parts[2]})
	}
	return vectors
}

func forEachVector(t *testing.T, check func(*testing.T, codec, vector)) {
	codecs := codecsByType()
	for _, v := range readVectors(t) {
		t.Run(v.message.Type().String(), func(t *testing.T) {
			c, ok := codecs[v.message.Type()]
			require.True(t, ok, "no codec")
			check(t, c, v)
		})
	}
}

func requireDecodes(t *testing.T, c codec, m Message, params string) {
	got := reflect.New(c.value)
	require.NoError(t, c.decode(m, got))
	requireSame(t, c.fromJSON(t, params), got)
}

func TestVectors(t *testing.T) {
	forEachVector(t, func(t *testing.T, c codec, v vector) {
		requireDecodes(t, c, v.message, v.params)
		if v.origin != "older" && v.origin != "nulls" {
			got := c.encode(nil, v.message.Type()&^roleMask, c.fromJSON(t, v.params))
			require.Equal(t, hex.EncodeToString(v.message), hex.EncodeToString(got))
		}
	})
}

func TestEveryMessageHasAVector(t *testing.T) {
	missing := codecsByType()
	for _, v := range readVectors(t) {
		delete(missing, v.message.Type())
	}
	for messageType := range missing {
		t.Errorf("%v has no vector", messageType)
	}
}

func TestParametersOfANewerPeerAreSkipped(t *testing.T) {
	extra := []frame{{0, []byte("new")}, {flagNull, nil}, {flagBegin, nil}, {flagBegin, nil}, {flagEnd, nil}, {flagEnd, nil}}
	forEachVector(t, func(t *testing.T, c codec, v vector) {
		m := v.message
		if v.origin == "older" { // its next parameters are ones that we know
			m = c.encode(nil, 0, c.fromJSON(t, v.params))
		}
		frames := framesOf(m)
		frames[0].content = append(frames[0].content, 1, 2, 3, 4, 5)
		requireDecodes(t, c, join(slices.Concat(frames, extra)...), v.params)
	})
}

func TestACutMessageIsMalformedUnlessOnlyLaterParametersAreMissing(t *testing.T) {
	forEachVector(t, func(t *testing.T, c codec, v vector) {
		if v.message.Type() == ClientAuthentication|roleResponse || v.message.Type() == ClientAuthenticationCustom|roleResponse {
			return // the only messages with optional frames; see TestAuthenticationResponseOfAnOlderMember
		}
		got := reflect.New(c.value)
		for size := range len(v.message) {
			require.ErrorContains(t, c.decode(v.message[:size:size], got), "malformed", "%d bytes", size)
		}
	})
}
