package server

import (
	"math"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/fault"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/protocol"
	"github.com/cobnut-grid/cobnut/partition"
)

const mapService = "hz:impl:mapService"

// decodeCall returns nil unless m is a map operation. A request that is at
// fault gives a call with its error set.
func (s *session) decodeCall(l *loop, m protocol.Message) *call.Call {
	c := l.NewCall()
	c.Origin, c.ID, c.Tag, c.Partition = s, m.CorrelationID(), int32(m.Type()), partition.ID(m.PartitionID())
	r, ok := l.decodeOp(c, m)
	if !ok {
		l.Recycle(c)
		return nil
	}
	if err := s.admit(l, c, r); err != nil {
		c.Op, c.Result.Err = maps.Op{}, err
	}
	return c
}

// request is what decodeOp finds besides the operation.
type request struct {
	mapName   []byte
	ttlMillis int64
	spansAll  bool
	err       error
}

func (s *session) admit(l *loop, c *call.Call, r request) (err error) {
	engine := s.server.cfg.Engine
	switch {
	case r.err != nil:
		return fault.Invalid.New(r.err.Error())
	case r.ttlMillis > 0:
		return fault.Unsupported.Errorf("Cobnut does not support %v with a time to live", protocol.Type(c.Tag))
	case r.spansAll:
		c.Partition = call.AllPartitions
	case c.Partition < 0 || int(c.Partition) >= engine.PartitionCount():
		return fault.Invalid.Errorf("%v: partition %d is not between 0 and %d", protocol.Type(c.Tag), c.Partition, engine.PartitionCount()-1)
	}
	if c.Map, err = l.maps.Map(engine.Maps, r.mapName); err != nil {
		return err
	}
	return c.Admit()
}

// decodeOp fills in c's operation with views of m.
func (l *loop) decodeOp(c *call.Call, m protocol.Message) (_ request, isMapOp bool) {
	switch m.Type() {
	case protocol.MapGet:
		var r protocol.MapGetRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.Get, r.Key
		return request{mapName: r.Name, err: err}, true
	case protocol.MapSet:
		var r protocol.MapSetRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value = maps.Set, r.Key, r.Value
		return request{mapName: r.Name, ttlMillis: r.TTL, err: err}, true
	case protocol.MapPut:
		var r protocol.MapPutRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value = maps.Put, r.Key, r.Value
		return request{mapName: r.Name, ttlMillis: r.TTL, err: err}, true
	case protocol.MapPutIfAbsent:
		var r protocol.MapPutIfAbsentRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value = maps.PutIfAbsent, r.Key, r.Value
		return request{mapName: r.Name, ttlMillis: r.TTL, err: err}, true
	case protocol.MapContainsKey:
		var r protocol.MapContainsKeyRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.ContainsKey, r.Key
		return request{mapName: r.Name, err: err}, true
	case protocol.MapReplace:
		var r protocol.MapReplaceRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value = maps.Replace, r.Key, r.Value
		return request{mapName: r.Name, err: err}, true
	case protocol.MapReplaceIfSame:
		var r protocol.MapReplaceIfSameRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Expected, c.Value = maps.ReplaceIfSame, r.Key, r.TestValue, r.Value
		return request{mapName: r.Name, err: err}, true
	case protocol.MapRemove:
		var r protocol.MapRemoveRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.Remove, r.Key
		return request{mapName: r.Name, err: err}, true
	case protocol.MapRemoveIfSame:
		var r protocol.MapRemoveIfSameRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Expected = maps.RemoveIfSame, r.Key, r.Value
		return request{mapName: r.Name, err: err}, true
	case protocol.MapDelete:
		var r protocol.MapDeleteRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.Delete, r.Key
		return request{mapName: r.Name, err: err}, true
	case protocol.MapGetAll:
		return l.decodeGetAll(c, m), true
	case protocol.MapPutAll:
		return l.decodePutAll(c, m), true
	case protocol.MapSize:
		var r protocol.MapSizeRequest
		err := r.Decode(m)
		c.Kind = maps.Size
		return request{mapName: r.Name, spansAll: true, err: err}, true
	case protocol.MapIsEmpty:
		var r protocol.MapIsEmptyRequest
		err := r.Decode(m)
		c.Kind = maps.Size
		return request{mapName: r.Name, spansAll: true, err: err}, true
	case protocol.MapClear:
		var r protocol.MapClearRequest
		err := r.Decode(m)
		c.Kind = maps.Clear
		return request{mapName: r.Name, spansAll: true, err: err}, true
	case protocol.ClientDestroyProxy:
		var r protocol.ClientDestroyProxyRequest
		err := r.Decode(m)
		c.Kind = maps.Clear
		return request{mapName: r.Name, spansAll: true, err: err}, err != nil || string(r.ServiceName) == mapService
	default:
		return request{}, false
	}
}

// maxScratchItems bounds the lists that a loop keeps between requests.
const maxScratchItems = 4096

func emptied[T any](list []T) []T {
	if cap(list) > maxScratchItems {
		return nil
	}
	clear(list)
	return list[:0]
}

func (l *loop) decodeGetAll(c *call.Call, m protocol.Message) request {
	r := protocol.MapGetAllRequest{Keys: l.keys}
	err := r.Decode(m)
	pairs := maps.Pairs(c.Args)
	for _, key := range r.Keys {
		pairs = pairs.Append(key, nil)
	}
	l.keys = emptied(r.Keys)
	c.Kind, c.Pairs, c.Args, c.OwnsArgs = maps.GetAll, pairs, pairs, true
	return request{mapName: r.Name, err: err}
}

func (l *loop) decodePutAll(c *call.Call, m protocol.Message) request {
	r := protocol.MapPutAllRequest{Entries: l.entries}
	err := r.Decode(m)
	pairs := maps.Pairs(c.Args)
	for _, e := range r.Entries {
		pairs = pairs.Append(e.Key, e.Value)
	}
	l.entries = emptied(r.Entries)
	c.Kind, c.Pairs, c.Args, c.OwnsArgs = maps.PutAll, pairs, pairs, true
	return request{mapName: r.Name, err: err}
}

// appendResponse encodes the result of a call that decodeCall made.
func appendResponse(dst []byte, c *call.Call) []byte {
	request, r := protocol.Type(c.Tag), &c.Result
	if r.Err != nil {
		return appendError(dst, c.ID, r.Err)
	}
	switch request {
	case protocol.MapGet, protocol.MapPut, protocol.MapPutIfAbsent, protocol.MapReplace, protocol.MapRemove:
		return protocol.AppendDataResponse(dst, request, c.ID, r.Value())
	case protocol.MapContainsKey, protocol.MapReplaceIfSame, protocol.MapRemoveIfSame, protocol.MapDelete:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.OK)
	case protocol.MapIsEmpty:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.Count == 0)
	case protocol.MapSize:
		return protocol.AppendIntResponse(dst, request, c.ID, int32(min(r.Count, math.MaxInt32)))
	case protocol.MapGetAll:
		pairs := maps.Pairs(r.Data)
		entries := make([]protocol.Entry, 0, pairs.Len())
		for key, value := range pairs.All() {
			entries = append(entries, protocol.Entry{Key: key, Value: value})
		}
		return protocol.AppendEntriesResponse(dst, request, c.ID, entries)
	default:
		return protocol.AppendEmptyResponse(dst, request, c.ID)
	}
}
