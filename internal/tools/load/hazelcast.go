package load

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// Grid is a Cobnut or a Hazelcast cluster, as a Target. Connections go to its data
// members in turn, and each asks for the keys that its member owned at the start.
// Keys are strings, and values byte arrays.
type Grid struct {
	Addr, ClusterName, Map string
	Username, Password     string

	client  uuid.UUID
	members []gridMember
}

type gridMember struct {
	addr  string
	owns  []bool // by partition
	share int
}

// Connect implements [Target].
func (g *Grid) Connect(ctx context.Context, n int) (*net.TCPConn, Session, error) {
	return g.connect(ctx, n)
}

func (g *Grid) connect(ctx context.Context, n int) (*net.TCPConn, *gridSession, error) {
	if g.members == nil {
		if err := g.discover(ctx); err != nil {
			return nil, nil, err
		}
	}
	member := g.members[n%len(g.members)]
	socket, _, err := g.dial(ctx, member.addr)
	return socket, &gridSession{name: []byte(g.Map), owns: member.owns, alone: len(g.members) == 1}, err
}

// Shares returns how many partitions each data member owns now.
func (g *Grid) Shares(ctx context.Context) (shares []int, _ error) {
	err := g.discover(ctx)
	for _, m := range g.members {
		shares = append(shares, m.share)
	}
	return shares, err
}

func (g *Grid) discover(ctx context.Context) error {
	g.client, g.members = uuid.New(), nil
	var welcome *protocol.ClientAuthenticationResponse
	// Hazelcast assigns its partitions only when it is first asked to.
	for try := 0; try < 2 && (welcome == nil || len(welcome.Partitions) == 0); try++ {
		socket, answer, err := g.dial(ctx, g.Addr)
		if err != nil {
			return err
		}
		_, err = exchange(ctx, socket, (&protocol.ClientTriggerPartitionAssignmentRequest{}).Append(nil, 1, -1))
		welcome = answer
		if errors.Join(err, socket.Close()) != nil {
			return fmt.Errorf("asking %s for its partitions: %w", g.Addr, err)
		}
	}
	for _, owner := range welcome.Partitions {
		i := slices.IndexFunc(welcome.MemberInfos, func(m protocol.MemberInfo) bool { return m.UUID == owner.UUID })
		if i < 0 {
			return errors.New("the cluster is changing; try again when it is at rest")
		}
		address := welcome.MemberInfos[i].Address
		member := gridMember{net.JoinHostPort(address.Host, strconv.Itoa(int(address.Port))), make([]bool, max(welcome.PartitionCount, 1)), len(owner.Partitions)}
		for _, p := range owner.Partitions {
			if p >= 0 && int(p) < len(member.owns) {
				member.owns[p] = true
			}
		}
		g.members = append(g.members, member)
	}
	if len(g.members) == 0 {
		return fmt.Errorf("%s names no owner of any partition: its cluster has no data member, or is older than Hazelcast 5.5", g.Addr)
	}
	return nil
}

func (g *Grid) dial(ctx context.Context, addr string) (*net.TCPConn, *protocol.ClientAuthenticationResponse, error) {
	socket, err := DialTCP(ctx, addr)
	if err != nil {
		return nil, nil, err
	}
	hello := protocol.ClientAuthenticationRequest{
		ClusterName: []byte(g.ClusterName), UUID: g.client, SerializationVersion: 1,
		ClientType: []byte("GOO"), ClientHazelcastVersion: []byte("5.7.0"), ClientName: []byte("cobnut bench"),
	}
	if g.Username != "" {
		hello.Username, hello.Password = []byte(g.Username), []byte(g.Password)
	}
	var welcome protocol.ClientAuthenticationResponse
	m, err := exchange(ctx, socket, hello.Append([]byte(protocol.Preamble), 0, -1))
	if err == nil {
		err = welcome.Decode(m)
	}
	if err == nil && welcome.Status != 0 {
		err = errors.New("it refused the cluster name or the credentials")
	}
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", addr, err), socket.Close())
	}
	return socket, &welcome, nil
}

// DialTCP is for the Connect of a [Target].
func DialTCP(ctx context.Context, addr string) (*net.TCPConn, error) {
	socket, err := (&net.Dialer{Timeout: 10 * time.Second}).DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	return socket.(*net.TCPConn), nil
}

// exchange makes one round trip.
func exchange(ctx context.Context, socket *net.TCPConn, request []byte) (protocol.Message, error) {
	if err := socket.SetDeadline(time.Now().Add(silenceTimeout)); err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = socket.SetDeadline(time.Now()) })() // it fails only on a closed socket
	if _, err := socket.Write(request); err != nil {
		return nil, err
	}
	var splitter protocol.Splitter
	for in := make([]byte, 0, 4096); ; in = slices.Grow(in, 4096) {
		n, err := socket.Read(in[len(in):cap(in)])
		if err != nil {
			return nil, err
		}
		in = in[:len(in)+n]
		if m, _, err := splitter.Next(in); m != nil || err != nil {
			return m, err
		}
	}
}

type gridSession struct {
	name       []byte
	owns       []bool
	alone      bool
	key, value serial.Data
	splitter   protocol.Splitter
}

const countBytes = 4

func encode(dst serial.Data, t serial.TypeID, content []byte) serial.Data {
	return append(binary.BigEndian.AppendUint32(serial.AppendHeader(dst[:0], t), uint32(len(content))), content...)
}

// locate encodes key, and returns its partition.
func (s *gridSession) locate(key []byte) int32 {
	s.key = encode(s.key, serial.TypeString, key)
	return int32(partition.Of(s.key.PartitionHash(), len(s.owns)))
}

func (s *gridSession) Serves(key []byte) bool { return s.alone || s.owns[s.locate(key)] }

func (s *gridSession) AppendGet(dst []byte, slot int, key []byte) []byte {
	p := s.locate(key)
	return (&protocol.MapGetRequest{Name: s.name, Key: s.key}).Append(dst, int64(slot), p)
}

func (s *gridSession) AppendSet(dst []byte, slot int, key, value []byte) []byte {
	const mapsOwnTTL = -1
	p := s.locate(key)
	s.value = encode(s.value, serial.TypeByteArray, value)
	return (&protocol.MapSetRequest{Name: s.name, Key: s.key, Value: s.value, TTL: mapsOwnTTL}).Append(dst, int64(slot), p)
}

func (s *gridSession) Parse(in []byte) (r Reply, consumed int, err error) {
	m, consumed, err := s.splitter.Next(in)
	if m == nil {
		return Reply{Slot: NoSlot}, consumed, err
	}
	r.Slot = int(m.CorrelationID())
	switch m.Type() {
	case protocol.MapSet + 1:
	case protocol.QueueOffer + 1:
		r.Err = offerError(m)
	case protocol.MapGet + 1, protocol.QueuePoll + 1:
		var value serial.Data
		value, err = protocol.DecodeDataResponse(m)
		if value != nil {
			r.Found, r.Value = true, value[min(len(value), serial.HeaderBytes+countBytes):]
		}
	default:
		r.Err = protocol.DecodeEmptyResponse(m)
		if r.Err == nil {
			err = fmt.Errorf("the server sent %v", m.Type())
		}
	}
	return r, consumed, err
}
