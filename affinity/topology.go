package affinity

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"github.com/klauspost/cpuid/v2"
)

const (
	cpuDir  = "sys/devices/system/cpu"
	nodeDir = "sys/devices/system/node"

	usualCacheLineBytes = 64
)

// Topology describes the host's CPUs, including those outside [Allowed].
type Topology struct {
	Model          string  // the processor's name, or "" if it gives none
	Online         Set     // every CPU that is running
	Cores          []Set   // the SMT siblings of each physical core, ordered by lowest CPU
	Nodes          []Node  // ordered by ID; a host without NUMA has one
	CacheLineBytes int     // the size of a first-level cache line
	Quota          float64 // the CPUs' worth of time that the process's cgroups allow; 0 is no limit
}

// Node is a NUMA node.
type Node struct {
	ID   int
	CPUs Set // empty if the node has only memory
}

// ReadTopology reads the topology from sysfs, the cgroup files and the processor
// itself. Where a sandbox hides the details, each CPU counts as a core and all
// are on node 0.
func ReadTopology() (Topology, error) {
	t, err := readTopology(os.DirFS("/"), &cpuid.CPU)
	if err != nil {
		return Topology{}, fmt.Errorf("read the CPU topology: %w", err)
	}
	return t, nil
}

func readTopology(root fs.FS, processor *cpuid.CPUInfo) (Topology, error) {
	online, err := readSet(root, cpuDir+"/online")
	if err != nil {
		return Topology{}, err
	}
	if online.Len() == 0 {
		return Topology{}, fmt.Errorf("%s/online lists no CPU", cpuDir)
	}
	cores, err := readCores(root, online)
	if err != nil {
		return Topology{}, err
	}
	nodes, err := readNodes(root, online)
	if err != nil {
		return Topology{}, err
	}
	return Topology{
		Model:          processor.BrandName,
		Online:         online,
		Cores:          cores,
		Nodes:          nodes,
		CacheLineBytes: cmp.Or(readCacheLineBytes(root, online.spans[0].first), max(processor.CacheLine, 0), usualCacheLineBytes),
		Quota:          readQuota(root),
	}, nil
}

func readCores(root fs.FS, online Set) ([]Set, error) {
	var cores []Set
	var placed [maxCPU + 1]bool
	for _, cpu := range online.CPUs() {
		if placed[cpu] {
			continue
		}
		siblings, err := readSet(root, fmt.Sprintf("%s/cpu%d/topology/thread_siblings_list", cpuDir, cpu))
		if err != nil && !hidden(err) {
			return nil, err
		}
		core := NewSet(append(siblings.filter(online.Contains).CPUs(), cpu)...)
		for _, sibling := range core.CPUs() {
			placed[sibling] = true
		}
		cores = append(cores, core)
	}
	return cores, nil
}

func readNodes(root fs.FS, online Set) ([]Node, error) {
	ids, err := readSet(root, nodeDir+"/online")
	if err != nil && !hidden(err) {
		return nil, err
	}
	if ids.Len() == 0 {
		return []Node{{CPUs: online}}, nil
	}
	var nodes []Node
	for _, id := range ids.CPUs() {
		cpus, err := readSet(root, fmt.Sprintf("%s/node%d/cpulist", nodeDir, id))
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, Node{ID: id, CPUs: cpus.filter(online.Contains)})
	}
	return nodes, nil
}

// readCacheLineBytes returns 0 if sysfs does not say.
func readCacheLineBytes(root fs.FS, cpu int) int {
	text, _ := readText(root, fmt.Sprintf("%s/cpu%d/cache/index0/coherency_line_size", cpuDir, cpu))
	size, _ := strconv.Atoi(text)
	return max(size, 0)
}

// readSet reads a file in the kernel's list format, which is an affinity without groups.
func readSet(root fs.FS, name string) (Set, error) {
	text, err := readText(root, name)
	if err != nil {
		return Set{}, err
	}
	list, err := Parse(text)
	if err != nil {
		return Set{}, fmt.Errorf("%s: %w", name, err)
	}
	return list.union(), nil
}

func hidden(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission)
}
