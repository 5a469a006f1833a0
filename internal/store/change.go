package store

import (
	"bytes"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Every change to the owner's entries passes through this file, which journals it.

func (tx *Tx) record(r record) {
	if tx.journal.Replicated {
		tx.journal.Records = tx.journal.Records.append(r)
	}
}

// Put stores an entry, and replaces its deadlines. The two durations are as in [Terms].
// It leaves the old value in place when it fails.
func (tx *Tx) Put(key, value serial.Data, timeToLive, idleTime Millis) error {
	r := record{kind: putRecord, key: key.Body(), value: value.Body()}
	f := tx.openFragment()
	if tx.Object.plain && f.extras == nil && tx.Object.Interest() == 0 && timeToLive|idleTime == 0 && key.HashField()|value.HashField() == 0 {
		err := f.put(r)
		if err == nil {
			tx.record(r)
		} else if tx.store.requestRoom(tx.Object, r.entryBytes(), err) {
			tx.starve()
		}
		return err
	}

	old, present := tx.Get(key)
	m := tx.newMeta(timeToLive, idleTime)
	m[keyHash], m[valueHash] = int64(uint32(key.HashField())), int64(uint32(value.HashField()))
	if present && m[hits] != 0 {
		m[hits] = min(old.meta()[hits]+1, maxField)
	}
	r.meta = m.append(tx.store.metaBuf[:0])
	if present {
		return tx.write(r, Updated)
	}
	return tx.write(r, Added)
}

// starve has the operation run again once there is room, unless that would run users' code twice.
func (tx *Tx) starve() {
	if !tx.Op.Is(RunsHandler) {
		tx.Result.Outcome = Starved
	}
}

func (tx *Tx) newMeta(timeToLive, idleTime Millis) (m meta) {
	m[ttl], m[maxIdle] = storedSpan(timeToLive, MillisOf(tx.Object.TimeToLive)), storedSpan(idleTime, MillisOf(tx.Object.MaxIdle))
	if m[ttl]|m[maxIdle] != 0 || tx.Object.Merge == config.MergeLatestUpdate {
		m[updatedAt] = int64(tx.Now())
	}
	if m[maxIdle] != 0 {
		m[usedAt] = int64(tx.Now())
	}
	switch tx.Object.Eviction.Policy {
	case config.EvictLFU:
		m[hits] = 1
		fallthrough
	case config.EvictLRU, config.EvictRandom: // RANDOM needs it to be compared with other objects
		m[useOrder] = tx.store.nextUse()
	}
	return m
}

// write stores r, evicting for it where objects may. It leaves the old value in place when it fails.
func (tx *Tx) write(r record, event EventType) error {
	f := tx.openFragment()
	stored := parseMeta(r.meta)
	key := Borrowed{hash: uint32(stored[keyHash]), body: r.key}
	for {
		// The old value is gone afterwards, so the event is written first.
		before := len(tx.journal.Events)
		var old Borrowed
		if e, ok := f.get(r.key); ok && tx.Object.Interest().Has(event) {
			old = e.Value()
		}
		tx.emit(event, key, Borrowed{hash: uint32(stored[valueHash]), body: r.value}, old)
		err := f.put(r)
		if err == nil {
			break
		}
		tx.journal.Events = tx.journal.Events[:before]
		if !tx.evictForFailed(f, r, err) {
			return err
		}
	}
	tx.record(r)
	tx.invalidate(key, tx.sourceOf(r.key))
	if tx.Object.evicts() {
		tx.evictAfter(f, r, stored.score())
	}
	return nil
}

// Remove removes e. Listeners hear of it as that event, with its value.
func (tx *Tx) Remove(e Entry, event EventType) { tx.remove(e, event, true) }

// Delete removes e. Listeners hear of a removal, without the value.
func (tx *Tx) Delete(e Entry) { tx.remove(e, Removed, false) }

func (tx *Tx) remove(e Entry, event EventType, withValue bool) {
	f := tx.fragment()
	if f.extras != nil || tx.Object.Interest() != 0 {
		var old Borrowed
		if withValue {
			old = e.Value()
		}
		tx.emit(event, e.Key(), Borrowed{}, old)
		tx.invalidate(e.Key(), tx.sourceOf(e.raw.Key()))
	}
	tx.record(record{kind: deleteRecord, key: e.raw.Key()})
	f.delete(e.raw.Key())
}

// removeKeys removes those of keys that are present.
func (tx *Tx) removeKeys(keys [][]byte, event EventType) {
	for _, key := range keys {
		if e, ok := tx.fragment().get(key); ok {
			tx.Remove(e, event)
		}
	}
}

// SetTTL writes the entry again with new deadlines, and tells no entry listener.
func (tx *Tx) SetTTL(e Entry, timeToLive Millis) error {
	old, m := e.meta(), tx.newMeta(timeToLive, 0)
	m[keyHash], m[valueHash], m[hits] = old[keyHash], old[valueHash], old[hits]
	return tx.write(record{putRecord, bytes.Clone(e.raw.Key()), m.append(tx.store.metaBuf[:0]), appendUnpacked(nil, e.raw.Tag(), e.raw.Value())}, 0)
}

// Clear removes the entries that are not locked, and counts them. It tells no listener.
func (tx *Tx) Clear() (removed int64) {
	tx.endLeases()
	f := tx.fragment()
	if f == nil || f.extras == nil || len(f.locks) == 0 {
		return tx.empty()
	}
	before := tx.Size()
	var keys [][]byte
	f.walk(Everything(), func(e Entry) bool {
		if f.lockOf(e.raw.Key()) == nil {
			keys = append(keys, bytes.Clone(e.raw.Key()))
		}
		return true
	})
	for _, key := range keys {
		tx.record(record{kind: deleteRecord, key: key})
		f.delete(key)
	}
	return tx.noteClear(before - f.len())
}

// Destroy is Clear that takes the locks too, and fails the calls that wait on the object.
func (tx *Tx) Destroy() (removed int64) {
	tx.journal.Destroyed = true
	return tx.empty()
}

func (tx *Tx) empty() (removed int64) {
	removed = tx.Size()
	f := tx.fragment()
	if f == nil {
		return 0
	}
	tx.store.empty(f)
	tx.record(record{kind: clearRecord})
	return tx.noteClear(removed)
}
