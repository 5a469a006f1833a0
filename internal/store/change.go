package maps

import (
	"bytes"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Every change to the owner's entries passes through this file, which journals it.

func (x *execution) record(r record) {
	if x.journal.Replicated {
		x.journal.Records = x.journal.Records.append(r)
	}
}

func (x *execution) put(key, value serial.Data) error {
	return x.putFor(key, value, x.op.TTL, x.op.MaxIdle)
}

func (x *execution) putFor(key, value serial.Data, timeToLive, idleTime Millis) error {
	r := record{kind: putRecord, key: key.Body(), value: value.Body()}
	f := x.open(x.m, x.m.Copies())
	if x.m.plain && f.extras == nil && x.m.Interest() == 0 && timeToLive|idleTime == 0 && key.HashField()|value.HashField() == 0 {
		err := f.put(r)
		if err == nil {
			x.record(r)
		} else {
			x.result.Starved = x.requestRoom(x.m, r.entryBytes(), err)
		}
		return err
	}

	old, present := x.live(key)
	m := x.newMeta(timeToLive, idleTime)
	m[keyHash], m[valueHash] = int64(uint32(key.HashField())), int64(uint32(value.HashField()))
	if present && m[hits] != 0 {
		m[hits] = min(old.meta()[hits]+1, maxField)
	}
	r.meta = m.append(x.metaBuf[:0])
	if present {
		return x.write(r, Updated)
	}
	return x.write(r, Added)
}

func (x *execution) newMeta(timeToLive, idleTime Millis) (m meta) {
	m[ttl], m[maxIdle] = storedSpan(timeToLive, MillisOf(x.m.TimeToLive)), storedSpan(idleTime, MillisOf(x.m.MaxIdle))
	if m[ttl]|m[maxIdle] != 0 || x.m.Merge == config.MergeLatestUpdate {
		m[updatedAt] = int64(x.now())
	}
	if m[maxIdle] != 0 {
		m[usedAt] = int64(x.now())
	}
	switch x.m.Eviction.Policy {
	case config.EvictLFU:
		m[hits] = 1
		fallthrough
	case config.EvictLRU, config.EvictRandom: // RANDOM needs it to be compared with other maps
		m[useOrder] = x.nextUse()
	}
	return m
}

// write stores r, evicting for it where maps may. It leaves the old value in place when it fails.
func (x *execution) write(r record, event EventType) error {
	f := x.open(x.m, x.m.Copies())
	stored := parseMeta(r.meta)
	key := split{hash: uint32(stored[keyHash]), body: r.key}
	for {
		// The old value is gone afterwards, so the event is written first.
		before := len(x.journal.Events)
		var old split
		if e, ok := f.get(r.key); ok && x.m.Interest().Has(event) {
			old = e.value()
		}
		x.emit(event, key, split{hash: uint32(stored[valueHash]), body: r.value}, old)
		err := f.put(r)
		if err == nil {
			break
		}
		x.journal.Events = x.journal.Events[:before]
		if !x.evictForFailed(f, r, err) {
			return err
		}
	}
	x.record(r)
	x.invalidate(key, x.sourceOf(r.key))
	if x.m.evicts() {
		x.evictAfter(f, r, stored.rank())
	}
	return nil
}

func (x *execution) remove(e entry, event EventType) {
	f := x.find(x.m)
	if f.extras != nil || x.m.Interest() != 0 {
		var old split
		if event != Removed || x.op.Kind != Delete {
			old = e.value()
		}
		x.emit(event, e.key(), split{}, old)
		x.invalidate(e.key(), x.sourceOf(e.Key()))
	}
	x.record(record{kind: deleteRecord, key: e.Key()})
	f.delete(e.Key())
}

// removeKeys removes those of keys that are present.
func (x *execution) removeKeys(keys [][]byte, event EventType) {
	for _, key := range keys {
		if e, ok := x.find(x.m).get(key); ok {
			x.remove(e, event)
		}
	}
}

// setTTL writes the entry again with new deadlines, and tells no entry listener.
func (x *execution) setTTL(e entry) error {
	old, m := e.meta(), x.newMeta(x.op.TTL, 0)
	m[keyHash], m[valueHash], m[hits] = old[keyHash], old[valueHash], old[hits]
	return x.write(record{putRecord, x.op.Key.Body(), m.append(x.metaBuf[:0]), appendUnpacked(nil, e.Tag(), e.Value())}, 0)
}

// clear removes the entries that are not locked. Destroy takes the locks too.
func (x *execution) clear() {
	if f := x.find(x.m); f != nil {
		x.endLeases(f)
	}
	f := x.find(x.m)
	if f == nil {
		return
	}
	if x.op.Kind == Destroy || f.extras == nil || len(f.locks) == 0 {
		x.result.Count = x.size()
		x.empty(f)
		x.record(record{kind: clearRecord})
		return
	}
	before := x.size()
	var keys [][]byte
	f.walk(everything(), func(e entry) bool {
		if f.lockOf(e.Key()) == nil {
			keys = append(keys, bytes.Clone(e.Key()))
		}
		return true
	})
	for _, key := range keys {
		x.record(record{kind: deleteRecord, key: key})
		f.delete(key)
	}
	x.result.Count = before - f.len()
}

// touch counts a use of e.
func (x *execution) touch(e entry) {
	stored := e.Meta()
	if len(stored) == 0 || stored[0]&(1<<usedAt|1<<useOrder) == 0 {
		return
	}
	m := parseMeta(stored)
	if m[useOrder] != 0 {
		m[useOrder] = x.nextUse()
	}
	if m[hits] != 0 {
		m[hits] = min(m[hits]+1, maxField)
	}
	lastUse := m[usedAt]
	if lastUse != 0 {
		m[usedAt] = max(lastUse, int64(x.now()))
	}
	m.append(stored[:0])
	if step := m.useStep(); lastUse/step != m[usedAt]/step {
		x.record(record{kind: touchRecord, key: e.Key(), meta: stored})
	}
}
