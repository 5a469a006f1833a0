package client

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

// appendOp encodes an operation as its request.
func (c *Client) appendOp(dst []byte, v *invocation) []byte {
	op, name, id, p := &v.call.Op, v.name, v.id, int32(v.partition)
	switch op.Kind {
	case maps.Get:
		return (&protocol.MapGetRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.Set:
		if op.MaxIdle != 0 {
			return (&protocol.MapSetWithMaxIdleRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL), MaxIdle: span(op.MaxIdle)}).Append(dst, id, p)
		}
		return (&protocol.MapSetRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL)}).Append(dst, id, p)
	case maps.Put:
		if op.MaxIdle != 0 {
			return (&protocol.MapPutWithMaxIdleRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL), MaxIdle: span(op.MaxIdle)}).Append(dst, id, p)
		}
		return (&protocol.MapPutRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL)}).Append(dst, id, p)
	case maps.PutIfAbsent:
		if op.MaxIdle != 0 {
			return (&protocol.MapPutIfAbsentWithMaxIdleRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL), MaxIdle: span(op.MaxIdle)}).Append(dst, id, p)
		}
		return (&protocol.MapPutIfAbsentRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TTL: span(op.TTL)}).Append(dst, id, p)
	case maps.ContainsKey:
		return (&protocol.MapContainsKeyRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.Replace:
		return (&protocol.MapReplaceRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.ReplaceIfSame:
		return (&protocol.MapReplaceIfSameRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, TestValue: op.Expected}).Append(dst, id, p)
	case maps.Remove:
		return (&protocol.MapRemoveRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.RemoveIfSame:
		return (&protocol.MapRemoveIfSameRequest{Name: name, Key: op.Key, ThreadID: op.Thread, Value: op.Expected}).Append(dst, id, p)
	case maps.Delete:
		return (&protocol.MapDeleteRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.TryPut:
		return (&protocol.MapTryPutRequest{Name: name, Key: op.Key, Value: op.Value, ThreadID: op.Thread, Timeout: wait(op.Timeout)}).Append(dst, id, p)
	case maps.TryRemove:
		return (&protocol.MapTryRemoveRequest{Name: name, Key: op.Key, ThreadID: op.Thread, Timeout: wait(op.Timeout)}).Append(dst, id, p)
	case maps.SetTTL:
		return (&protocol.MapSetTTLRequest{Name: name, Key: op.Key, TTL: span(op.TTL)}).Append(dst, id, p)
	case maps.Evict:
		return (&protocol.MapEvictRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.GetView:
		return (&protocol.MapGetEntryViewRequest{Name: name, Key: op.Key, ThreadID: op.Thread}).Append(dst, id, p)
	case maps.Process:
		return (&protocol.MapExecuteOnKeyRequest{Name: name, Key: op.Key, ThreadID: op.Thread, EntryProcessor: op.Value}).Append(dst, id, p)
	case maps.Lock:
		return (&protocol.MapLockRequest{Name: name, Key: op.Key, ThreadID: op.Thread, TTL: wait(op.TTL), ReferenceID: op.Reference}).Append(dst, id, p)
	case maps.TryLock:
		return (&protocol.MapTryLockRequest{Name: name, Key: op.Key, ThreadID: op.Thread, Lease: wait(op.TTL), Timeout: wait(op.Timeout), ReferenceID: op.Reference}).Append(dst, id, p)
	case maps.Unlock:
		return (&protocol.MapUnlockRequest{Name: name, Key: op.Key, ThreadID: op.Thread, ReferenceID: op.Reference}).Append(dst, id, p)
	case maps.ForceUnlock:
		return (&protocol.MapForceUnlockRequest{Name: name, Key: op.Key}).Append(dst, id, p)
	case maps.IsLocked:
		return (&protocol.MapIsLockedRequest{Name: name, Key: op.Key}).Append(dst, id, p)
	default:
		if op.Kind.Type() == queue.ID {
			return appendQueueOp(dst, v)
		}
		return c.bulkRequest(op, name).Append(dst, id, p)
	}
}

func (c *Client) bulkRequest(op *store.Op, name []byte) request {
	switch op.Kind {
	case maps.GetAll:
		return &protocol.MapGetAllRequest{Name: name, Keys: op.Pairs.Keys()}
	case maps.PutAll:
		return &protocol.MapPutAllRequest{Name: name, Entries: protocol.Entries(op.Pairs.All(), op.Pairs.Len()), TriggerMapLoader: true}
	case maps.Size:
		return &protocol.MapSizeRequest{Name: name}
	case maps.ContainsValue:
		return &protocol.MapContainsValueRequest{Name: name, Value: op.Value}
	case maps.Keys:
		return &protocol.MapKeySetRequest{Name: name}
	case maps.Values:
		return &protocol.MapValuesRequest{Name: name}
	case maps.Entries:
		return &protocol.MapEntrySetRequest{Name: name}
	case maps.FetchKeys:
		return &protocol.MapFetchKeysRequest{Name: name, IterationPointers: c.cursors.pointers(int64(op.Cursor)), Batch: int32(op.Count)}
	case maps.FetchEntries:
		return &protocol.MapFetchEntriesRequest{Name: name, IterationPointers: c.cursors.pointers(int64(op.Cursor)), Batch: int32(op.Count)}
	case maps.Clear:
		return &protocol.MapClearRequest{Name: name}
	case maps.EvictAll:
		return &protocol.MapEvictAllRequest{Name: name}
	case maps.ProcessKeys:
		return &protocol.MapExecuteOnKeysRequest{Name: name, EntryProcessor: op.Value, Keys: op.Pairs.Keys()}
	case maps.ProcessAll:
		return &protocol.MapExecuteOnAllKeysRequest{Name: name, EntryProcessor: op.Value}
	case topic.Publish:
		messages := op.Pairs.Keys()
		if len(messages) == 1 {
			return &protocol.TopicPublishRequest{Name: name, Message: messages[0]}
		}
		return &protocol.TopicPublishAllRequest{Name: name, Messages: messages}
	default:
		panic("client: an operation has no request")
	}
}

// span writes a time to live or an idle time: 0 is never, and -1 the map's.
func span(m store.Millis) int64 {
	switch m {
	case 0:
		return -1
	case store.Forever:
		return 0
	default:
		return int64(m)
	}
}

// wait writes a timeout or a lease, where -1 is for ever.
func wait(m store.Millis) int64 {
	if m == store.Forever {
		return -1
	}
	return int64(m)
}
