package cobnut

func (b clientBackend) planNearCache(name string) (nearCachePlan, error) {
	cfg, err := b.front.cfg.NearCacheConfig(name)
	return nearCachePlan{set: b.front.nearCaches, cfg: cfg}, err
}
