package affinity

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/klauspost/cpuid/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type files map[string]string

func (f files) tree() fstest.MapFS {
	tree := fstest.MapFS{}
	for name, text := range f {
		tree[name] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return tree
}

const (
	v2Mount = "42 32 0:39 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw"
	v1Mount = "35 32 0:32 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n" +
		"33 32 0:30 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct"
)

func TestTopologyOfTwoNodesWithSMT(t *testing.T) {
	host := files{
		cpuDir + "/online": "0-39",
		cpuDir + "/cpu0/cache/index0/coherency_line_size": "128",
		nodeDir + "/online":        "0-1",
		nodeDir + "/node0/cpulist": "0-9,20-29",
		nodeDir + "/node1/cpulist": "10-19,30-39",
		"proc/self/cgroup":         "0::/",
		"proc/self/mountinfo":      v2Mount,
		"sys/fs/cgroup/cpu.max":    "250000 100000",
	}
	var cores []Set
	for cpu := range 20 {
		cores = append(cores, NewSet(cpu, cpu+20))
		for _, sibling := range cores[cpu].CPUs() {
			host[fmt.Sprintf("%s/cpu%d/topology/thread_siblings_list", cpuDir, sibling)] = cores[cpu].String()
		}
	}

	got, err := readTopology(host.tree(), &cpuid.CPUInfo{BrandName: "Made up", CacheLine: 64})
	require.NoError(t, err)
	assert.Equal(t, "Made up", got.Model)
	assert.Equal(t, "0-39", got.Online.String())
	assert.Equal(t, cores, got.Cores)
	assert.Equal(t, "[{0 0-9,20-29} {1 10-19,30-39}]", fmt.Sprint(got.Nodes))
	assert.Equal(t, 128, got.CacheLineBytes)
	assert.Equal(t, 2.5, got.Quota)
}

func TestTopologyLeavesOutOfflineCPUs(t *testing.T) {
	got, err := readTopology(files{
		cpuDir + "/online": "0",
		cpuDir + "/cpu0/topology/thread_siblings_list": "0-1",
		nodeDir + "/online":                            "0,2",
		nodeDir + "/node0/cpulist":                     "0-1",
		nodeDir + "/node2/cpulist":                     "",
	}.tree(), &cpuid.CPUInfo{})
	require.NoError(t, err)
	assert.Equal(t, []Set{NewSet(0)}, got.Cores)
	assert.Equal(t, []Node{{0, NewSet(0)}, {ID: 2}}, got.Nodes)
	assert.Equal(t, usualCacheLineBytes, got.CacheLineBytes)
}

func TestTopologyInASandbox(t *testing.T) {
	got, err := readTopology(files{cpuDir + "/online": "0-1"}.tree(), &cpuid.CPUInfo{CacheLine: 256})
	require.NoError(t, err)
	both := NewSet(0, 1)
	assert.Equal(t, Topology{Online: both, Cores: []Set{NewSet(0), NewSet(1)}, Nodes: []Node{{0, both}}, CacheLineBytes: 256}, got)
}

func TestTopologyNamesTheBadFile(t *testing.T) {
	for name, host := range map[string]files{
		"cpu/online":           {},
		"lists no CPU":         {cpuDir + "/online": ""},
		"thread_siblings_list": {cpuDir + "/online": "0", cpuDir + "/cpu0/topology/thread_siblings_list": "x"},
		"node0/cpulist":        {cpuDir + "/online": "0", nodeDir + "/online": "0"},
	} {
		_, err := readTopology(host.tree(), &cpuid.CPUInfo{})
		assert.ErrorContains(t, err, name)
	}
}

func TestTopologyOfThisHost(t *testing.T) {
	got, err := ReadTopology()
	require.NoError(t, err)
	assert.Equal(t, got.Online, List(got.Cores).union())
	allowed := mustAllowed(t)
	assert.NoError(t, List{allowed}.checkWithin(got.Online))
	assert.Equal(t, coresWithin(allowed.Len(), got.Quota), Cores())
}

func TestQuota(t *testing.T) {
	for _, tc := range []struct {
		name, cgroup, mounts string
		files                files
		want                 float64
	}{
		{"no cgroups", "", "", files{}, 0},
		{"v2 unlimited", "0::/a", v2Mount, files{"sys/fs/cgroup/a/cpu.max": "max 100000"}, 0},
		{"v2 tightest ancestor", "0::/a/b/c", v2Mount, files{
			"sys/fs/cgroup/a/cpu.max":     "150000 100000",
			"sys/fs/cgroup/a/b/cpu.max":   "max 100000",
			"sys/fs/cgroup/a/b/c/cpu.max": "200000 50000",
			"sys/fs/cgroup/other/cpu.max": "1000 100000",
		}, 1.5},
		{"v1 beside v2", "3:cpuset:/x\n2:cpu,cpuacct:/a/b\n0::/", v2Mount + "\n" + v1Mount, files{
			"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_quota_us":    "300000",
			"sys/fs/cgroup/cpu,cpuacct/a/cpu.cfs_period_us":   "100000",
			"sys/fs/cgroup/cpu,cpuacct/a/b/cpu.cfs_quota_us":  "-1",
			"sys/fs/cgroup/cpu,cpuacct/a/b/cpu.cfs_period_us": "100000",
		}, 3},
		{"mounted subtree", "1:cpu:/docker/a:b/c", `33 32 0:30 /docker/a:b /my\040cpu rw - cgroup cgroup rw,cpu`, files{
			"my cpu/c/cpu.cfs_quota_us":  "50000",
			"my cpu/c/cpu.cfs_period_us": "100000",
		}, 0.5},
		{"another group's subtree", "0::/ab", "42 32 0:39 /a /cg rw - cgroup2 cgroup2 rw", files{"cg/cpu.max": "1 1"}, 0},
		{"outside the namespace", "0::/../a", v2Mount, files{"sys/fs/cgroup/cpu.max": "1 1"}, 0},
		{"zero period", "0::/", v2Mount, files{"sys/fs/cgroup/cpu.max": "1 0"}, 0},
	} {
		tc.files["proc/self/cgroup"], tc.files["proc/self/mountinfo"] = tc.cgroup, tc.mounts
		assert.Equal(t, tc.want, readQuota(tc.files.tree()), tc.name)
	}
}

func TestCoresAreTheLesserOfMaskAndQuota(t *testing.T) {
	for quota, want := range map[float64]int{0: 8, 0.1: 1, 2: 2, 2.5: 3, 64: 8} {
		assert.Equal(t, want, coresWithin(8, quota), "quota %v", quota)
	}
}
