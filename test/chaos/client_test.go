package chaos

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	clusterName    = "chaos"
	partitionCount = 271
	// callTimeout outlasts a freeze, so that what a thawed member answers is heard.
	callTimeout = 20 * time.Second
)

var (
	errNotSent  = errors.New("the request was not sent")
	errNoAnswer = errors.New("the request got no answer")
	errLost     = fmt.Errorf("%w: the connection was lost", errNoAnswer)
)

type request interface {
	Append(dst []byte, correlationID int64, partitionID int32) []byte
}

// connection carries many calls at once. Unlike an official client it never
// repeats a call or takes it to another member, so the history is what happened.
type connection struct {
	conn    net.Conn
	welcome protocol.ClientAuthenticationResponse
	broken  chan struct{}
	onEvent func(protocol.Message) // called by the reader

	mu      sync.Mutex
	lastID  int64
	waiting map[int64]chan protocol.Message
}

func hello(clientID uuid.UUID) request {
	return &protocol.ClientAuthenticationRequest{
		ClusterName: []byte(clusterName), UUID: clientID, SerializationVersion: 1,
		ClientType: []byte("GOO"), ClientHazelcastVersion: []byte("5.7.0"), ClientName: []byte("chaos"),
	}
}

func connect(h host) (*connection, error) { return connectAs(h, uuid.New(), nil) }

func connectAs(h host, clientID uuid.UUID, onEvent func(protocol.Message)) (*connection, error) {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	conn, err := h.dial(ctx)
	if err != nil {
		return nil, err
	}
	c := &connection{conn: conn, broken: make(chan struct{}), onEvent: onEvent, waiting: map[int64]chan protocol.Message{}}
	go c.read()
	_, _ = conn.Write([]byte(protocol.Preamble)) // if this fails, so does the call
	answer, err := c.call(hello(clientID), -1)
	if err == nil {
		err = c.welcome.Decode(answer)
	}
	if err == nil && c.welcome.Status != 0 {
		err = fmt.Errorf("authentication has status %d", c.welcome.Status)
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *connection) close() {
	c.conn.Close()
	<-c.broken
}

func (c *connection) isBroken() bool {
	select {
	case <-c.broken:
		return true
	default:
		return false
	}
}

func (c *connection) read() {
	defer close(c.broken)
	defer c.conn.Close()
	var splitter protocol.Splitter
	var in []byte
	chunk := make([]byte, 32<<10)
	for {
		m, consumed, err := splitter.Next(in)
		if err != nil {
			panic(fmt.Sprintf("%s sent a malformed stream: %v", c.conn.RemoteAddr(), err))
		}
		in = in[consumed:]
		if m != nil {
			c.deliver(slices.Clone(m))
			continue
		}
		n, err := c.conn.Read(chunk)
		if err != nil {
			return
		}
		in = append(in, chunk[:n]...)
	}
}

func (c *connection) deliver(m protocol.Message) {
	if wiretest.IsEvent(m) {
		c.onEvent(m)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if answer := c.waiting[m.CorrelationID()]; answer != nil {
		delete(c.waiting, m.CorrelationID())
		answer <- m
	}
}

// call fails with errNoAnswer or a *protocol.Error.
func (c *connection) call(r request, partitionID int32) (m protocol.Message, err error) {
	answer := make(chan protocol.Message, 1)
	c.mu.Lock()
	c.lastID++
	id := c.lastID
	c.waiting[id] = answer
	c.mu.Unlock()

	_ = c.conn.SetWriteDeadline(time.Now().Add(callTimeout)) // it fails only if Write will
	if _, err := c.conn.Write(r.Append(nil, id, partitionID)); err != nil {
		c.conn.Close()
	}
	select {
	case m = <-answer:
	case <-time.After(callTimeout):
		return nil, fmt.Errorf("%w in %v", errNoAnswer, callTimeout)
	case <-c.broken:
		if len(answer) == 0 {
			return nil, errLost
		}
		m = <-answer
	}
	if m.Type() != protocol.ErrorType {
		return m, nil
	}
	refusal, err := protocol.DecodeError(m)
	if err != nil {
		return nil, err
	}
	return nil, refusal
}

// client talks to whichever member runs on one host. It is safe for concurrent use.
type client struct {
	host host

	mu     sync.Mutex
	conn   *connection
	err    error // of the last dial
	dialAt time.Time
}

func (c *client) connection() (*connection, error) {
	const redialPause = 50 * time.Millisecond
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn != nil && !c.conn.isBroken() {
		return c.conn, nil
	}
	if c.err == nil || time.Now().After(c.dialAt) {
		c.conn, c.err = connect(c.host)
		c.dialAt = time.Now().Add(redialPause)
	}
	return c.conn, c.err
}

func (c *client) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn != nil {
		c.conn.close()
	}
}

func (c *client) do(in input) (out output, err error) {
	conn, err := c.connection()
	if err != nil {
		return out, fmt.Errorf("%w: %s", errNotSent, err.Error()) // not wrapped: it is another call's error
	}
	return conn.do(in)
}

func (c *connection) do(in input) (out output, err error) {
	answer, err := c.call(in.request(), partitionOf(in.key))
	if err != nil {
		return out, err
	}
	switch in.verb {
	case set, lock, unlock:
		return out, protocol.DecodeEmptyResponse(answer)
	case compareAndSet, tryLock, isLocked:
		out.ok, err = protocol.DecodeBoolResponse(answer)
		return out, err
	default:
		found, err := protocol.DecodeDataResponse(answer)
		if err == nil && len(found) > 0 {
			out.found, err = serial.CodecFor[string]().Decode(found)
		}
		return out, err
	}
}

func (in input) request() request {
	const mapsOwnTTL, noLease = -1, -1
	name, key := []byte(in.mapName), data(in.key)
	switch in.verb {
	case set:
		return &protocol.MapSetRequest{Name: name, Key: key, ThreadID: in.thread, Value: data(in.value), TTL: mapsOwnTTL}
	case put:
		return &protocol.MapPutRequest{Name: name, Key: key, ThreadID: in.thread, Value: data(in.value), TTL: mapsOwnTTL}
	case putIfAbsent:
		return &protocol.MapPutIfAbsentRequest{Name: name, Key: key, ThreadID: in.thread, Value: data(in.value), TTL: mapsOwnTTL}
	case compareAndSet:
		return &protocol.MapReplaceIfSameRequest{Name: name, Key: key, ThreadID: in.thread, TestValue: data(in.expected), Value: data(in.value)}
	case remove:
		return &protocol.MapRemoveRequest{Name: name, Key: key, ThreadID: in.thread}
	case lock:
		return &protocol.MapLockRequest{Name: name, Key: key, ThreadID: in.thread, TTL: noLease, ReferenceID: in.reference}
	case tryLock:
		return &protocol.MapTryLockRequest{
			Name: name, Key: key, ThreadID: in.thread, Lease: noLease, Timeout: in.wait.Milliseconds(), ReferenceID: in.reference,
		}
	case unlock:
		return &protocol.MapUnlockRequest{Name: name, Key: key, ThreadID: in.thread, ReferenceID: in.reference}
	case isLocked:
		return &protocol.MapIsLockedRequest{Name: name, Key: key}
	default:
		return &protocol.MapGetRequest{Name: name, Key: key, ThreadID: in.thread}
	}
}

func data(s string) serial.Data {
	d, err := serial.CodecFor[string]().Append(nil, s)
	if err != nil {
		panic(err)
	}
	return d
}

func partitionOf(key string) int32 {
	return int32(partition.Of(data(key).PartitionHash(), partitionCount))
}

// fate is what an error says about its call.
type fate uint8

const (
	acknowledged fate = iota
	refused           // it had no effect
	unknown           // it may take effect, now or at any later time
	unexpected        // no fault of this suite explains the error
)

func fateOf(err error) fate {
	failure, answered := errors.AsType[*protocol.Error](err)
	switch {
	case err == nil:
		return acknowledged
	case errors.Is(err, errNotSent):
		return refused
	case errors.Is(err, errNoAnswer):
		return unknown
	case !answered:
		return unexpected
	}
	switch failure.Code {
	case protocol.CodeSplitBrainProtection, protocol.CodeOperationTimeout, protocol.CodeHazelcastInstanceNotActive:
		return refused
	case protocol.CodeIndeterminateOperationState, protocol.CodeTargetDisconnected:
		return unknown
	default:
		return unexpected
	}
}
