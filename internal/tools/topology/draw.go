package topology

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cobnut-grid/cobnut/affinity"
)

const lineWidth = 100

// Describe draws each node's cores with their siblings, followed by the flags
// that pin a member to that node. They name only CPUs that are allowed.
func Describe(t affinity.Topology, allowed affinity.Set) string {
	var out strings.Builder
	if t.Model != "" {
		fmt.Fprintln(&out, t.Model)
	}
	fmt.Fprintf(&out, "%s, %s, %s; cache lines of %d bytes\n",
		count(len(t.Nodes), "node"), count(len(t.Cores), "core"), count(t.Online.Len(), "CPU"), t.CacheLineBytes)
	fmt.Fprintln(&out, "Each [ ] is a core with its CPUs.")
	if slices.ContainsFunc(t.Online.CPUs(), func(cpu int) bool { return !allowed.Contains(cpu) }) {
		fmt.Fprintf(&out, "This process may use CPUs %v; the others are marked x.\n", allowed)
	}
	if t.Quota > 0 {
		fmt.Fprintf(&out, "Its cgroup allows the time of %.3g CPUs.\n", t.Quota)
	}
	plans := 0
	for _, node := range t.Nodes {
		if node.CPUs.Len() == 0 {
			fmt.Fprintf(&out, "\nNode %d: memory only\n", node.ID)
			continue
		}
		fmt.Fprintf(&out, "\nNode %d: CPUs %v\n", node.ID, node.CPUs)
		drawCores(&out, t, node, allowed)
		p, ok := newPlan(usable(t, node, allowed))
		if !ok {
			fmt.Fprintln(&out, "\n  Fewer than two cores can be used here, so pin nothing.")
			continue
		}
		plans++
		fmt.Fprint(&out, "\n  To give each pinned thread a core of this node")
		if len(p.spare) > 0 {
			fmt.Fprintf(&out, ", leaving CPU %d to the rest", p.spare[0])
		}
		fmt.Fprintf(&out, ":\n    member \\\n      %s\n", strings.Join(p.flags(), " \\\n      "))
	}
	if plans > 1 {
		fmt.Fprintln(&out, "\nTo use several nodes, run a member on each, with HOST_AWARE partition groups.")
	}
	if plans > 0 {
		fmt.Fprintln(&out, "\nPinning partition threads turns caller-runs off, so measure with and without these flags.")
	}
	return out.String()
}

func drawCores(out *strings.Builder, t affinity.Topology, node affinity.Node, allowed affinity.Set) {
	digits := len(strconv.Itoa(slices.Max(t.Online.CPUs())))
	line := " "
	for _, core := range t.Cores {
		var cells []string
		for _, cpu := range core.CPUs() {
			cell := fmt.Sprintf("%*d", digits, cpu)
			if !allowed.Contains(cpu) {
				cell += "x"
			}
			if node.CPUs.Contains(cpu) {
				cells = append(cells, cell)
			}
		}
		if len(cells) == 0 {
			continue
		}
		box := " [" + strings.Join(cells, " ") + "]"
		if len(line)+len(box) > lineWidth {
			fmt.Fprintln(out, line)
			line = " "
		}
		line += box
	}
	fmt.Fprintln(out, line)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
