// Package topology draws a host's CPUs, and suggests which threads to pin to them.
package topology

import (
	"slices"

	"github.com/cobnut-grid/cobnut/affinity"
)

// plan places one member's threads on one node, each on a core of its own.
type plan struct {
	// spare is left to the unpinned threads, the garbage collector and the kernel.
	spare                              []int
	input, output, response, partition []int
}

// usable returns one allowed CPU of each of a node's cores, as many as the quota pays for.
func usable(t affinity.Topology, node affinity.Node, allowed affinity.Set) (cpus []int) {
	for _, core := range t.Cores {
		siblings := core.CPUs()
		if i := slices.IndexFunc(siblings, func(cpu int) bool { return node.CPUs.Contains(cpu) && allowed.Contains(cpu) }); i >= 0 {
			cpus = append(cpus, siblings[i])
		}
	}
	if t.Quota > 0 {
		cpus = cpus[:min(len(cpus), int(t.Quota))]
	}
	return cpus
}

// newPlan needs two CPUs. Write loops and response threads get cores last, since
// the short cuts leave them little to do.
func newPlan(cpus []int) (p plan, ok bool) {
	const mostLoops = 4
	n := len(cpus)
	if n < 2 {
		return p, false
	}
	take := func(count int) []int {
		taken := cpus[:count]
		cpus = cpus[count:]
		return taken
	}
	p.spare = take(min(n/4, 1))
	p.input = take(min(max(n/4, 1), mostLoops))
	p.output = take(min(n/8, mostLoops))
	p.response = take(min(n/8, 1))
	p.partition = cpus
	return p, true
}

func (p *plan) flags() (flags []string) {
	for _, kind := range []struct {
		name string
		cpus []int
	}{{"operation", p.partition}, {"io.input", p.input}, {"io.output", p.output}, {"operation.response", p.response}} {
		if len(kind.cpus) > 0 {
			flags = append(flags, "-Dhazelcast."+kind.name+".thread.affinity="+affinity.NewSet(kind.cpus...).String())
		}
	}
	return flags
}
