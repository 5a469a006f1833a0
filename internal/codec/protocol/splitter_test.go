package protocol

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
)

func setMessage(correlationID int64, valueBytes int) Message {
	r := MapSetRequest{Name: []byte("m"), Key: testData("k"), Value: testData(strings.Repeat("v", valueBytes))}
	return r.Append(nil, correlationID, 0)
}

func fragment(id int64, flags uint16, frames ...frame) []byte {
	return join(append([]frame{{flags, appendLong(nil, id)}}, frames...)...)
}

// fragments cuts m into one fragment for each frame.
func fragments(id int64, m Message) (parts [][]byte) {
	frames := framesOf(m)
	for i, f := range frames {
		var flags uint16
		switch i {
		case 0:
			flags = flagBeginFragment
		case len(frames) - 1:
			flags = flagEndFragment
		}
		parts = append(parts, fragment(id, flags, f))
	}
	return parts
}

// feed gives s the stream chunkBytes at a time, as a read loop would.
func feed(s *Splitter, stream []byte, chunkBytes int) (messages []Message, err error) {
	var in []byte
	for chunk := range slices.Chunk(stream, chunkBytes) {
		in = append(in, chunk...)
		for {
			m, consumed, err := s.Next(in)
			if err != nil {
				return messages, err
			}
			if consumed == 0 {
				break
			}
			if m != nil {
				messages = append(messages, slices.Clone(m))
			}
			clear(in[:consumed]) // the splitter must keep no view of it
			in = in[consumed:]
		}
	}
	return messages, nil
}

func TestSplitsEveryVectorAtAnyChunkSize(t *testing.T) {
	var want []Message
	for _, v := range readVectors(t) {
		want = append(want, v.message)
	}
	stream := slices.Concat(want...)
	for _, chunkBytes := range []int{1, 2, 5, 6, 7, 100, len(stream)} {
		got, err := feed(new(Splitter), stream, chunkBytes)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestJoinsInterleavedFragments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type sending struct {
			whole Message
			parts [][]byte
		}
		var pending []sending
		for id := range rapid.Int64Range(1, 6).Draw(t, "messages") {
			m := setMessage(id, rapid.IntRange(0, 40).Draw(t, "valueBytes"))
			parts := [][]byte{m}
			if rapid.Bool().Draw(t, "fragmented") {
				parts = fragments(id, m)
			}
			pending = append(pending, sending{m, parts})
		}
		var (
			stream []byte
			want   []Message
		)
		for len(pending) > 0 {
			i := rapid.IntRange(0, len(pending)-1).Draw(t, "next")
			p := &pending[i]
			stream, p.parts = append(stream, p.parts[0]...), p.parts[1:]
			if len(p.parts) == 0 {
				want = append(want, p.whole)
				pending = slices.Delete(pending, i, i+1)
			}
		}
		s := Splitter{AllowFragments: true}
		got, err := feed(&s, stream, rapid.IntRange(1, 200).Draw(t, "chunkBytes"))
		require.NoError(t, err)
		require.Equal(t, want, got)
		require.Zero(t, s.HeldBytes())
	})
}

func TestAMessageThatIsNotDroppedComesAgain(t *testing.T) {
	want := setMessage(1, 10)
	parts := fragments(7, want)
	s := Splitter{AllowFragments: true}
	_, err := feed(&s, slices.Concat(parts[:3]...), 1)
	require.NoError(t, err)
	require.Equal(t, len(want)-len(parts[3])+fragmentHeaderBytes, s.HeldBytes())
	for _, in := range [][]byte{parts[3], parts[3], want, want} {
		m, consumed, err := s.Next(in)
		require.NoError(t, err)
		require.Equal(t, want, m)
		require.Len(t, in, consumed)
	}
}

// HeldBytes does not count a joined message, so a quiet connection must not keep one.
func TestAJoinedMessageIsLetGoWhenMoreInputIsNeeded(t *testing.T) {
	parts := fragments(7, setMessage(1, 10))
	for _, next := range [][]byte{parts[0], parts[3][:fragmentHeaderBytes+1], setMessage(2, 0)} {
		for size := range next {
			s := Splitter{AllowFragments: true}
			got, err := feed(&s, append(slices.Concat(parts...), next[:size]...), 1<<10)
			require.NoError(t, err)
			require.Len(t, got, 1)
			require.Nil(t, s.joined, "after %d bytes", size)
		}
	}
}

func TestTheLimitIsExact(t *testing.T) {
	m := setMessage(9, 100)
	for name, stream := range map[string][]byte{"whole": m, "fragmented": slices.Concat(fragments(1, m)...)} {
		for _, chunkBytes := range []int{1, len(stream)} {
			got, err := feed(&Splitter{MaxMessageBytes: len(m), AllowFragments: true}, stream, chunkBytes)
			require.NoError(t, err, name)
			require.Equal(t, []Message{m}, got, name)

			_, err = feed(&Splitter{MaxMessageBytes: len(m) - 1, AllowFragments: true}, stream, chunkBytes)
			require.Equal(t, &TooLargeError{Limit: len(m) - 1, CorrelationID: 9, HasCorrelationID: true}, err, name)
		}
	}
}

func TestAnAnnouncedSizeIsRefusedBeforeItArrives(t *testing.T) {
	_, _, err := new(Splitter).Next(appendFrameHeader(nil, 128<<20, flagsUnfragmented))
	require.Equal(t, &TooLargeError{Limit: 128 << 20}, err)
	require.ErrorContains(t, err, "134217728 bytes")
}

func TestUnfinishedMessagesShareTheLimit(t *testing.T) {
	first, second := framesOf(setMessage(1, 100)), framesOf(setMessage(2, 100))
	stream := slices.Concat(fragment(1, flagBeginFragment, first...), fragment(2, flagBeginFragment, second...))
	_, err := feed(&Splitter{MaxMessageBytes: 250, AllowFragments: true}, stream, 1)
	require.Equal(t, &TooLargeError{Limit: 250, CorrelationID: 2, HasCorrelationID: true}, err)
}

func malformedStreams() map[string][]byte {
	m := setMessage(1, 0)
	header, parts := framesOf(m)[0], fragments(7, m)
	var many []byte
	for id := range int64(maxUnfinished + 1) {
		many = append(many, fragment(id, flagBeginFragment, header)...)
	}
	return map[string][]byte{
		"first frame is too short":    join(frame{flagsUnfragmented, make([]byte, 12)}),
		"too short for a header":      fragment(1, flagBeginFragment, frame{0, make([]byte, 12)}),
		"a frame of 5 bytes":          slices.Concat(m[:frameSize(m)], []byte{5, 0, 0, 0, 0, 0}),
		"a frame of -1 bytes":         slices.Concat(m[:frameSize(m)], []byte{0xff, 0xff, 0xff, 0xff, 0, 0}),
		"must be an id":               join(frame{flagBeginFragment, make([]byte, 9)}, header),
		"at least one frame":          fragment(1, flagBeginFragment),
		"message 7 begins twice":      slices.Concat(parts[0], parts[0]),
		"7, which has not begun":      parts[1],
		"a fragment of message 7":     append(slices.Concat(parts...), fragment(7, flagEndFragment, header)...),
		"more than 64 unfinished":     many,
		"malformed stream: a message": bytes.Repeat([]byte{0xff}, 6),
	}
}

func TestMalformedStreams(t *testing.T) {
	for want, stream := range malformedStreams() {
		for _, chunkBytes := range []int{1, len(stream)} {
			_, err := feed(&Splitter{AllowFragments: true}, stream, chunkBytes)
			require.ErrorContains(t, err, want)
		}
	}
	_, _, err := new(Splitter).Next(fragments(1, setMessage(1, 0))[0])
	require.ErrorContains(t, err, "a fragment, where none is allowed")
}

func FuzzSplitter(f *testing.F) {
	m := setMessage(1, 10)
	f.Add(append(slices.Concat(fragments(1, m)...), m...), uint8(3))
	for _, stream := range malformedStreams() {
		f.Add(stream, uint8(0))
	}
	f.Fuzz(func(t *testing.T, stream []byte, chunk uint8) {
		const limit = 4096
		s := Splitter{MaxMessageBytes: limit, AllowFragments: true}
		fuzztest.BoundAllocation(t, len(stream))
		messages, _ := feed(&s, stream, int(chunk)+1)
		atOnce, _ := feed(&Splitter{MaxMessageBytes: limit, AllowFragments: true}, stream, len(stream)+1)
		require.Equal(t, atOnce, messages, "it does not matter where the reads end")
		require.LessOrEqual(t, s.HeldBytes(), limit)
		for _, m := range messages {
			require.GreaterOrEqual(t, frameSize(m), responseHeaderBytes)
			again, _, err := (&Splitter{MaxMessageBytes: limit}).Next(m)
			require.NoError(t, err)
			require.Equal(t, m, again, "what comes out is one whole message within the limit")
		}
	})
}
