package store

import (
	"github.com/zeebo/xxh3"
)

// Cache remembers the objects that one thread looked up last, which spares it the
// registry's lock. The zero value is ready.
type Cache struct {
	last   *Object
	recent [64]*Object
	name   []byte // scratch
}

// Open is [Registry.Open].
func (c *Cache) Open(r *Registry, id TypeID, name []byte) (*Object, error) {
	if o := c.last; o != nil && o.typ.ID == id && o.UserName() == string(name) {
		return o, nil
	}
	if err := CheckName(name); err != nil {
		return nil, err
	}
	c.name = r.appendName(c.name[:0], id, name)
	return c.Named(r, c.name)
}

// Named is [Registry.Named].
func (c *Cache) Named(r *Registry, name []byte) (*Object, error) {
	if c.last != nil && c.last.name == string(name) {
		return c.last, nil
	}
	slot := &c.recent[xxh3.Hash(name)%uint64(len(c.recent))]
	if *slot == nil || (*slot).name != string(name) {
		o, err := r.Named(name)
		if err != nil {
			return nil, err
		}
		*slot = o
	}
	c.last = *slot
	return c.last, nil
}
