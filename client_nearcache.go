package cobnut

import "github.com/cobnut-grid/cobnut/internal/client"

func (b clientBackend) planNearCache(name string) (nearCachePlan, error) {
	cfg, err := b.front.cfg.NearCacheConfig(name)
	return nearCachePlan{set: b.front.nearCaches, cfg: cfg, onInterruption: b.onInterruption}, err
}

// onInterruption calls f when a member has gone, perhaps with entries and events. A
// client that had no connection to it has no other sign of that.
func (b clientBackend) onInterruption(f func()) (cancel func()) {
	return b.Memberships.Subscribe(func(e client.Membership) {
		if !e.Joined {
			f()
		}
	})
}
