package nativemem

import "fmt"

// Table maps keys to values, each with up to 255 bytes of the caller's own beside
// it. It follows the threading rule of its [Heap].
//
// The index keeps 26 bits of each hash. Beyond some ten million entries in one
// table, lookups compare more keys; at a few hundred million the table is full.
type Table struct {
	heap       *Heap // never written
	seed       Seed  // never written
	root       link  // zero while empty; prefetching threads read it racily
	blockBytes int64
	entries    uint32
	id         tableID
}

const droppedID tableID = maxTables

// Len returns the number of entries.
func (t *Table) Len() int { return int(t.entries) }

// Bytes returns the size of the entries' blocks, without the index.
func (t *Table) Bytes() int64 { return t.blockBytes }

// Get returns the entry for key.
func (t *Table) Get(h Hash, key []byte) (Entry, bool) {
	t.heap.checkAccess()
	slots, i, e := t.find(h, key)
	return e, i < len(slots)
}

// find returns the key's segment, its position there and its entry. The position
// is len(slots) if the key is absent.
func (t *Table) find(hash Hash, key []byte) (slots []slot, i int, e Entry) {
	h, fp := t.heap, fingerprintOf(hash)
	t.checkHash(hash, key)
	l := t.linkFor(fp)
	slots = h.slots(l)
	for i = seek(slots, l.home(fp), fp); i < len(slots) && slots[i].holds(fp); i++ {
		e = entryAt(h.at(slots[i].ref()))
		if string(e.Key()) == string(key) {
			return slots, i, e
		}
	}
	return slots, len(slots), Entry{}
}

// Put stores a copy of key, meta and value, and reports whether it replaced an
// entry. None of them may point into the pool. A key may be up to 16 MiB long and
// a value up to 4 GiB, both exclusive, and meta up to 255 bytes.
//
// An error leaves the table as it was, and wraps [ErrOutOfMemory] unless a length
// or a tag is at fault. Replacing an entry never fails if no part of it grows.
func (t *Table) Put(h Hash, key, meta, value []byte) (replaced bool, err error) {
	return t.PutTagged(h, key, meta, value, 0)
}

// PutTagged is [Table.Put] for an entry with a tag.
func (t *Table) PutTagged(h Hash, key, meta, value []byte, tag Tag) (replaced bool, err error) {
	heap := t.heap
	invariant(t.id != droppedID, "Put on a dropped table")
	heap.checkChange()
	heap.checkNotAliased(key)
	heap.checkNotAliased(meta)
	heap.checkNotAliased(value)
	d := draft{t.id, tag, key, meta, value}
	if err := d.validate(); err != nil {
		return false, err
	}
	slots, i, _ := t.find(h, key)
	replaced = i < len(slots)
	if replaced {
		err = t.replace(&slots[i], &d)
	} else {
		err = t.insert(fingerprintOf(h), &d)
	}
	if err != nil {
		return false, fmt.Errorf("%w: no room for %d bytes within the limit of %d bytes: %w",
			ErrOutOfMemory, d.size(), heap.pool.limitBytes, err)
	}
	if !heap.sparse.isEmpty() {
		heap.compact(movesPerWrite)
	}
	return replaced, nil
}

func (t *Table) insert(fp fingerprint, d *draft) error {
	h, size := t.heap, blockBytesFor(d.size())
	r, err := h.alloc(size)
	if err != nil {
		return err
	}
	d.writeTo(h.at(r))
	if err := t.addSlot(newSlot(fp, r)); err != nil {
		h.free(r)
		return err
	}
	t.entries++
	h.entries++
	t.blockBytes += int64(size)
	return nil
}

func (t *Table) replace(s *slot, d *draft) error {
	h, r := t.heap, s.ref()
	size, oldSize := blockBytesFor(d.size()), entryBlockBytes(h.at(r))
	if size != oldSize {
		switch fresh, err := h.alloc(size); {
		case err == nil:
			*s = newSlot(s.fingerprint(), fresh)
			h.free(r)
			r = fresh
		case size < oldSize:
			h.truncate(r, size)
		default:
			return err
		}
		t.blockBytes += int64(size - oldSize)
	}
	d.writeTo(h.at(r))
	return nil
}

// Delete removes the entry for key and reports whether there was one. It needs no
// memory. The key may be that of a borrowed [Entry].
func (t *Table) Delete(h Hash, key []byte) bool {
	heap, fp := t.heap, fingerprintOf(h)
	heap.checkChange()
	slots, i, _ := t.find(h, key)
	if i == len(slots) {
		return false
	}
	r, own := slots[i].ref(), t.ownLink(fp)
	removeSlot(slots, *own, i)
	*own -= oneEntry
	t.entries--
	heap.entries--
	t.blockBytes -= int64(entryBlockBytes(heap.at(r)))
	heap.free(r)
	if t.entries == 0 {
		t.freeBlocks()
	} else {
		t.shrink(fp)
	}
	heap.compact(movesPerWrite)
	return true
}

// Drop frees the table's entries and index. Afterwards only the prefetch hints may
// be called. If other tables of the heap hold entries, it takes about as long as
// deleting each of its own; otherwise it frees whole pages.
func (t *Table) Drop() {
	h := t.heap
	h.checkChange()
	if t.id == droppedID {
		return
	}
	switch t.Len() {
	case 0:
	case h.entries:
		h.releasePages()
	default:
		h.entries -= t.Len()
		h.compact(movesPerWrite * t.freeBlocks())
	}
	h.tables[t.id] = nil
	h.freeIDs = append(h.freeIDs, t.id)
	t.markDropped()
}

func (t *Table) markDropped() { t.root, t.blockBytes, t.entries, t.id = 0, 0, 0, droppedID }
