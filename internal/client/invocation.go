package client

import (
	"bytes"
	"context"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/partition"
)

const noPartition = call.AllPartitions

// request is any of the protocol's requests.
type request interface {
	Append(dst []byte, correlationID int64, partitionID int32) []byte
}

// effect says what it means that a request was sent and will not be answered.
type effect uint8

const (
	repeatable effect = iota // nothing: it is sent again
	writes                   // it is in doubt, unless the client redoes operations
	runsTask                 // it is in doubt
)

// invocation is a request until it is answered. It has one owner at a time: its
// starter, its send queue or its connection.
type invocation struct {
	// It is either an operation, with a copy of its map's name...
	call *call.Call
	name []byte
	// ...or any other request. done gets a view of the response, and must not block.
	request request
	done    func(protocol.Message, error)

	id        int64 // rises in the order of starting, and is the correlation id of every try
	partition partition.ID
	member    uuid.UUID // whom it concerns, if anybody; any other passes it on
	effect    effect
	direct    bool  // it belongs to one connection, goes through no send queue, and is tried once
	bytes     int64 // of a request that is not an operation

	turn     uint64 // the send queue's, if the send queue counts it as in flight
	tries    int
	deadline time.Time // set when it first waits
	sentAt   time.Time // of its latest try, if it blocks
	cause    error     // why it last waited
	inDoubt  bool      // an earlier try may have had an effect
}

// requestBytes is about what an invocation takes besides its data.
const requestBytes = 512

func (c *Client) encode(dst []byte, v *invocation) []byte {
	if v.call != nil {
		return c.appendOp(dst, v)
	}
	return v.request.Append(dst, v.id, int32(v.partition))
}

// checkRoom bounds the requests that are neither operations nor tasks.
func (c *Client) checkRoom() error {
	if limit := c.cfg.Limits.CallBytes; c.otherBytes.Load() >= limit {
		return fault.Overload.Errorf("requests of %d bytes are in flight, the most that %s allows; this one did not run", limit, callBytesProperty)
	}
	return nil
}

func (c *Client) meterOf(v *invocation) *atomic.Int64 {
	if v.effect == runsTask {
		return &c.taskBytes
	}
	return &c.otherBytes
}

// finish ends v, with its response or else with an error.
func (c *Client) finish(t *call.Thread, v *invocation, response protocol.Message, err error) {
	if !v.direct {
		c.unfinished.Add(-1)
	}
	op := v.call
	if op == nil {
		c.meterOf(v).Add(-v.bytes)
		v.done(response, err)
		return
	}
	if err == nil {
		err = c.readResult(op, response)
	}
	op.Result.Err = err
	*v = invocation{name: v.name[:0]}
	c.free.Put(v)
	op.Resume(t)
}

// post starts a request that is not an operation.
func (c *Client) post(v *invocation) {
	t := c.calls.NewThread()
	v.bytes += requestBytes
	c.meterOf(v).Add(v.bytes)
	if conn, _ := c.start(&t, v); conn != nil {
		conn.flushSoon()
	}
}

// ask sends a request, and waits for a copy of its response.
func (c *Client) ask(ctx context.Context, v *invocation) (protocol.Message, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := c.checkRoom(); err != nil {
		return nil, err
	}
	wait := v.expect()
	c.post(v)
	return wait(ctx)
}

// expect makes v's response something to wait for.
func (v *invocation) expect() (wait func(context.Context) (protocol.Message, error)) {
	var response protocol.Message
	var failure error
	answered := make(chan struct{})
	v.done = func(m protocol.Message, err error) {
		response, failure = bytes.Clone(m), err
		close(answered)
	}
	return func(ctx context.Context) (protocol.Message, error) {
		select {
		case <-answered:
			return response, failure
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// answered takes v's response, on its connection's read loop.
func (c *Client) answered(from *conn, v *invocation, m protocol.Message) {
	t := &from.thread
	if m.Type() != protocol.ErrorType {
		c.noteReturned(v)
		c.finish(t, v, m, nil)
		return
	}
	remote, err := protocol.DecodeError(m)
	if err != nil {
		c.fail(t, v, err)
		return
	}
	if foundQueueFull(v, remote) {
		c.noteReturned(v)
		c.finish(t, v, protocol.AppendBoolResponse(nil, protocol.QueueAddAll, v.id, false), nil)
		return
	}
	err = faultOf(remote)
	if remote.Code == protocol.CodeHazelcastInstanceNotActive {
		c.retire(from, err)
	}
	switch outcome := v.outcome(remote.Code); {
	case v.direct || outcome == failed:
		c.fail(t, v, err)
	case outcome == unknown:
		c.lost(t, v, err)
	default:
		c.retry(t, v, err)
	}
}

func (c *Client) fail(t *call.Thread, v *invocation, err error) {
	c.noteReturned(v)
	c.finish(t, v, nil, err)
}

// lost takes an invocation that may have run, and will not be answered.
func (c *Client) lost(t *call.Thread, v *invocation, cause error) {
	switch {
	case v.direct || v.effect == runsTask:
		c.fail(t, v, fault.MemberLeft.Errorf("the member was lost before it answered: %v", cause))
	case v.effect == writes && !c.cfg.Calls.Redo:
		c.fail(t, v, indeterminate(cause))
	default:
		v.inDoubt = v.inDoubt || v.effect == writes || v.call != nil && v.call.Writes()
		c.retry(t, v, cause)
	}
}

// giveUp fails an invocation that has waited in its send queue.
func (c *Client) giveUp(t *call.Thread, v *invocation, err error) {
	if v.inDoubt {
		err = indeterminate(err)
	}
	c.finish(t, v, nil, err)
}
