package nearcache

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/partition"
)

// flight is the calls under way on one key, or on keys of one hash.
//
// A call may cache its value only if nothing happened to the key between its start and
// its end: no invalidation, and no part of another write from this process. So from the
// start of a write to its end the key is not cached, and reads queue up behind it.
type flight struct {
	calls, writes int32
	// echoes counts invalidations that are still to come for values that this process
	// stored. They are older than anything cached since, and are passed over. Those of
	// any other write, such as one that timed out and ran later, are beyond the count.
	echoes  int32
	version uint32
}

// ticket is one call's part in a flight. It must be given to end, once.
type ticket struct {
	key     key
	role    role
	version uint32
	// clean means that the cache could take the key when the call began.
	clean bool
}

type role uint8

const (
	reading role = iota
	writing
	// storing is a write that tells whether it stored its value, and so will be echoed.
	storing
)

// setFlight needs the cache's lock.
func (p *partitionState) setFlight(hash uint64, f flight) {
	switch {
	case f.calls == 0 && f.echoes == 0:
		delete(p.flights, hash)
	case p.flights == nil:
		p.flights = map[uint64]flight{hash: f}
	default:
		p.flights[hash] = f
	}
}

// spoilFlights needs the cache's lock.
func (p *partitionState) spoilFlights() {
	for hash, f := range p.flights {
		f.version, f.echoes = f.version+1, 0
		p.setFlight(hash, f)
	}
}

// begin keeps k.data, which end reads only if it has a value to cache.
func (c *Cache) begin(k key, r role) ticket {
	wanted := c.cluster.Wanted == nil || c.cluster.Wanted(k.partition)
	c.mu.Lock()
	defer c.mu.Unlock()
	p := &c.partitions[k.partition]
	f := p.flights[k.hash]
	clean := wanted && c.active && c.wideWrites == 0 && f.writes == 0
	f.calls++
	if r != reading {
		f.writes, f.version = f.writes+1, f.version+1
		c.remove(k)
	}
	if r == storing && c.active && c.cfg.InvalidateOnChange {
		f.echoes++
	}
	p.setFlight(k.hash, f)
	return ticket{k, r, f.version, clean}
}

// outcome is what a call has found out about its key.
type outcome struct {
	// known means that value, which may be null, is to be cached.
	known  bool
	value  serial.Data
	stored bool
}

func (c *Cache) end(t ticket, o outcome) {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := &c.partitions[t.key.partition]
	f := p.flights[t.key.hash]
	if o.known && t.clean && t.version == f.version {
		c.add(t.key, o.value)
	}
	f.calls--
	if t.role != reading {
		f.writes--
	}
	if t.role == storing && !o.stored {
		f.echoes = max(f.echoes-1, 0)
	}
	p.setFlight(t.key.hash, f)
}

// BeginWideWrite empties the cache, and keeps it so until end.
func (c *Cache) BeginWideWrite() (end func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.wideWrites++
	c.invalidateAll()
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.wideWrites--
	}
}

// remove needs mu.
func (c *Cache) remove(k key) {
	if removed, _ := c.storage.remove(k); removed {
		c.stats.Invalidations++
	}
}

// invalidate needs mu. own says that this process made the change.
func (c *Cache) invalidate(k key, own bool) {
	p := &c.partitions[k.partition]
	f := p.flights[k.hash]
	if own && f.echoes > 0 {
		f.echoes--
	} else {
		f.version++
		c.remove(k)
	}
	p.setFlight(k.hash, f)
}

// invalidateAll needs mu.
func (c *Cache) invalidateAll() {
	for p := range c.partitions {
		c.partitions[p].spoilFlights()
	}
	c.removing(&c.stats.Invalidations, c.storage.clear)
}

// repair drops a partition in which some change may have gone unheard. It needs mu.
func (c *Cache) repair(id partition.ID) {
	p := &c.partitions[id]
	c.missed, p.missed = c.missed-p.missed, 0
	p.spoilFlights()
	c.removing(&c.stats.Repairs, func() { c.storage.drop(id) })
}
