package server

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/partition"
)

// directRequest is a request on its way to the direct lane.
type directRequest struct {
	protocol.Common
	kind   store.Kind
	lookup store.Lookup
}

// directBatch is a loop's room for a run of them.
type directBatch struct {
	requests [batchRequests]directRequest
	hints    [batchRequests]store.Hint
}

// readDirect reads the requests at the front of in that may try the lane, and starts to
// load their entries. A request that is at fault ends the run, and is left to decodeCall.
func (s *session) readDirect(l *loop, in []byte) []directRequest {
	engine, batch, count := s.server.cfg.Engine, &l.direct, 0
	writes, hints := engine.WritesDirectly(), batch.hints[:0]
	for ; count < batchRequests; count++ {
		r := &batch.requests[count]
		if !r.Read(in) || len(r.Message) > s.splitter.MaxMessageBytes {
			break
		}
		r.kind = directKind(r.Message.Type())
		object, err := l.objects.Open(engine.Objects, r.kind.Type(), r.Name)
		if err != nil || r.kind != maps.Get && !writes || object.Admit(r.Key, r.Value) != nil {
			break
		}
		r.lookup.Object, r.lookup.Key, r.lookup.Partition = object, r.Key, partition.ID(r.Message.PartitionID())
		if r.Key == nil {
			r.lookup.Partition = object.Home()
		}
		if uint(r.lookup.Partition) >= uint(engine.PartitionCount()) {
			break
		}
		if r.Key != nil {
			hints = append(hints, r.lookup.Hint())
		}
		in = in[len(r.Message):]
	}
	l.PrefetchHints(hints)
	return batch.requests[:count]
}

func directKind(request protocol.Type) store.Kind {
	switch request {
	case protocol.MapGet:
		return maps.Get
	case protocol.MapSet:
		return maps.Set
	case protocol.MapPut:
		return maps.Put
	case protocol.QueueOffer:
		return queue.Offer
	default:
		return queue.Poll
	}
}

// serveDirect is startBatch for the lane. A request that the lane declines is started as a
// call. Later ones cannot overtake it, since the lane declines a partition that has calls to run.
func (s *session) serveDirect(l *loop, batch []directRequest) (consumed int, more bool) {
	l.Moment = store.Moment{}
	for i := range batch {
		r := &batch[i]
		if s.conn.Spent() {
			return consumed, false
		}
		if !s.answerDirect(l, r) {
			if c := s.decodeCall(l, r.Message); !s.tryStart(l, c) {
				s.release(&l.Thread, c)
				return consumed, false
			}
		}
		consumed += len(r.Message)
	}
	return consumed, true
}

func (s *session) answerDirect(l *loop, r *directRequest) (answered bool) {
	if r.kind != maps.Get {
		return s.writeDirect(l, r)
	}
	// The reply is begun first, because that may queue others, for which the partition need not wait.
	reply := l.BeginReply(s.conn)
	value, ok := l.BeginRead(maps.Get, &r.lookup, s.incarnation)
	if ok {
		reply = value.AppendTo(protocol.AppendDataResponseHead(reply, protocol.MapGet, r.Message.CorrelationID(), value.Bytes()))
		l.EndRead(&r.lookup)
		l.EndReply(reply, 0)
	}
	return ok
}

func (s *session) writeDirect(l *loop, r *directRequest) (answered bool) {
	op, request, id := &l.Op, r.Message.Type(), r.Message.CorrelationID()
	op.Kind, op.Object, op.Key, op.Value, op.Caller = r.kind, r.lookup.Object, r.Key, r.Value, s.client
	if r.Key != nil {
		op.TTL, op.Timeout = span(r.Millis), 0
	} else {
		op.TTL, op.Timeout = 0, wait(r.Millis)
	}
	if ok, _ := l.Write(r.lookup.Partition, s.incarnation); !ok {
		return false
	}
	switch reply := l.BeginReply(s.conn); {
	case l.Result.Err != nil:
		l.EndReply(appendError(reply, id, l.Result.Err), 0)
	case r.kind == queue.Offer:
		l.EndReply(protocol.AppendBoolResponse(reply, request, id, l.Result.OK), 0)
	case r.kind == maps.Put || r.kind == queue.Poll:
		l.EndReply(protocol.AppendDataResponse(reply, request, id, l.Result.Value()), 0)
	default:
		l.EndReply(protocol.AppendEmptyResponse(reply, request, id), 0)
	}
	return true
}

// dropViews keeps an idle loop from holding on to a large read buffer or a large old value.
func (l *loop) dropViews(batch []directRequest) {
	const keepBytes = 64 << 10
	clear(batch)
	l.Op.Key, l.Op.Value = nil, nil
	if cap(l.Result.Data) > keepBytes {
		l.Result.Data = nil
	}
}
