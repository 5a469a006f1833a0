package store

import "time"

// A read changes an entry's meta in place, for idle times and for eviction.

// Touch counts a use of e.
func (tx *Tx) Touch(e Entry) {
	stored := storedMeta(e.raw.Meta())
	if !stored.hasAny(1<<usedAt | 1<<useOrder) {
		return
	}
	now := tx.store.host.PreciseTimeOfDay()
	tellsBackups := stored.beginsUseStep(dayMillis(now))
	tx.store.use(stored, now)
	if tellsBackups {
		tx.record(record{kind: touchRecord, key: e.raw.Key(), meta: stored})
	}
}

func (s *Store) use(stored storedMeta, now time.Duration) {
	if stored.hasAny(1 << useOrder) {
		stored.set(useOrder, s.nextUseAt(now))
	}
	if stored.hasAny(1 << hits) {
		stored.set(hits, min(stored.get(hits)+1, maxField))
	}
	if stored.hasAny(1 << usedAt) {
		stored.set(usedAt, max(stored.get(usedAt), int64(dayMillis(now))))
	}
}

// dayMillis turns [Host.PreciseTimeOfDay] into [Host.TimeOfDay].
func dayMillis(timeOfDay time.Duration) Millis { return Millis(timeOfDay / time.Millisecond) }

// useStep is the span of time in which backups hear of only the first use, so a
// promoted one is behind by less than that.
func useStep(idleTime int64) int64 {
	const longestStep, stepsPerIdleTime = 1000, 8
	return max(min(idleTime/stepsPerIdleTime, longestStep), 1)
}

// beginsUseStep reports whether backups must hear of a use at that time.
func (m storedMeta) beginsUseStep(now Millis) bool {
	if !m.hasAny(1 << usedAt) {
		return false
	}
	step := useStep(m.get(maxIdle))
	return int64(now)/step > m.get(usedAt)/step
}
