package gossip

import (
	"io"
	"log/slog"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

// FuzzGossip gives a detector a packet and a stream that bear its cluster's label,
// on a made-up network. Whatever it is told, it must still find a real member.
func FuzzGossip(f *testing.F) {
	// These are memberlist's messages: a type, and MessagePack.
	const (
		stranger = "\xda\x00\x2400000000-0000-4000-8000-000000000001"
		place    = "\xa4Addr\xa4\x7f\x00\x00\x01\xa4Port\x01\xa4Meta\xa1m\xabIncarnation\x01\xa3Vsn\xa6\x01\x05\x05\x00\x00\x00"
		alive    = "\x04\x86\xa4Node" + stranger + place
		pushPull = "\x06\x82\xa5Nodes\x01\xa4Join\xc3\x87\xa4Name" + stranger + place + "\xa5State\x00"
		ping     = "\x00\x81\xa5SeqNo\x01"
		dead     = "\x05\x83\xabIncarnation\x01\xa4Node" + stranger + "\xa4From\xa1x"
		both     = "\x07\x02\x00" + string(rune(len(alive))) + "\x00" + string(rune(len(dead))) + alive + dead
	)
	reports := map[[2]string][]bool{{alive, ping}: {true}, {ping, pushPull}: {true}, {dead, pushPull}: {true}, {both, ""}: {true}}
	for seed := range reports {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, packet, stream string) {
		simulate(t, func(t *testing.T, n *network) {
			n.log = slog.New(slog.DiscardHandler)
			p, other := n.add(), n.add()
			near, far := net.Pipe()
			p.receiveStream(far)
			go func() { _, _ = io.Copy(io.Discard, near) }()               // until the close below
			_, _ = near.Write(slices.Concat(p.labelBytes, []byte(stream))) // it may be refused at any point
			p.receivePacket(slices.Concat(p.labelBytes, []byte(packet)), other.addr)
			time.Sleep(time.Millisecond)
			near.Close()
			if want, isSeed := reports[[2]string{packet, stream}]; isSeed {
				require.Equal(t, want, p.history(&peer{id: uuid.UUID{6: 0x40, 8: 0x80, 15: 1}}))
			}

			other.Introduce(p.addr)
			n.within(5*time.Second, func() bool { return allReported([]*peer{p, other}, []*peer{p, other}, true) })
		})
	})
}
