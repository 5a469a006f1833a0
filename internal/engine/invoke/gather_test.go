package invoke

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	maps "github.com/cobnut-grid/cobnut/internal/store"
)

type nobody struct{}

func (nobody) Hold(*call.Call)                   {}
func (nobody) Complete(*call.Thread, *call.Call) {}

func TestAProcessorThatRanInPartIsNotSaidToHaveBeenRefused(t *testing.T) {
	registry := maps.NewRegistry(maps.Config{Partitions: 2, PolicyOf: func(string) (maps.Policy, error) { return maps.Policy{}, nil }})
	m, err := registry.Map([]byte("m"))
	require.NoError(t, err)
	for _, test := range []struct {
		kind  maps.Kind
		parts [2]error
		want  error
	}{
		{maps.ProcessAll, [2]error{fault.Shutdown, nil}, fault.Indeterminate},
		{maps.ProcessKeys, [2]error{nil, fault.Timeout}, fault.Indeterminate},
		{maps.ProcessAll, [2]error{fault.Shutdown, fault.Shutdown}, fault.Shutdown},
		{maps.Entries, [2]error{nil, fault.Shutdown}, fault.Shutdown},
	} {
		op, thread := maps.Op{Kind: test.kind, Map: m}, new(call.Pool).NewThread()
		g := &gather{engine: new(Engine), whole: &call.Call{Op: op, Origin: nobody{}}, remaining: len(test.parts)}
		for _, err := range test.parts {
			g.Complete(&thread, &call.Call{Op: op, Result: maps.Result{Err: err}})
		}
		require.ErrorIs(t, g.whole.Result.Err, test.want)
	}
}
