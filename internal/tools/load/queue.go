package load

import (
	"context"
	"errors"
	"net"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Queues is a [Grid] on which each key names a queue. A set is an offer and a get is a
// poll, and neither waits. So a poll of an empty queue is a miss: see [Workload.Backlog].
type Queues struct{ Grid }

// Connect implements [Target].
func (q *Queues) Connect(ctx context.Context, n int) (*net.TCPConn, Session, error) {
	socket, session, err := q.connect(ctx, n)
	return socket, queueSession{session}, err
}

type queueSession struct{ *gridSession }

func (s queueSession) AppendGet(dst []byte, slot int, key []byte) []byte {
	return (&protocol.QueuePollRequest{Name: key}).Append(dst, int64(slot), s.locate(key))
}

func (s queueSession) AppendSet(dst []byte, slot int, key, value []byte) []byte {
	s.value = encode(s.value, serial.TypeByteArray, value)
	return (&protocol.QueueOfferRequest{Name: key, Value: s.value}).Append(dst, int64(slot), s.locate(key))
}

var errQueueFull = errors.New("the queue is full")

func offerError(reply protocol.Message) error {
	added, err := protocol.DecodeBoolResponse(reply)
	if err == nil && !added {
		return errQueueFull
	}
	return err
}
