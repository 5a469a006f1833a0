package server

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// StartCluster starts members one by one, and waits until they have settled.
// The oldest comes first.
func (p Program) StartCluster(t testing.TB, size int, properties ...string) []*Server {
	t.Helper()
	members := []*Server{p.Start(t, properties...)}
	for len(members) < size {
		members = append(members, members[0].StartPeer(t))
	}
	AwaitSettled(t, members...)
	return members
}

// NewPeer returns a member with the same properties that will join s. It has an
// address, and no process until Launch.
func (s *Server) NewPeer(t testing.TB) *Server {
	t.Helper()
	return &Server{program: s.program, port: freePort(t), join: s.Addr(), properties: s.properties}
}

// StartPeer launches a NewPeer.
func (s *Server) StartPeer(t testing.TB) *Server {
	t.Helper()
	peer := s.NewPeer(t)
	peer.Launch(t)
	return peer
}

// Rejoin launches a member that has ended, into the cluster of peer.
func (s *Server) Rejoin(t testing.TB, peer *Server) {
	t.Helper()
	s.join = peer.Addr()
	s.Launch(t)
}

// Install makes p the program of the member's next launch.
func (s *Server) Install(p Program) { s.program = p }

// AwaitSettled waits until each of members says that the cluster has that many
// and is safe: every copy exists, and nothing is moving.
func AwaitSettled(t testing.TB, members ...*Server) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		for _, member := range members {
			size, err := member.Health(http.MethodGet, "/cluster-size")
			require.NoError(t, err)
			require.Equal(t, strconv.Itoa(len(members)), size.Body, "cluster size at %s", member.Addr())
			safe, err := member.Health(http.MethodGet, "/cluster-safe")
			require.NoError(t, err)
			require.Equal(t, http.StatusOK, safe.Status, "cluster-safe at %s", member.Addr())
		}
	}, startTimeout, 100*time.Millisecond)
}
