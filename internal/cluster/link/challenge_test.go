package link

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"net"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

// speaker plays a dialler by hand.
type speaker struct {
	t     *testing.T
	conn  net.Conn
	terms Terms
}

func (s speaker) say(h hello) (answer hello) {
	h.Terms = s.terms
	frame, err := json.Marshal(h)
	require.NoError(s.t, err)
	_, err = s.conn.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(len(frame))), frame...))
	require.NoError(s.t, err)
	var length uint32
	require.NoError(s.t, binary.Read(s.conn, binary.LittleEndian, &length))
	require.NoError(s.t, json.NewDecoder(io.LimitReader(s.conn, int64(length))).Decode(&answer))
	return answer
}

func TestAProofIsGoodForOneConnection(t *testing.T) {
	accepted := make(chan struct{}, 2)
	cfg, addr := listen(t, func(*Conn, uuid.UUID) (Handler, error) {
		accepted <- struct{}{}
		return newInbox(), nil
	}, func(cfg *Config) { cfg.Terms.Secret, cfg.Secret = true, "kernel" })
	request := hello{Purpose: Data, Nonce: []byte("always the same")}
	var firstProof []byte
	for _, replay := range []bool{false, true} {
		conn, err := net.Dial("tcp", addr)
		require.NoError(t, err)
		defer conn.Close()
		_, err = conn.Write([]byte(Preamble))
		require.NoError(t, err)
		s := speaker{t, conn, cfg.Terms}
		asked := s.say(request)
		require.Empty(t, asked.Proof, "the acceptor proves nothing to a stranger")
		ch := challenge{&cfg, request, asked.Nonce}
		if !replay {
			firstProof = ch.proof(byDialler)
		}
		verdict := s.say(hello{Proof: firstProof})
		require.Equal(t, replay, verdict.Refusal != "")
		require.Equal(t, replay, ch.check(verdict, byAcceptor) != nil)
	}
	require.Len(t, accepted, 1)
}
