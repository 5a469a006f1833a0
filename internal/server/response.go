package server

import (
	"cmp"
	"math"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/protocol"
	"github.com/cobnut-grid/cobnut/internal/serial"
)

// appendResponse encodes the result of a call that decodeCall made.
func appendResponse(dst []byte, c *call.Call) []byte {
	request, r := protocol.Type(c.Tag), &c.Result
	if r.Err != nil {
		return appendError(dst, c.ID, r.Err)
	}
	switch request {
	case protocol.MapGet, protocol.MapPut, protocol.MapPutIfAbsent, protocol.MapReplace, protocol.MapRemove,
		protocol.MapPutWithMaxIdle, protocol.MapPutIfAbsentWithMaxIdle, protocol.MapExecuteOnKey, protocol.MapSubmitToKey:
		return protocol.AppendDataResponse(dst, request, c.ID, r.Value())
	case protocol.MapSetWithMaxIdle, protocol.MapPutTransientWithMaxIdle:
		return protocol.AppendDataResponse(dst, request, c.ID, nil)
	case protocol.MapContainsKey, protocol.MapContainsValue, protocol.MapReplaceIfSame, protocol.MapRemoveIfSame, protocol.MapDelete,
		protocol.MapTryPut, protocol.MapTryRemove, protocol.MapSetTTL, protocol.MapEvict, protocol.MapTryLock, protocol.MapIsLocked:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.OK)
	case protocol.MapIsEmpty:
		return protocol.AppendBoolResponse(dst, request, c.ID, r.Count == 0)
	case protocol.MapSize:
		return protocol.AppendIntResponse(dst, request, c.ID, clampCount(r.Count))
	case protocol.MapGetAll, protocol.MapEntrySet, protocol.MapExecuteOnKeys, protocol.MapExecuteOnAllKeys:
		return protocol.AppendEntriesResponse(dst, request, c.ID, entriesOf(r.Data))
	case protocol.MapKeySet, protocol.MapValues:
		return protocol.AppendDataListResponse(dst, request, c.ID, firstsOf(r.Data))
	case protocol.MapFetchKeys:
		return (&protocol.MapFetchKeysResponse{IterationPointers: pointersAfter(r), Keys: firstsOf(r.Data)}).Append(dst, request, c.ID)
	case protocol.MapFetchEntries:
		return (&protocol.MapFetchEntriesResponse{IterationPointers: pointersAfter(r), Entries: entriesOf(r.Data)}).Append(dst, request, c.ID)
	case protocol.MapGetEntryView:
		return viewResponse(c).Append(dst, request, c.ID)
	default:
		return protocol.AppendEmptyResponse(dst, request, c.ID)
	}
}

func clampCount(n int64) int32 { return int32(min(n, math.MaxInt32)) }

func entriesOf(pairs maps.Pairs) []protocol.Entry {
	entries := make([]protocol.Entry, 0, pairs.Len())
	for key, value := range pairs.All() {
		entries = append(entries, protocol.Entry{Key: key, Value: value})
	}
	return entries
}

func firstsOf(pairs maps.Pairs) []serial.Data {
	items := make([]serial.Data, 0, pairs.Len())
	for item := range pairs.All() {
		items = append(items, item)
	}
	return items
}

// pointersAfter gives a negative index at the end of a partition.
func pointersAfter(r *maps.Result) []protocol.Pair[int32, int32] {
	if !r.OK {
		return []protocol.Pair[int32, int32]{{Key: -1}}
	}
	return []protocol.Pair[int32, int32]{{Key: int32(r.Count)}}
}

func viewResponse(c *call.Call) *protocol.MapGetEntryViewResponse {
	const notKept = -1
	if !c.Result.OK {
		return &protocol.MapGetEntryViewResponse{}
	}
	v := maps.ParseView(c.Result.Data)
	return &protocol.MapGetEntryViewResponse{MaxIdle: int64(v.MaxIdle), View: &protocol.SimpleEntryView{
		Key: c.Key, Value: v.Value, Cost: v.Bytes,
		ExpirationTime: int64(v.ExpiresAt), TTL: int64(v.TimeToLive), MaxIdle: int64(v.MaxIdle), LastUpdateTime: int64(cmp.Or(v.UpdatedAt, notKept)),
		CreationTime: notKept, Hits: notKept, LastAccessTime: notKept, LastStoredTime: notKept, Version: notKept,
	}}
}
