package gossip

import (
	"bytes"
	"context"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func keyOf(b byte) []byte { return bytes.Repeat([]byte{b}, 32) }

func TestKeyHidesGossipAndKeepsOthersOut(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		var sent []byte
		n.key, n.tap = keyOf(1), func(packet []byte) { sent = append(sent, packet...) }
		peers := n.form(2)
		time.Sleep(time.Second)
		n.setTap(nil)
		for _, n.key = range [][]byte{nil, keyOf(2)} {
			stranger := n.add()
			stranger.Introduce(peers[0].addr)
			peers[1].Introduce(stranger.addr)
			time.Sleep(10 * time.Second)
			for _, p := range peers {
				require.Empty(t, p.history(stranger))
				require.Empty(t, stranger.history(p))
			}
		}
		require.True(t, allReported(peers, peers, true))
		require.NotEmpty(t, sent)
		require.False(t, bytes.Contains(sent, []byte(peers[0].id.String())), "a packet names a member in the clear")
	})
}

// Which damage would make memberlist panic depends on a message's last byte, so
// these tests require that none with a damaged version gets through.
func TestPacketWithADamagedCipherVersionIsDropped(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		var log logBuffer
		n.key, n.log = keyOf(1), log.logger()
		peers := n.form(3)
		n.setTap(func(packet []byte) { packet[len(peers[0].labelBytes)] = 0 })
		time.Sleep(10 * time.Second)
		require.True(t, allReported(peers, peers, true))
		require.Positive(t, log.count(string(faultNoUDP)))
		require.Zero(t, log.count("Failed to decode"))
	})
}

func TestStreamWithADamagedCipherVersionIsRefused(t *testing.T) {
	for _, damaged := range []string{"neither", "request", "reply"} {
		t.Run(damaged, func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) {
				n.key = keyOf(1)
				caller, called := n.add(), n.add()
				dial := caller.transport.dial
				caller.transport.dial = func(ctx context.Context, network, addr string) (net.Conn, error) {
					conn, err := dial(ctx, network, addr)
					d := &damagingConn{Conn: conn, readAt: -1, writeAt: -1}
					switch damaged {
					case "request":
						d.writeAt = len(Preamble) + len(caller.labelBytes) + 5
					case "reply":
						d.readAt = 5
					}
					return d, err
				}
				if err := caller.join(called.addr); damaged == "neither" {
					require.NoError(t, err)
				} else {
					require.ErrorContains(t, err, errCipherVersion.Error())
				}
			})
		})
	}
}

// damagingConn zeroes one byte in each direction, unless its offset is negative.
type damagingConn struct {
	net.Conn
	readAt, writeAt int
}

func zeroAt(p []byte, offset *int) {
	if 0 <= *offset && *offset < len(p) {
		p[*offset] = 0
	}
	*offset -= len(p)
}

func (c *damagingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	zeroAt(p[:n], &c.readAt)
	return n, err
}

func (c *damagingConn) Write(p []byte) (int, error) {
	p = slices.Clone(p)
	zeroAt(p, &c.writeAt)
	return c.Conn.Write(p)
}
