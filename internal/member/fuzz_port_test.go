package member_test

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/cobnut-grid/cobnut/internal/cluster/gossip"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// FuzzPort sends a stranger's bytes to a member's port, in two writes. The member
// must let the connection go, and still serve.
func FuzzPort(f *testing.F) {
	hello := func(fields string) string {
		text := fmt.Sprintf(`{"Version":%d,"Cluster":"dev","Partitions":%d,"Secret":true,%s}`, link.Version, fuzzPartitions, fields)
		return string(binary.LittleEndian.AppendUint32(nil, uint32(len(text)))) + text
	}
	for _, seed := range []string{
		string(wiretest.Hello("dev").Append([]byte(protocol.Preamble), 1, wiretest.NoPartition)),
		string((&protocol.ClientAuthenticationCustomRequest{}).Append([]byte(protocol.Preamble), 1, wiretest.NoPartition)),
		link.Preamble + hello(`"Lane":"control","Nonce":"AAAA"`) + hello(`"Proof":"AAAA"`),
		gossip.Preamble + "\xf4\x01x\x06",
		"GET /hazelcast/health HTTP/1.1\r\nHost: a\r\n\r\nHEAD /hazelcast/health/ready/ HTTP/1.0\r\n\r\n",
		"GET /hazelcast/health/cluster-size?a HTTP/1.0\r\n\r\n",
		"POST /hazelcast/rest HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\nx",
	} {
		f.Add([]byte(seed), uint8(2))
	}
	s := newStage(f, 1)
	f.Fuzz(func(t *testing.T, in []byte, cut uint8) {
		m := s.enter(t)[0]
		fuzztest.BoundAllocation(t, len(in))
		c, first := resetOnClose(t, wiretest.Dial(t, m.Addr)), min(int(cut), len(in))
		c.Write(in[:first])
		resetOnClose(t, wiretest.Connect(t, m.Addr)) // meanwhile the one read loop takes the first part
		requireClosesAfter(t, c, in[first:])
	})
}
