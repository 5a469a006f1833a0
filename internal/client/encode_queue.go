package client

import (
	"math"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

// appendQueueOp is appendOp for a queue's operations.
func appendQueueOp(dst []byte, v *invocation) []byte {
	op, name, id, p := &v.call.Op, v.name, v.id, int32(v.partition)
	switch op.Kind {
	case queue.Offer:
		return (&protocol.QueueOfferRequest{Name: name, Value: op.Value, TimeoutMillis: wait(op.Timeout)}).Append(dst, id, p)
	case queue.Put:
		return (&protocol.QueuePutRequest{Name: name, Value: op.Value}).Append(dst, id, p)
	case queue.Poll:
		return (&protocol.QueuePollRequest{Name: name, TimeoutMillis: wait(op.Timeout)}).Append(dst, id, p)
	case queue.Take:
		return (&protocol.QueueTakeRequest{Name: name}).Append(dst, id, p)
	default:
		return rareQueueRequest(op, name).Append(dst, id, p)
	}
}

// rareQueueRequest allocates, which the frequent operations are spared.
func rareQueueRequest(op *store.Op, name []byte) request {
	switch op.Kind {
	case queue.AddAll:
		return &protocol.QueueAddAllRequest{Name: name, DataList: op.Pairs.Keys()}
	case queue.Peek:
		return &protocol.QueuePeekRequest{Name: name}
	case queue.Drain:
		if op.Count < 0 || op.Count > math.MaxInt32 {
			return &protocol.QueueDrainToRequest{Name: name}
		}
		return &protocol.QueueDrainToMaxSizeRequest{Name: name, MaxSize: int32(op.Count)}
	case queue.Items:
		return &protocol.QueueIteratorRequest{Name: name}
	case queue.Size:
		return &protocol.QueueSizeRequest{Name: name}
	case queue.RemainingCapacity:
		return &protocol.QueueRemainingCapacityRequest{Name: name}
	case queue.Contains:
		return &protocol.QueueContainsRequest{Name: name, Value: op.Value}
	case queue.ContainsAll:
		return &protocol.QueueContainsAllRequest{Name: name, DataList: op.Pairs.Keys()}
	case queue.Remove:
		return &protocol.QueueRemoveRequest{Name: name, Value: op.Value}
	case queue.RemoveAll:
		return &protocol.QueueCompareAndRemoveAllRequest{Name: name, DataList: op.Pairs.Keys()}
	case queue.RetainAll:
		return &protocol.QueueCompareAndRetainAllRequest{Name: name, DataList: op.Pairs.Keys()}
	case queue.Clear:
		return &protocol.QueueClearRequest{Name: name}
	default:
		panic("client: a queue's operation has no request")
	}
}

// foundQueueFull reports whether e is the protocol's way to say that an AddAll did not fit.
func foundQueueFull(v *invocation, e *protocol.Error) bool {
	return v.call != nil && v.call.Kind == queue.AddAll && e.Code == protocol.CodeIllegalState && strings.HasPrefix(e.Message, "Queue full")
}
