package abuse

import (
	"net"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

const fewDescriptors = 128

// descriptorCases open more connections than a member can have.
func descriptorCases() []abuseCase {
	return []abuseCase{
		{name: "limit-connections", alone: true, capBytes: 128 * mib, abuse: connectionLimit},
		{name: "descriptors-few", descriptors: fewDescriptors, capBytes: slackBytes, abuse: connectionLimit},
		{name: "descriptors-exhausted", descriptors: fewDescriptors, capBytes: slackBytes, abuse: exhaustDescriptors},
	}
}

func connectionLimit(t *testing.T, m *member) {
	var descriptors unix.Rlimit
	require.NoError(t, unix.Prlimit(m.Pid, unix.RLIMIT_NOFILE, nil, &descriptors))
	limit := int(min(20_000, descriptors.Cur-min(descriptors.Cur/2, 256)))

	var conns []net.Conn
	defer func() {
		for _, conn := range conns {
			reset(conn)
		}
	}()
	const bystanders, atOnce = 1, 100
	for welcomed := 0; welcomed+bystanders < limit; welcomed++ {
		for len(conns) < min(welcomed+atOnce, limit-bystanders) {
			conns = append(conns, m.greet(t))
		}
		require.True(t, isWelcome(t, conns[welcomed]), "refused after %d connections of %d", welcomed+bystanders, limit)
	}
	over := m.greet(t)
	defer over.Close()
	require.False(t, isWelcome(t, over), "the member took more than %d connections", limit)
	m.Log.Await(t, "the connection limit is reached")

	reset(conns[0])
	m.awaitRoom(t)
}

// exhaustDescriptors uses HTTP connections, which do not count toward the limit on connections.
func exhaustDescriptors(t *testing.T, m *member) {
	inside := m.connect(t)
	var hogs []net.Conn
	// On a busy machine the first may time out before the last has come.
	for len(hogs) < 2*fewDescriptors || len(m.Log.Find("too many open files")) == 0 {
		require.Less(t, len(hogs), 20*fewDescriptors, "the member did not run out of descriptors")
		c := wiretest.Dial(t, m.addr)
		hogs = append(hogs, c.Conn)
		push(c.Conn, []byte("GET /hazelcast/hea"), 1)
		inside.Ping()
	}
	m.write(t, inside, "inside")
	size, err := protocol.DecodeIntResponse(inside.Call(&protocol.MapSizeRequest{Name: []byte(kept)}, wiretest.NoPartition))
	require.NoError(t, err)
	require.Positive(t, size)

	for _, conn := range hogs {
		reset(conn)
	}
	m.awaitRoom(t)
	m.requireHealthy(t)
}
