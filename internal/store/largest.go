package store

import (
	"math/bits"
	"sync/atomic"
	"time"
)

// Callers set memory aside for a result before its operation runs, so they need a bound on a
// object's values. It must fall again, or one large value would slow the object's reads for good.
//
// The bound is the largest value that was noted in this period or the last, or that is still
// stored here. A value is noted when its write is admitted, before that is queued, and when
// an owner elsewhere reports it.

const (
	// Values up to smallValueBytes are not counted as they come and go, so the bound
	// does not fall below it.
	smallValueBytes = 4 << 10
	largestPeriod   = 10 * time.Second
	// sizeClasses has one class for each power of two.
	sizeClasses = 34
)

// largestValue is that bound, for one object on one member. It is for any thread.
type largestValue struct {
	thisPeriod, earlier atomic.Int64
	periodEnd           atomic.Int64 // on Config.Now
	// stored counts, for each class, the fragments that have a value of it.
	stored atomic.Pointer[[sizeClasses]atomic.Int32]
}

func (o *Object) noteValue(bytes int64) {
	for {
		largest := o.largest.thisPeriod.Load()
		if bytes <= largest || o.largest.thisPeriod.CompareAndSwap(largest, bytes) {
			return
		}
	}
}

// bytes loads in the opposite order to that in which endPeriod stores, so it misses no value.
func (l *largestValue) bytes() int64 {
	thisPeriod := l.thisPeriod.Load()
	return max(thisPeriod, l.earlier.Load())
}

// storedBytes bounds the values that are stored on this member. Only that is reported to
// others. Otherwise two members would tell each other of a large value for ever.
func (l *largestValue) storedBytes() int64 {
	bound := l.bytes()
	if bound <= smallValueBytes {
		return bound
	}
	if stored := l.stored.Load(); stored != nil {
		for class := sizeClasses - 1; class > 0; class-- {
			if stored[class].Load() > 0 {
				return min(bound, 1<<class)
			}
		}
	}
	return smallValueBytes
}

// largestValueBytes returns the bound. Its callers end the periods, so an idle object costs nothing.
func (o *Object) largestValueBytes() int64 {
	l := &o.largest
	bound := l.bytes()
	if clock := o.registry.cfg.Now; bound > smallValueBytes && clock != nil {
		now, end := clock(), l.periodEnd.Load()
		if int64(now) >= end && l.periodEnd.CompareAndSwap(end, int64(now+largestPeriod)) {
			l.endPeriod()
		}
	}
	return bound
}

func (l *largestValue) endPeriod() {
	noted := l.thisPeriod.Load()
	l.earlier.Store(max(noted, l.storedBytes()))
	l.thisPeriod.CompareAndSwap(noted, 0) // unless a larger one has come meanwhile
}

// largeValues counts a fragment's values that are not small.
type largeValues struct {
	total   int32
	inClass [sizeClasses]int32
}

func (f *fragment) countPut(oldBytes, newBytes int) {
	f.countValue(newBytes, +1)
	f.countValue(oldBytes, -1)
	f.object.noteValue(int64(newBytes)) // it may have waited since it was admitted
}

// valueBytes is 0 if key has no value.
func (f *fragment) valueBytes(key []byte) int {
	if e, ok := f.get(key); ok {
		return e.Value().Bytes()
	}
	return 0
}

func (f *fragment) countValue(bytes int, change int32) {
	if bytes <= smallValueBytes {
		return
	}
	if f.large == nil {
		f.large = new(largeValues)
	}
	class := bits.Len(uint(bytes - 1))
	had := f.large.inClass[class] > 0
	f.large.inClass[class] += change
	if has := f.large.inClass[class] > 0; has != had {
		f.object.largest.countFragment(class, change)
	}
	f.large.total += change
	if f.large.total == 0 {
		f.large = nil
	}
}

// uncountValues is for a fragment that is being dropped.
func (f *fragment) uncountValues() {
	if f.large == nil {
		return
	}
	for class, count := range f.large.inClass {
		if count > 0 {
			f.object.largest.countFragment(class, -1)
		}
	}
	f.large = nil
}

func (l *largestValue) countFragment(class int, change int32) {
	if l.stored.Load() == nil {
		l.stored.CompareAndSwap(nil, new([sizeClasses]atomic.Int32))
	}
	l.stored.Load()[class].Add(change)
}
