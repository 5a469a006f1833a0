package listen

import (
	"bytes"
	"context"
	"slices"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// changes brings a member's wants from any version between since and version to the
// latter, at a cost that does not depend on the other maps that it listens to.
//
// A member that applies them gives an empty reply. Any other reply asks for the whole
// wants: it comes from a member that lacks version since, or from one of a release that
// knows only whole wants. So that they do no harm there, changes are encoded as wants of
// version 0, which replace nothing, and their versions as the name of a first map.
type changes struct {
	since, version uint64
	masks          map[string]store.EventType // by the map's name; 0 where nothing is wanted any more
}

// changesPrefix begins no name of a map or a topic.
const changesPrefix = "\x00\x00"

// maxChanges bounds the unsent changes. Past it they are dropped, and the whole wants go instead.
const maxChanges = 1 << 12

// noteChange needs mu.
func (h *Hub) noteChange(m *store.Object, mask store.EventType) {
	if h.unsent.masks == nil || len(h.unsent.masks) >= maxChanges {
		h.unsent = changes{since: h.version, masks: map[string]store.EventType{}}
	}
	h.version++
	h.unsent.version, h.unsent.masks[m.Name()] = h.version, mask
}

func (c changes) encode() []byte {
	const version, everywhere, noMask = 0, 0, 0
	encoded := wire.AppendUint(wire.AppendUint(nil, version), everywhere)
	versions := wire.AppendUint(wire.AppendUint([]byte(changesPrefix), c.since), c.version)
	encoded = wire.AppendUint(wire.AppendBytes(encoded, versions), noMask)
	for name, mask := range c.masks {
		encoded = wire.AppendUint(wire.AppendBytes(encoded, name), uint64(mask))
	}
	return encoded
}

// decodeChanges reports false for whole wants, and for anything malformed.
func decodeChanges(encoded []byte) (_ changes, ok bool) {
	r := wire.NewReader(encoded)
	version, _, first, _ := r.Uint(), r.Uint(), r.Bytes(), r.Uint()
	first, ok = bytes.CutPrefix(first, []byte(changesPrefix))
	if !ok || version != 0 {
		return changes{}, false
	}
	versions := wire.NewReader(first)
	c := changes{since: versions.Uint(), version: versions.Uint(), masks: map[string]store.EventType{}}
	for r.More() {
		name := string(r.Bytes())
		c.masks[name] = store.EventType(r.Uint())
	}
	return c, r.Err() == nil && versions.Err() == nil
}

// sendChanges reports whether every member took them. It sends them only once: a
// member that misses them will refuse the next.
func (h *Hub) sendChanges(ctx context.Context) (taken bool, _ error) {
	h.mu.Lock()
	c := h.unsent
	h.unsent = changes{since: h.version, version: h.version}
	h.mu.Unlock()
	answers, err := h.cluster.AskAll(ctx, cluster.InterestService, c.encode())
	if err != nil || slices.ContainsFunc(answers, func(a cluster.Answer) bool { return len(a.Result) > 0 }) {
		return false, err
	}
	h.spread.Store(c.version)
	return true, nil
}

func (h *Hub) serveChanges(from partition.Member, c changes) (reply []byte) {
	if !h.takeChanges(from, c) {
		return wire.AppendBool(nil, false)
	}
	h.cluster.AwaitLink(from)
	return nil
}

// takeChanges reports whether this member now knows all that the sender wanted.
func (h *Hub) takeChanges(from partition.Member, c changes) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if view := h.engine.View(); view != nil && from == view.Self {
		return true
	}
	w := h.remote[from]
	if w == nil || w.version < c.since {
		return false
	}
	if w.version >= c.version {
		return true
	}
	w.version = c.version
	for name, mask := range c.masks {
		m, err := h.engine.Objects.Named([]byte(name))
		if err != nil {
			continue // this member cannot serve the map either
		}
		if mask == 0 {
			delete(w.masks, m)
		} else {
			w.masks[m] = mask
		}
		h.refresh(m)
	}
	return true
}
