package server

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
)

func (l *loop) decodeQueue(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.QueueOffer:
		var r protocol.QueueOfferRequest
		err := r.Decode(m)
		c.Kind, c.Value, c.Timeout = queue.Offer, r.Value, wait(r.TimeoutMillis)
		return atHome, r.Name, err
	case protocol.QueuePoll:
		var r protocol.QueuePollRequest
		err := r.Decode(m)
		c.Kind, c.Timeout = queue.Poll, wait(r.TimeoutMillis)
		return atHome, r.Name, err
	case protocol.QueuePut:
		var r protocol.QueuePutRequest
		err := r.Decode(m)
		c.Kind, c.Value = queue.Put, r.Value
		return atHome, r.Name, err
	case protocol.QueueRemove:
		var r protocol.QueueRemoveRequest
		err := r.Decode(m)
		c.Kind, c.Value = queue.Remove, r.Value
		return atHome, r.Name, err
	case protocol.QueueContains:
		var r protocol.QueueContainsRequest
		err := r.Decode(m)
		c.Kind, c.Value = queue.Contains, r.Value
		return atHome, r.Name, err
	case protocol.QueueTake:
		var r protocol.QueueTakeRequest
		err := r.Decode(m)
		c.Kind = queue.Take
		return atHome, r.Name, err
	case protocol.QueuePeek:
		var r protocol.QueuePeekRequest
		err := r.Decode(m)
		c.Kind = queue.Peek
		return atHome, r.Name, err
	case protocol.QueueSize:
		var r protocol.QueueSizeRequest
		err := r.Decode(m)
		c.Kind = queue.Size
		return atHome, r.Name, err
	case protocol.QueueIsEmpty:
		var r protocol.QueueIsEmptyRequest
		err := r.Decode(m)
		c.Kind = queue.Size
		return atHome, r.Name, err
	case protocol.QueueRemainingCapacity:
		var r protocol.QueueRemainingCapacityRequest
		err := r.Decode(m)
		c.Kind = queue.RemainingCapacity
		return atHome, r.Name, err
	default:
		return l.decodeQueueBulk(c, m)
	}
}

func (l *loop) decodeQueueBulk(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.QueueIterator:
		var r protocol.QueueIteratorRequest
		err := r.Decode(m)
		c.Kind = queue.Items
		return atHome, r.Name, err
	case protocol.QueueClear:
		var r protocol.QueueClearRequest
		err := r.Decode(m)
		c.Kind = queue.Clear
		return atHome, r.Name, err
	case protocol.QueueDrainTo:
		var r protocol.QueueDrainToRequest
		err := r.Decode(m)
		c.Kind, c.Count = queue.Drain, -1
		return atHome, r.Name, err
	case protocol.QueueDrainToMaxSize:
		var r protocol.QueueDrainToMaxSizeRequest
		err := r.Decode(m)
		c.Kind, c.Count = queue.Drain, int64(r.MaxSize)
		return atHome, r.Name, err
	case protocol.QueueAddAll:
		r := protocol.QueueAddAllRequest{DataList: l.items}
		err := r.Decode(m)
		l.takeItems(c, queue.AddAll, r.DataList)
		return atHome, r.Name, err
	case protocol.QueueContainsAll:
		r := protocol.QueueContainsAllRequest{DataList: l.items}
		err := r.Decode(m)
		l.takeItems(c, queue.ContainsAll, r.DataList)
		return atHome, r.Name, err
	case protocol.QueueCompareAndRemoveAll:
		r := protocol.QueueCompareAndRemoveAllRequest{DataList: l.items}
		err := r.Decode(m)
		l.takeItems(c, queue.RemoveAll, r.DataList)
		return atHome, r.Name, err
	case protocol.QueueCompareAndRetainAll:
		r := protocol.QueueCompareAndRetainAllRequest{DataList: l.items}
		err := r.Decode(m)
		l.takeItems(c, queue.RetainAll, r.DataList)
		return atHome, r.Name, err
	default:
		return noOperation, nil, nil
	}
}
