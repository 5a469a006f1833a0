package invoke

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

type nobody struct{}

func (nobody) Hold(*call.Call)                   {}
func (nobody) Complete(*call.Thread, *call.Call) {}

func TestAProcessorThatRanInPartIsNotSaidToHaveBeenRefused(t *testing.T) {
	registry := store.NewRegistry(store.Config{Partitions: 2, Types: []store.Type{maps.Type(maps.Config{})}})
	m, err := registry.Open(maps.ID, []byte("m"))
	require.NoError(t, err)
	for _, test := range []struct {
		kind  store.Kind
		parts [2]error
		want  error
	}{
		{maps.ProcessAll, [2]error{fault.Shutdown, nil}, fault.Indeterminate},
		{maps.ProcessKeys, [2]error{nil, fault.Timeout}, fault.Indeterminate},
		{maps.ProcessAll, [2]error{fault.Shutdown, fault.Shutdown}, fault.Shutdown},
		{maps.Entries, [2]error{nil, fault.Shutdown}, fault.Shutdown},
	} {
		op, thread := store.Op{Kind: test.kind, Object: m}, new(call.Pool).NewThread()
		g := &gather{engine: new(Engine), whole: &call.Call{Op: op, Origin: nobody{}}, remaining: len(test.parts)}
		for _, err := range test.parts {
			g.Complete(&thread, &call.Call{Op: op, Result: store.Result{Err: err}})
		}
		require.ErrorIs(t, g.whole.Result.Err, test.want)
	}
}
