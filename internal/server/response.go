package server

import (
	"cmp"
	"math"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// appendResponse encodes the result of a call that decodeCall made.
func appendResponse(dst []byte, c *call.Call) []byte {
	request, r := protocol.Type(c.Tag), &c.Result
	if r.Err != nil {
		return appendError(dst, c.ID, r.Err)
	}
	switch request { // these are answered unlike the operations that they run
	case protocol.MapSetWithMaxIdle, protocol.MapPutTransientWithMaxIdle:
		return protocol.AppendDataResponse(dst, request, c.ID, nil)
	case protocol.MapIsEmpty, protocol.QueueIsEmpty:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.Count == 0)
	case protocol.QueueAddAll:
		if !r.OK { // Hazelcast throws, as Java's Queue.addAll does
			return protocol.AppendError(dst, c.ID, protocol.CodeIllegalState, "Queue full: there is no room for all of the items, so none was added")
		}
	}
	switch pairs := store.Pairs(r.Data); c.Operation().Reply {
	case store.ReplyValue:
		return protocol.AppendDataResponse(dst, request, c.ID, r.Value())
	case store.ReplyOK:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.OK)
	case store.ReplyCount:
		return protocol.AppendIntResponse(dst, request, c.ID, clampCount(r.Count))
	case store.ReplyEntries:
		return protocol.AppendEntriesResponse(dst, request, c.ID, protocol.Entries(pairs.All(), pairs.Len()))
	case store.ReplyItems:
		return protocol.AppendDataListResponse(dst, request, c.ID, pairs.Keys())
	case store.ReplyItemBatch:
		return (&protocol.MapFetchKeysResponse{IterationPointers: pointersAfter(r), Keys: pairs.Keys()}).Append(dst, request, c.ID)
	case store.ReplyEntryBatch:
		entries := protocol.Entries(pairs.All(), pairs.Len())
		return (&protocol.MapFetchEntriesResponse{IterationPointers: pointersAfter(r), Entries: entries}).Append(dst, request, c.ID)
	case store.ReplyView:
		return viewResponse(c).Append(dst, request, c.ID)
	default:
		return protocol.AppendEmptyResponse(dst, request, c.ID)
	}
}

func clampCount(n int64) int32 { return int32(min(n, math.MaxInt32)) }

// pointersAfter gives a negative index at the end of a partition.
func pointersAfter(r *store.Result) []protocol.Pair[int32, int32] {
	if !r.OK {
		return []protocol.Pair[int32, int32]{{Key: -1}}
	}
	return []protocol.Pair[int32, int32]{{Key: int32(r.Cursor)}}
}

func viewResponse(c *call.Call) *protocol.MapGetEntryViewResponse {
	const notKept = -1
	if !c.Result.OK {
		return &protocol.MapGetEntryViewResponse{}
	}
	v := store.ParseView(c.Result.Data)
	return &protocol.MapGetEntryViewResponse{MaxIdle: int64(v.MaxIdle), View: &protocol.SimpleEntryView{
		Key: c.Key, Value: v.Value, Cost: v.Bytes,
		ExpirationTime: int64(v.ExpiresAt), TTL: int64(v.TimeToLive), MaxIdle: int64(v.MaxIdle), LastUpdateTime: int64(cmp.Or(v.UpdatedAt, notKept)),
		CreationTime: notKept, Hits: notKept, LastAccessTime: notKept, LastStoredTime: notKept, Version: notKept,
	}}
}

func emptyResponse(m protocol.Message) []byte {
	return protocol.AppendEmptyResponse(nil, m.Type(), m.CorrelationID())
}

func boolResponse(m protocol.Message, v bool) []byte {
	return protocol.AppendBoolResponse(nil, m.Type(), m.CorrelationID(), v)
}
