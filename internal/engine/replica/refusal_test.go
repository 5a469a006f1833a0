package replica

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// starvedPutAll sets a PutAll aside on the owner, as if it had found no memory for its next entry.
func starvedPutAll(t *testing.T, owner *end, partial bool) *call.Call {
	object, err := owner.registry.Open(maps.ID, []byte("protected"))
	require.NoError(t, err)
	object.WriteQuorum = 2
	data := append(serial.AppendHeader(nil, 1), 0)
	c := &call.Call{Op: store.Op{Kind: maps.PutAll, Object: object, Pairs: store.Pairs(nil).Append(data, data).Append(data, data)}, Origin: owner}
	c.Result = store.Result{Outcome: store.Starved, Partial: partial}
	require.True(t, triesAgain(c))
	c.Keep(false)
	owner.deferCall(c)
	return c
}

func TestAPartStoredPutAllIsNeverSaidToHaveHadNoEffect(t *testing.T) {
	for name, test := range map[string]struct {
		happen  func(owner *end)
		refusal fault.Kind
	}{
		"a timeout": {func(owner *end) {
			owner.owner.move = move{sealed: true, frozen: true}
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
		begun, untouched := starvedPutAll(t, owner, true), starvedPutAll(t, owner, false)
		test.happen(owner)
		require.ErrorIs(t, begun.Result.Err, fault.Indeterminate, name)
		require.ErrorIs(t, untouched.Result.Err, test.refusal, name)
	}
}
