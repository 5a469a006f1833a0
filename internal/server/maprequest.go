package server

import (
	"math/rand/v2"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// scope says where an operation runs.
type scope uint8

const (
	noOperation scope = iota // the request is something else
	inHeaderPartition
	inAllPartitions
	atHome // whatever the header says
)

// decodeCall returns nil unless m is an operation. A request that is at fault
// gives a call with its error set.
func (s *session) decodeCall(l *loop, m protocol.Message) *call.Call {
	c := l.NewCall()
	c.Origin, c.ID, c.Tag, c.Partition, c.Caller = s, m.CorrelationID(), int32(m.Type()), partition.ID(m.PartitionID()), s.client
	c.Incarnation, c.Cancellation = s.incarnation, &s.cancellation
	where, name, err := l.decodeOp(c, m)
	if where == noOperation {
		l.Recycle(c)
		return nil
	}
	if err != nil {
		err = fault.Invalid.New(err.Error())
	} else {
		err = s.admit(l, c, where, name)
	}
	if err != nil {
		c.Op, c.Result.Err = store.Op{}, err
	}
	return c
}

func (s *session) admit(l *loop, c *call.Call, where scope, name []byte) (err error) {
	engine := s.server.cfg.Engine
	c.Object, err = l.objects.Open(engine.Objects, c.Kind.Type(), name)
	switch {
	case err != nil:
		return err
	case where == atHome:
		c.Partition = c.Object.Home()
	case where == inAllPartitions:
		c.Partition = call.AllPartitions
	case c.Partition < 0 || int(c.Partition) >= engine.PartitionCount():
		return fault.Invalid.Errorf("%v: partition %d is not between 0 and %d", protocol.Type(c.Tag), c.Partition, engine.PartitionCount()-1)
	}
	return c.Admit()
}

// span reads a time to live or an idle time: 0 is never, and a negative one the map's.
func span(millis int64) store.Millis {
	if millis == 0 {
		return store.Forever
	}
	return store.Millis(max(millis, 0))
}

// wait reads a timeout, where negative is for ever.
func wait(millis int64) store.Millis {
	if millis < 0 {
		return store.Forever
	}
	return store.Millis(millis)
}

// lease is wait for a lease, which at 0 ends at once.
func lease(millis int64) store.Millis { return max(wait(millis), 1) }

// reference gives a lock operation an id if its client has not.
func reference(id int64) int64 {
	if id == 0 {
		return rand.Int64() | 1
	}
	return id
}
