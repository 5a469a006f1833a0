package client

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// readResult copies a response into the result of the operation that asked for it.
func (c *Client) readResult(op *call.Call, m protocol.Message) (err error) {
	r := &op.Result
	switch op.Operation().Reply {
	case store.ReplyValue:
		var value serial.Data
		value, err = protocol.DecodeDataResponse(m)
		r.OK, r.Data = value != nil, append(r.Data[:0], value...)
	case store.ReplyOK:
		r.OK, err = protocol.DecodeBoolResponse(m)
	case store.ReplyCount:
		var size int32
		size, err = protocol.DecodeIntResponse(m)
		r.Count = int64(size)
	case store.ReplyEntries:
		var entries []protocol.Entry
		entries, err = protocol.DecodeEntriesResponse(m)
		setEntries(r, entries)
	case store.ReplyItems:
		var items []serial.Data
		items, err = protocol.DecodeDataListResponse(m)
		setItems(r, items)
	case store.ReplyItemBatch:
		var batch protocol.MapFetchKeysResponse
		err = batch.Decode(m)
		setItems(r, batch.Keys)
		c.setCursor(r, batch.IterationPointers)
	case store.ReplyEntryBatch:
		var batch protocol.MapFetchEntriesResponse
		err = batch.Decode(m)
		setEntries(r, batch.Entries)
		c.setCursor(r, batch.IterationPointers)
	case store.ReplyView:
		err = readView(r, m)
	default:
		r.OK, err = true, protocol.DecodeEmptyResponse(m)
	}
	return err
}

func setEntries(r *store.Result, entries []protocol.Entry) {
	pairs := store.Pairs(r.Data[:0])
	for _, e := range entries {
		pairs = pairs.Append(e.Key, e.Value)
	}
	r.Data = pairs
}

func setItems(r *store.Result, items []serial.Data) {
	pairs := store.Pairs(r.Data[:0])
	for _, item := range items {
		pairs = pairs.Append(item, nil)
	}
	r.Data = pairs
}

// readView makes 0 of the protocol's -1 for what is not kept.
func readView(r *store.Result, m protocol.Message) error {
	var response protocol.MapGetEntryViewResponse
	if err := response.Decode(m); err != nil || response.View == nil {
		return err
	}
	v := response.View
	millis := func(n int64) store.Millis { return store.Millis(max(n, 0)) }
	r.OK, r.Data = true, store.View{
		Value: v.Value, Bytes: v.Cost, Hits: max(v.Hits, 0), UpdatedAt: millis(v.LastUpdateTime), UsedAt: millis(v.LastAccessTime),
		TimeToLive: millis(v.TTL), MaxIdle: millis(v.MaxIdle), ExpiresAt: millis(v.ExpirationTime),
	}.Append(r.Data[:0])
	return nil
}

func (c *Client) setCursor(r *store.Result, pointers []protocol.Pair[int32, int32]) {
	cursor, more := c.cursors.after(pointers)
	r.Cursor, r.OK = store.Cursor(cursor), more
}
