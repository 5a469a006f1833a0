package replica

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/store"
)

func TestCheckNoticesBrokenState(t *testing.T) {
	for invariant, spoil := range map[string]func(*Partition){
		"the forwarder counts its calls that are bounced or in line": func(p *Partition) { p.forward.bounced++ },
		"a follower takes only what was sent":                        func(p *Partition) { p.owner.followers[0].taken += 1000 },
		"a follower must confirm only writes that were made":         func(p *Partition) { p.owner.followers[0].requiredCount += 1000 },
		"the lines count the waiters for locks":                      func(p *Partition) { p.owner.lines.lockWaiters++ },
		"a place has either a call or a reservation":                 func(p *Partition) { p.owner.lines.join(lineKey{}, store.LockOwner{}, 0) },
	} {
		owner := newPair(t)[0].Partition
		owner.check()
		spoil(owner)
		require.PanicsWithValue(t, "broken invariant: "+invariant, owner.check)
	}
}
