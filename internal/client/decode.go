package client

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
)

// readResult copies a response into the result of the operation that asked for it.
func (c *Client) readResult(op *call.Call, m protocol.Message) (err error) {
	r := &op.Result
	switch op.Kind.Reply() {
	case maps.ReplyValue:
		var value serial.Data
		value, err = protocol.DecodeDataResponse(m)
		r.OK, r.Data = value != nil, append(r.Data[:0], value...)
	case maps.ReplyOK:
		r.OK, err = protocol.DecodeBoolResponse(m)
	case maps.ReplyCount:
		var size int32
		size, err = protocol.DecodeIntResponse(m)
		r.Count = int64(size)
	case maps.ReplyEntries:
		var entries []protocol.Entry
		entries, err = protocol.DecodeEntriesResponse(m)
		setEntries(r, entries)
	case maps.ReplyItems:
		var items []serial.Data
		items, err = protocol.DecodeDataListResponse(m)
		setItems(r, items)
	case maps.ReplyItemBatch:
		var batch protocol.MapFetchKeysResponse
		err = batch.Decode(m)
		setItems(r, batch.Keys)
		r.Count, r.OK = c.cursors.after(batch.IterationPointers)
	case maps.ReplyEntryBatch:
		var batch protocol.MapFetchEntriesResponse
		err = batch.Decode(m)
		setEntries(r, batch.Entries)
		r.Count, r.OK = c.cursors.after(batch.IterationPointers)
	case maps.ReplyView:
		err = readView(r, m)
	default:
		r.OK, err = true, protocol.DecodeEmptyResponse(m)
	}
	return err
}

func setEntries(r *maps.Result, entries []protocol.Entry) {
	pairs := maps.Pairs(r.Data[:0])
	for _, e := range entries {
		pairs = pairs.Append(e.Key, e.Value)
	}
	r.Data = pairs
}

func setItems(r *maps.Result, items []serial.Data) {
	pairs := maps.Pairs(r.Data[:0])
	for _, item := range items {
		pairs = pairs.Append(item, nil)
	}
	r.Data = pairs
}

// readView makes 0 of the protocol's -1 for what is not kept.
func readView(r *maps.Result, m protocol.Message) error {
	var response protocol.MapGetEntryViewResponse
	if err := response.Decode(m); err != nil || response.View == nil {
		return err
	}
	v := response.View
	millis := func(n int64) maps.Millis { return maps.Millis(max(n, 0)) }
	r.OK, r.Data = true, maps.View{
		Value: v.Value, Bytes: v.Cost, Hits: max(v.Hits, 0), UpdatedAt: millis(v.LastUpdateTime), UsedAt: millis(v.LastAccessTime),
		TimeToLive: millis(v.TTL), MaxIdle: millis(v.MaxIdle), ExpiresAt: millis(v.ExpirationTime),
	}.Append(r.Data[:0])
	return nil
}
