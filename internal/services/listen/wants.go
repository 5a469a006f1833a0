package listen

import (
	"cmp"
	"context"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// wants is what another member has asked for. It is sent whole, or as [changes].
type wants struct {
	version uint64
	masks   map[*store.Object]store.EventType
}

func (h *Hub) encodeWants() (encoded []byte, version uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	encoded = wire.AppendUint(wire.AppendUint(nil, h.version), uint64(h.everywhere))
	for m, a := range h.subscribers.Range {
		if mask := a.(*subscriberSet).clusterWide.mask(); mask != 0 {
			encoded = wire.AppendUint(wire.AppendBytes(encoded, m.(*store.Object).Name()), uint64(mask))
		}
	}
	return encoded, h.version
}

// takeWants returns the member's count of subscriptions that are made everywhere.
func (h *Hub) takeWants(from partition.Member, encoded []byte) (everywhere int, _ error) {
	r := wire.NewReader(encoded)
	w := &wants{version: r.Uint(), masks: map[*store.Object]store.EventType{}}
	everywhere = int(r.Uint())
	for r.More() {
		m, err := h.engine.Objects.Named(r.Bytes())
		if mask := store.EventType(r.Uint()); err == nil { // else this member cannot serve the map either
			w.masks[m] = mask
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	view, old := h.engine.View(), h.remote[from]
	if r.Err() == nil && view != nil && from != view.Self && view.Roster.Member(from) != nil && (old == nil || old.version < w.version) {
		h.setWants(from, w)
	}
	return everywhere, r.Err()
}

// setWants needs mu. A nil w forgets the member.
func (h *Hub) setWants(member partition.Member, w *wants) {
	old := h.remote[member]
	h.remote[member] = w
	if w == nil {
		delete(h.remote, member)
	}
	for _, changed := range []*wants{old, w} {
		if changed != nil {
			for m := range changed.masks {
				h.refresh(m)
			}
		}
	}
}

func (h *Hub) serveWants(from partition.Member, request []byte) ([]byte, error) {
	if c, ok := decodeChanges(request); ok {
		return h.serveChanges(from, c), nil
	}
	if _, err := h.takeWants(from, request); err != nil {
		return nil, err
	}
	h.cluster.AwaitLink(from) // a newcomer's link to this member may come before the one back
	reply, _ := h.encodeWants()
	return reply, nil
}

// Spread returns once every member has been told what this one wants of it.
func (h *Hub) Spread(ctx context.Context) error { return h.tell(ctx, false) }

// Confirm is Spread that asks the members even if nothing has changed. Those of a
// cluster that this one has merged into may not have been told.
func (h *Hub) Confirm(ctx context.Context) error { return h.tell(ctx, true) }

func (h *Hub) tell(ctx context.Context, always bool) error {
	select {
	case h.spreading <- struct{}{}:
		defer func() { <-h.spreading }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if !always && !h.Stale() {
		return nil
	}
	taken, err := h.sendChanges(ctx)
	if err == nil && !taken {
		_, err = h.Exchange(ctx)
	}
	return err
}

// Stale reports whether Spread has anything to say.
func (h *Hub) Stale() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.spread.Load() < h.version
}

// Exchange swaps wants with every member. It reports whether clients have yet to
// make, with this member, subscriptions that they have made with all the others.
func (h *Hub) Exchange(ctx context.Context) (clientsBehind bool, _ error) {
	request, version := h.encodeWants()
	answers, err := h.cluster.AskAll(ctx, cluster.InterestService, request)
	ours, fewest := 0, -1
	for _, answer := range answers {
		everywhere, malformed := h.takeWants(answer.From.Ordinal, answer.Result)
		err = cmp.Or(err, malformed)
		switch {
		case answer.From.UUID == h.engine.Self():
			ours = everywhere
		case !answer.From.Warming && (fewest < 0 || everywhere < fewest):
			fewest = everywhere
		}
	}
	if err == nil && version > h.spread.Load() {
		h.spread.Store(version)
	}
	return ours < fewest, err
}

// FollowView forgets the members that view lacks. It must not block.
func (h *Hub) FollowView(view *replica.View) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for member := range h.remote {
		if view == nil || view.Roster.Member(member) == nil {
			h.setWants(member, nil)
		}
	}
}
