package store

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Lookup is a read of one key that is answered without an [Op]. It lets a batch hash each
// key once, for the prefetch and for the read.
type Lookup struct {
	Object    *Object
	Partition partition.ID
	Key       serial.Data
	// hash is valid while the partition still has that fragment.
	hash     nativemem.Hash
	fragment *fragment
}

// Hint is [Op.Hint], and keeps the hash.
func (l *Lookup) Hint() Hint {
	f := l.Object.fragments[l.Partition].Load()
	l.fragment = f
	if f == nil {
		return Hint{}
	}
	l.hash = f.table.Hash(l.Key.Body())
	return f.table.Hint(l.hash)
}

// Moment is the time of day of some reads that were all under way when it was first needed.
// The zero value has yet to be.
type Moment struct{ timeOfDay time.Duration }

// Borrow is [Tx.Read] on the owner's copy for a read that has nothing to journal, which is
// nearly every one. The value is null if there is none. If the entry is past its deadline,
// or backups must hear of its use, Borrow changes nothing and returns false.
func (s *Store) Borrow(l *Lookup, at *Moment) (value Borrowed, answered bool) {
	f, key := l.Object.fragments[l.Partition].Load(), l.Key.Body()
	if f == nil {
		return Borrowed{}, true
	}
	hash := l.hash
	if f != l.fragment {
		hash = f.table.Hash(key)
	}
	raw, ok := f.table.Get(hash, key)
	if !ok {
		return Borrowed{}, true
	}
	stored := storedMeta(raw.Meta())
	if len(stored) == 0 {
		return Borrowed{0, raw.Tag(), raw.Value()}, true
	}
	if stored.hasAny(1<<ttl | 1<<maxIdle | 1<<usedAt | 1<<useOrder) {
		if at.timeOfDay == 0 {
			at.timeOfDay = s.host.PreciseTimeOfDay()
		}
		if now := dayMillis(at.timeOfDay); stored.deadline() <= now || stored.beginsUseStep(now) {
			return Borrowed{}, false
		}
		s.use(stored, at.timeOfDay)
	}
	return Entry{raw}.Value(), true
}
