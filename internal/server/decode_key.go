package server

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// decodeOp fills in c's operation with views of m. It takes the commonest itself.
func (l *loop) decodeOp(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapGet:
		var r protocol.MapGetRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.Get, r.Key
		return inHeaderPartition, r.Name, err
	case protocol.MapSet:
		var r protocol.MapSetRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL = maps.Set, r.Key, r.Value, r.ThreadID, span(r.TTL)
		return inHeaderPartition, r.Name, err
	case protocol.MapPut:
		var r protocol.MapPutRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL = maps.Put, r.Key, r.Value, r.ThreadID, span(r.TTL)
		return inHeaderPartition, r.Name, err
	default:
		if m.Type()>>16 == protocol.QueueOffer>>16 {
			return l.decodeQueue(c, m)
		}
		return l.decodeStore(c, m)
	}
}

func (l *loop) decodeStore(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapPutIfAbsent:
		var r protocol.MapPutIfAbsentRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL = maps.PutIfAbsent, r.Key, r.Value, r.ThreadID, span(r.TTL)
		return inHeaderPartition, r.Name, err
	case protocol.MapPutTransient:
		var r protocol.MapPutTransientRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL = maps.Set, r.Key, r.Value, r.ThreadID, span(r.TTL)
		return inHeaderPartition, r.Name, err
	case protocol.MapPutWithMaxIdle:
		var r protocol.MapPutWithMaxIdleRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL, c.MaxIdle = maps.Put, r.Key, r.Value, r.ThreadID, span(r.TTL), span(r.MaxIdle)
		return inHeaderPartition, r.Name, err
	case protocol.MapSetWithMaxIdle:
		var r protocol.MapSetWithMaxIdleRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL, c.MaxIdle = maps.Set, r.Key, r.Value, r.ThreadID, span(r.TTL), span(r.MaxIdle)
		return inHeaderPartition, r.Name, err
	case protocol.MapPutIfAbsentWithMaxIdle:
		var r protocol.MapPutIfAbsentWithMaxIdleRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL, c.MaxIdle = maps.PutIfAbsent, r.Key, r.Value, r.ThreadID, span(r.TTL), span(r.MaxIdle)
		return inHeaderPartition, r.Name, err
	case protocol.MapPutTransientWithMaxIdle:
		var r protocol.MapPutTransientWithMaxIdleRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.TTL, c.MaxIdle = maps.Set, r.Key, r.Value, r.ThreadID, span(r.TTL), span(r.MaxIdle)
		return inHeaderPartition, r.Name, err
	case protocol.MapTryPut:
		var r protocol.MapTryPutRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread, c.Timeout = maps.TryPut, r.Key, r.Value, r.ThreadID, wait(r.Timeout)
		return inHeaderPartition, r.Name, err
	case protocol.MapReplace:
		var r protocol.MapReplaceRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread = maps.Replace, r.Key, r.Value, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapReplaceIfSame:
		var r protocol.MapReplaceIfSameRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Expected, c.Value, c.Thread = maps.ReplaceIfSame, r.Key, r.TestValue, r.Value, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapSetTTL:
		var r protocol.MapSetTTLRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.TTL = maps.SetTTL, r.Key, span(r.TTL)
		return inHeaderPartition, r.Name, err
	default:
		return l.decodeOtherKeyed(c, m)
	}
}

func (l *loop) decodeOtherKeyed(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapContainsKey:
		var r protocol.MapContainsKeyRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.ContainsKey, r.Key
		return inHeaderPartition, r.Name, err
	case protocol.MapGetEntryView:
		var r protocol.MapGetEntryViewRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.GetView, r.Key
		return inHeaderPartition, r.Name, err
	case protocol.MapRemove:
		var r protocol.MapRemoveRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread = maps.Remove, r.Key, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapRemoveIfSame:
		var r protocol.MapRemoveIfSameRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Expected, c.Thread = maps.RemoveIfSame, r.Key, r.Value, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapDelete:
		var r protocol.MapDeleteRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread = maps.Delete, r.Key, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapTryRemove:
		var r protocol.MapTryRemoveRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread, c.Timeout = maps.TryRemove, r.Key, r.ThreadID, wait(r.Timeout)
		return inHeaderPartition, r.Name, err
	case protocol.MapEvict:
		var r protocol.MapEvictRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread = maps.Evict, r.Key, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapExecuteOnKey:
		var r protocol.MapExecuteOnKeyRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread = maps.Process, r.Key, r.EntryProcessor, r.ThreadID
		return inHeaderPartition, r.Name, err
	case protocol.MapSubmitToKey:
		var r protocol.MapSubmitToKeyRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Value, c.Thread = maps.Process, r.Key, r.EntryProcessor, r.ThreadID
		return inHeaderPartition, r.Name, err
	default:
		return l.decodeLock(c, m)
	}
}

func (l *loop) decodeLock(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapLock:
		var r protocol.MapLockRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread, c.TTL, c.Reference = maps.Lock, r.Key, r.ThreadID, lease(r.TTL), reference(r.ReferenceID)
		return inHeaderPartition, r.Name, err
	case protocol.MapTryLock:
		var r protocol.MapTryLockRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread, c.TTL, c.Timeout, c.Reference = maps.TryLock, r.Key, r.ThreadID, lease(r.Lease), wait(r.Timeout), reference(r.ReferenceID)
		return inHeaderPartition, r.Name, err
	case protocol.MapUnlock:
		var r protocol.MapUnlockRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Thread, c.Reference = maps.Unlock, r.Key, r.ThreadID, reference(r.ReferenceID)
		return inHeaderPartition, r.Name, err
	case protocol.MapForceUnlock:
		var r protocol.MapForceUnlockRequest
		err := r.Decode(m)
		c.Kind, c.Key, c.Reference = maps.ForceUnlock, r.Key, r.ReferenceID
		return inHeaderPartition, r.Name, err
	case protocol.MapIsLocked:
		var r protocol.MapIsLockedRequest
		err := r.Decode(m)
		c.Kind, c.Key = maps.IsLocked, r.Key
		return inHeaderPartition, r.Name, err
	default:
		return l.decodeWholeMap(c, m)
	}
}
