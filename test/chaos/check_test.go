package chaos

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

// verdict lists the entries that broke a promise about data.
type verdict struct {
	notLinearizable []string
	lost            []string // acknowledged, and gone
	phantom         []string // refused, and there
}

func (v verdict) clean() bool { return len(v.notLinearizable)+len(v.lost)+len(v.phantom) == 0 }

func (v verdict) String() string {
	some := func(all []string) string { return fmt.Sprint(len(all), all[:min(len(all), 3)]) }
	return fmt.Sprintf("histories not linearizable: %s; acknowledged writes lost: %s; refused writes present: %s",
		some(v.notLinearizable), some(v.lost), some(v.phantom))
}

// each runs f for 0 to n-1, many at once, and stops the test at an error.
func (c *cluster) each(what string, n int, f func(i int) error) {
	c.t.Helper()
	group, ctx := errgroup.WithContext(c.t.Context())
	group.SetLimit(64)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		group.Go(func() error { return f(i) })
	}
	require.NoError(c.t, group.Wait(), what)
}

// persist repeats a call for as long as a fault may explain its failure.
func persist(call func() error) error {
	for deadline := time.Now().Add(waitTimeout); ; time.Sleep(5 * pollInterval) {
		if err := call(); err == nil || fateOf(err) == unexpected || time.Now().After(deadline) {
			return err
		}
	}
}

func (m *member) read(e entry) (found string, err error) {
	err = persist(func() error {
		out, err := m.client.do(input{entry: e, verb: get})
		found = out.found
		return err
	})
	return found, err
}

// requireService has side add a ledger entry to every partition of every map. A
// cluster that refused everything would pass the other checks.
func (c *cluster) requireService(r *record, side []*member) {
	c.t.Helper()
	batch := c.rand.Uint32()
	c.each(fmt.Sprint("writing through ", side), len(c.maps)*partitionCount, func(i int) error {
		try := 0
		return persist(func() error {
			try++
			key := keyIn(int32(i%partitionCount), fmt.Sprintf("service%x.%d", batch, try))
			return r.enter(side[i%len(side)], entry{c.maps[i/partitionCount].name, key})
		})
	})
	c.logf("every partition takes writes through %v", side)
}

// checkHistories ends each history with a read through every member, checks it, and drops it.
func (c *cluster) checkHistories(r *record, v *verdict) {
	entries := slices.Collect(maps.Keys(r.histories))
	require.Len(c.t, entries, lanes*len(c.maps), "the contended keys that were used")
	c.each("the last reads", len(entries)*clusterSize, func(i int) error {
		return persist(func() error {
			_, err := r.call(c.members[i%clusterSize], input{entry: entries[i/clusterSize], verb: get})
			return err
		})
	})
	calls, open := 0, 0
	for e, history := range r.histories {
		for _, ev := range history {
			calls++
			if ev.out.unknown {
				open++
			}
		}
		result, info := linearize(history)
		if result == porcupine.Ok {
			continue
		}
		name := e.mapName + "-" + e.key
		c.keepHistory(name, registerModel(), history, info)
		require.Equal(c.t, porcupine.Illegal, result, "porcupine could not decide %s in %v", name, waitTimeout)
		v.notLinearizable = append(v.notLinearizable, name)
	}
	c.logf("checked %d calls on %d keys, %d of them open-ended", calls, len(entries), open)
	clear(r.histories)
}

func (c *cluster) keepHistory(name string, model porcupine.Model, history []event, info porcupine.LinearizationInfo) {
	var picture, text strings.Builder
	assert.NoError(c.t, porcupine.Visualize(model, info, &picture))
	c.keep(name+".html", picture.String())
	fmt.Fprintln(&text, "partition", partitionOf(history[0].in.key))
	for _, e := range history {
		fmt.Fprintf(&text, "%.4fs %.4fs member%d %s\n", e.call.Seconds(), e.back.Seconds(), e.member, describe(e.in, e.out))
	}
	c.keep(name+".txt", text.String())
}

func (c *cluster) checkLedger(r *record, v *verdict) {
	entries := slices.Collect(maps.Keys(r.ledger))
	var mu sync.Mutex
	c.each("reading the ledger", len(entries), func(i int) error {
		e := entries[i]
		found, err := c.members[i%clusterSize].read(e)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		name := fmt.Sprintf("%s:%s(partition %d)", e.mapName, e.key, partitionOf(e.key))
		switch f := r.ledger[e]; {
		case f == acknowledged && found != e.key:
			v.lost = append(v.lost, name)
		case f == refused && found != "":
			v.phantom = append(v.phantom, name)
		}
		return nil
	})
	if len(v.lost)+len(v.phantom) > 0 {
		c.keep("ledger.txt", "lost:\n"+strings.Join(v.lost, "\n")+"\nrefused but present:\n"+strings.Join(v.phantom, "\n")+"\n")
	}
	c.logf("read back %d entries; of all calls %d were acknowledged, %d refused and %d unknown",
		len(entries), r.fates[acknowledged], r.fates[refused], r.fates[unknown])
}
