package server

import (
	"bytes"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

func (l *loop) decodeWholeMap(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapSize:
		var r protocol.MapSizeRequest
		err := r.Decode(m)
		c.Kind = maps.Size
		return inAllPartitions, r.Name, err
	case protocol.MapIsEmpty:
		var r protocol.MapIsEmptyRequest
		err := r.Decode(m)
		c.Kind = maps.Size
		return inAllPartitions, r.Name, err
	case protocol.MapContainsValue:
		var r protocol.MapContainsValueRequest
		err := r.Decode(m)
		c.Kind, c.Value = maps.ContainsValue, r.Value
		return inAllPartitions, r.Name, err
	case protocol.MapKeySet:
		var r protocol.MapKeySetRequest
		err := r.Decode(m)
		c.Kind = maps.Keys
		return inAllPartitions, r.Name, err
	case protocol.MapValues:
		var r protocol.MapValuesRequest
		err := r.Decode(m)
		c.Kind = maps.Values
		return inAllPartitions, r.Name, err
	case protocol.MapEntrySet:
		var r protocol.MapEntrySetRequest
		err := r.Decode(m)
		c.Kind = maps.Entries
		return inAllPartitions, r.Name, err
	case protocol.MapClear:
		var r protocol.MapClearRequest
		err := r.Decode(m)
		c.Kind = maps.Clear
		return inAllPartitions, r.Name, err
	case protocol.MapEvictAll:
		var r protocol.MapEvictAllRequest
		err := r.Decode(m)
		c.Kind = maps.EvictAll
		return inAllPartitions, r.Name, err
	case protocol.MapExecuteOnAllKeys:
		var r protocol.MapExecuteOnAllKeysRequest
		err := r.Decode(m)
		c.Kind, c.Value = maps.ProcessAll, r.EntryProcessor
		return inAllPartitions, r.Name, err
	default:
		return l.decodeList(c, m)
	}
}

func (l *loop) decodeList(c *call.Call, m protocol.Message) (_ scope, name []byte, _ error) {
	switch m.Type() {
	case protocol.MapFetchKeys:
		var r protocol.MapFetchKeysRequest
		err := r.Decode(m)
		c.Kind, c.Cursor, c.Count = maps.FetchKeys, cursorOf(r.IterationPointers), int64(r.Batch)
		return inHeaderPartition, r.Name, err
	case protocol.MapFetchEntries:
		var r protocol.MapFetchEntriesRequest
		err := r.Decode(m)
		c.Kind, c.Cursor, c.Count = maps.FetchEntries, cursorOf(r.IterationPointers), int64(r.Batch)
		return inHeaderPartition, r.Name, err
	case protocol.MapGetAll:
		r := protocol.MapGetAllRequest{Keys: l.items}
		err := r.Decode(m)
		l.takeItems(c, maps.GetAll, r.Keys)
		return inHeaderPartition, r.Name, err
	case protocol.MapPutAll:
		r := protocol.MapPutAllRequest{Entries: l.entries}
		err := r.Decode(m)
		pairs := store.Pairs(c.Args)
		for _, e := range r.Entries {
			pairs = pairs.Append(e.Key, e.Value)
		}
		l.entries = emptied(r.Entries)
		c.Kind, c.Pairs, c.Args, c.OwnsArgs = maps.PutAll, pairs, pairs, true
		return inHeaderPartition, r.Name, err
	case protocol.MapExecuteOnKeys:
		r := protocol.MapExecuteOnKeysRequest{Keys: l.items}
		err := r.Decode(m)
		l.takeItems(c, maps.ProcessKeys, r.Keys)
		c.Value = bytes.Clone(r.EntryProcessor)
		return inAllPartitions, r.Name, err
	case protocol.TopicPublish:
		var r protocol.TopicPublishRequest
		err := r.Decode(m)
		l.takeItems(c, topic.Publish, append(l.items, r.Message))
		return atHome, r.Name, err
	case protocol.TopicPublishAll:
		r := protocol.TopicPublishAllRequest{Messages: l.items}
		err := r.Decode(m)
		l.takeItems(c, topic.Publish, r.Messages)
		return atHome, r.Name, err
	default:
		return noOperation, nil, nil
	}
}

// cursorOf reads the pointer that the last batch ended with. A client starts with
// one whose size is negative.
func cursorOf(pointers []protocol.Pair[int32, int32]) store.Cursor {
	if len(pointers) == 0 || pointers[len(pointers)-1].Value < 0 {
		return 0
	}
	if index := pointers[len(pointers)-1].Key; index >= 0 {
		return store.Cursor(index)
	}
	return store.EndCursor
}

// takeItems copies a list, which is in the loop's scratch, into c.
func (l *loop) takeItems(c *call.Call, kind store.Kind, items []serial.Data) {
	pairs := store.Pairs(c.Args)
	for _, item := range items {
		pairs = pairs.Append(item, nil)
	}
	l.items = emptied(items)
	c.Kind, c.Pairs, c.Args, c.OwnsArgs = kind, pairs, pairs, true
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
