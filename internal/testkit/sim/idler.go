package sim

import (
	"math"
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// idler is the only user of a key that expires, so it knows when that must happen.
type idler struct {
	*actor
	// write stored the entry, and use last found it. They are nil while its state is unknown.
	write, use *operation
}

func (i *idler) round(done func()) {
	switch {
	case i.write == nil || i.chance(0.1):
		ttl := pick(i.rand, store.Forever, store.Forever, 300, 1000, 2500)
		i.call(operation{kind: maps.Set, terms: store.Terms{TTL: ttl}}, false, func(write attempts) {
			i.write, i.use = write.last, write.last
			i.forgetAfterError(write)
			done()
		})
	case i.chance(0.3):
		i.readUnderLock(done)
	default:
		i.read(nil, done)
	}
}

func (i *idler) forgetAfterError(a attempts) {
	if a.last.err != nil {
		i.write, i.use = nil, nil
	}
}

func (i *idler) readUnderLock(done func()) {
	i.call(operation{kind: maps.TryLock, terms: store.Terms{TTL: store.Forever}}, true, func(lock attempts) {
		i.forgetAfterError(lock)
		i.read(lock.first, func() {
			i.call(operation{kind: maps.Unlock}, true, func(unlock attempts) {
				i.forgetAfterError(unlock)
				done()
			})
		})
	})
}

// read checks the entry against its deadline. A lock that was taken in time keeps it alive.
func (i *idler) read(lock *operation, done func()) {
	i.call(operation{kind: maps.Get}, false, func(get attempts) {
		defer done()
		i.forgetAfterError(get)
		if i.write == nil || get.last.fromFormerBackup {
			return
		}
		read, judgedAt := get.last, get.last.began
		if lock != nil {
			judgedAt = lock.began
		}
		earliest, latest := i.deadline()
		switch {
		case read.saw != 0 && judgedAt > latest:
			i.complainf(i.key, "a value was read %v past its deadline:\n%v\n%v", judgedAt-latest, i.write, read)
		case read.saw == 0 && read.ended < earliest:
			i.complainf(i.key, "a value expired %v early:\n%v\n%v\n%v", earliest-read.ended, i.write, i.use, read)
		}
		i.use = read
		if read.saw == 0 {
			i.write, i.use = nil, nil
		}
	})
}

// deadline bounds the time at which the entry expires.
func (i *idler) deadline() (earliest, latest time.Duration) {
	earliest, latest = math.MaxInt64, math.MaxInt64
	if ttl := i.write.terms.TTL; ttl != store.Forever {
		earliest, latest = i.write.began+ttl.Duration()-ms, i.write.ended+ttl.Duration()+ms
	}
	if idle := i.policies[i.key.policy].MaxIdle; idle > 0 {
		// A new owner may be behind by an eighth.
		earliest, latest = min(earliest, i.use.began+idle-idle/8-ms), min(latest, i.use.ended+idle+ms)
	}
	return earliest, latest
}
