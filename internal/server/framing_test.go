package server_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func encodeSet(c *wiretest.Client, key, value string) (message []byte, id int64) {
	return c.Encode(&protocol.MapSetRequest{Name: []byte("m"), Key: data(key), Value: data(value)}, c.PartitionOf(data(key)))
}

func TestInterleavedFragmentsAreJoined(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		m := wiretest.Start(t, mode)
		c, large := wiretest.Connect(t, m.Addr()), strings.Repeat("x", 300_000)
		a, idA := encodeSet(c, "a", large)
		b, idB := encodeSet(c, "b", "small")
		fragmentsB := wiretest.Fragments(b, 2)
		for i, fragment := range wiretest.Fragments(a, 1) {
			c.Write(slices.Concat(fragment, fragmentsB[i]))
			c.Ping()
		}
		require.NoError(t, protocol.DecodeEmptyResponse(c.Await(idA)))
		require.NoError(t, protocol.DecodeEmptyResponse(c.Await(idB)))
		requireValue(t, mapOf(m), "a", large)
		requireValue(t, mapOf(m), "b", "small")
	})
}

func TestInputMayArriveByteByByte(t *testing.T) {
	m := wiretest.Start(t, oneLoop)
	c, pacer := wiretest.Dial(t, m.Addr()), wiretest.Connect(t, m.Addr())
	whole, idWhole := encodeSet(pacer, "a", "whole")
	cut, idCut := encodeSet(pacer, "b", "cut")
	hello := wiretest.Hello("dev").Append([]byte(protocol.Preamble), 0, wiretest.NoPartition)
	for _, b := range slices.Concat(hello, whole, slices.Concat(wiretest.Fragments(cut, 1)...)) {
		c.Write([]byte{b})
		pacer.Ping() // gives the loop a turn to read that byte alone
	}
	c.Await(idWhole)
	c.Await(idCut)
	requireValue(t, mapOf(m), "a", "whole")
	requireValue(t, mapOf(m), "b", "cut")
}

func TestMalformedFramesCloseThatConnectionAlone(t *testing.T) {
	const whole = wiretest.FlagsUnfragmented | wiretest.FlagFinal
	message := setOfSize(100).Append(nil, 100, 0)
	fragments := wiretest.Fragments(message, 1)
	var tooManyBegun []byte
	for id := range int64(65) {
		tooManyBegun = append(tooManyBegun, wiretest.Fragments(message, id)[0]...)
	}
	m := wiretest.Start(t, oneLoop)
	bystander := wiretest.Connect(t, m.Addr())
	for name, malformed := range map[string][]byte{
		"zero size":                wiretest.FrameHeader(0, whole),
		"negative size":            wiretest.FrameHeader(-1, whole),
		"no room for a header":     wiretest.Frame(whole, make([]byte, 4)),
		"later frame too short":    slices.Concat(wiretest.Frame(wiretest.FlagsUnfragmented, make([]byte, 16)), wiretest.FrameHeader(5, wiretest.FlagFinal)),
		"fragment without a start": fragments[1],
		"fragment begun twice":     slices.Concat(fragments[0], fragments[0]),
		"too many fragments begun": tooManyBegun,
		"text":                     []byte("this is not a frame at all\r\n"),
	} {
		t.Run(name, func(t *testing.T) {
			c := wiretest.Connect(t, m.Addr())
			earlier := c.Queue(wiretest.Bare(protocol.ClientPing), wiretest.NoPartition)
			c.Write(malformed)
			c.AwaitClose()
			require.NoError(t, protocol.DecodeEmptyResponse(c.Await(earlier)))
			m.Log.Await(t, "WARN", "malformed", c.Conn.LocalAddr().String())
		})
		bystander.Ping()
	}
}

func TestUnknownProtocolIsClosedAndLogged(t *testing.T) {
	m := wiretest.Start(t)
	c := wiretest.Dial(t, m.Addr())
	c.Write([]byte("CB2"))
	c.AwaitClose()
	m.Log.Await(t, "unknown protocol", "CB2")
}
