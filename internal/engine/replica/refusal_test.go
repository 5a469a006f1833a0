package replica

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
)

// starvedPutAll sets a PutAll aside on the owner, as if it had found no memory for its next entry.
func starvedPutAll(t *testing.T, owner *end, storedEntries int64) *call.Call {
	m, err := owner.registry.Map([]byte("protected"))
	require.NoError(t, err)
	m.WriteQuorum = 2
	data := append(serial.AppendHeader(nil, 1), 0)
	c := &call.Call{Op: maps.Op{Kind: maps.PutAll, Map: m, Pairs: maps.Pairs(nil).Append(data, data).Append(data, data)}, Origin: owner}
	c.Result = maps.Result{Starved: true, Count: storedEntries * int64(len(c.Pairs)/2)}
	require.True(t, triesAgain(c))
	c.Keep(false)
	owner.setAside(c)
	return c
}

func TestAPartStoredPutAllIsNeverSaidToHaveHadNoEffect(t *testing.T) {
	for name, test := range map[string]struct {
		happen  func(owner *end)
		refusal fault.Kind
	}{
		"a timeout": {func(owner *end) {
			owner.owner.move.frozen = true
			owner.now += owner.cfg.CallTimeout
			owner.Wake(&owner.thread)
		}, fault.Timeout},
		"a lost quorum": {func(owner *end) {
			roster := owner.state.Roster
			roster.Members = roster.Members[:1]
			owner.Wake(&owner.thread)
		}, fault.SplitBrain},
		"a lost merge": {func(owner *end) { owner.Abandon(&owner.thread) }, fault.SplitBrain},
		"a shutdown":   {func(owner *end) { owner.Close(&owner.thread) }, fault.Shutdown},
	} {
		owner := newPair(t)[0]
		begun, untouched := starvedPutAll(t, owner, 1), starvedPutAll(t, owner, 0)
		test.happen(owner)
		require.ErrorIs(t, begun.Result.Err, fault.Indeterminate, name)
		require.ErrorIs(t, untouched.Result.Err, test.refusal, name)
	}
}
