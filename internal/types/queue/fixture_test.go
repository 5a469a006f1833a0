package queue

import (
	"testing"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

var data, text = storetest.Data, storetest.Text

func newPartition(tb testing.TB, cfg config.Queue, limits storetest.Limits) *storetest.Partition {
	cfg.BackupCount = 1
	return storetest.New(tb, Type(func(string) (store.Policy, error) { return PolicyOf(cfg), nil }), limits)
}

func pairs(items ...string) (p store.Pairs) {
	for _, item := range items {
		p = p.Append(data(item), nil)
	}
	return p
}

func texts(r store.Result) []string {
	items := []string{}
	for item := range store.Pairs(r.Data).All() {
		items = append(items, text(item))
	}
	return items
}

func contents(p *storetest.Partition) []string { return texts(p.Do(store.Op{Kind: Items})) }
