package topology

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cobnut-grid/cobnut/affinity"
)

// madeUp numbers CPUs as Linux does on most servers: first one of each core, then their siblings.
func madeUp(nodes, coresPerNode, siblings int) affinity.Topology {
	t := affinity.Topology{CacheLineBytes: 64}
	var online []int
	for node := range nodes {
		var cpus []int
		for core := range coresPerNode {
			var own []int
			for sibling := range siblings {
				own = append(own, (sibling*nodes+node)*coresPerNode+core)
			}
			t.Cores, cpus = append(t.Cores, affinity.NewSet(own...)), append(cpus, own...)
		}
		t.Nodes, online = append(t.Nodes, affinity.Node{ID: node, CPUs: affinity.NewSet(cpus...)}), append(online, cpus...)
	}
	t.Online = affinity.NewSet(online...)
	return t
}

const sysfsVariable = "COBNUT_TEST_SYSFS"

// TestMain describes the tree that describeSysfs gives it, mounted in a namespace of its own.
func TestMain(m *testing.M) {
	tree := os.Getenv(sysfsVariable)
	if tree == "" {
		if err := flag.Set("rapid.seed", "1"); err != nil { // the command line still wins
			panic(err)
		}
		os.Exit(m.Run())
	}
	if err := syscall.Mount(tree, "/sys/devices/system", "", syscall.MS_BIND, ""); err != nil {
		fmt.Print("cannot mount: ", err)
		return
	}
	host, err := affinity.ReadTopology()
	if err != nil {
		panic(err)
	}
	host.Model, host.Quota = "", 0 // these are the real host's
	fmt.Print(Describe(host, host.Online))
}

func describeSysfs(t *testing.T, host affinity.Topology) string {
	tree := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(tree, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text+"\n"), 0o600))
	}
	write("cpu/online", host.Online.String())
	write("cpu/cpu0/cache/index0/coherency_line_size", "64")
	write("node/online", fmt.Sprint("0-", len(host.Nodes)-1))
	for _, node := range host.Nodes {
		write(fmt.Sprintf("node/node%d/cpulist", node.ID), node.CPUs.String())
	}
	for _, core := range host.Cores {
		for _, cpu := range core.CPUs() {
			write(fmt.Sprintf("cpu/cpu%d/topology/thread_siblings_list", cpu), core.String())
		}
	}
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), sysfsVariable+"="+tree)
	child.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
	}
	var out strings.Builder
	child.Stdout, child.Stderr = &out, os.Stderr
	if err := child.Start(); err != nil {
		t.Skip("no user namespaces:", err)
	}
	require.NoError(t, child.Wait())
	if strings.HasPrefix(out.String(), "cannot mount") {
		t.Skip(out.String())
	}
	return out.String()
}

func TestTwoNodesOfTwentyCPUs(t *testing.T) {
	want, err := os.ReadFile("testdata/two-nodes.txt")
	require.NoError(t, err)
	host := madeUp(2, 10, 2)
	require.Equal(t, string(want), Describe(host, host.Online))
	require.Equal(t, string(want), describeSysfs(t, host))
}

func TestOneCoreAndANodeOfMemory(t *testing.T) {
	host := madeUp(1, 1, 2)
	host.Nodes = append(host.Nodes, affinity.Node{ID: 1})
	text := describeSysfs(t, host)
	require.Contains(t, text, "[0 1]\n\n  Fewer than two cores")
	require.Contains(t, text, "Node 1: memory only")
	require.NotContains(t, text, "-D")
}

func TestFlagsKeepThreadsOnOneNodeAndOffSiblings(t *testing.T) {
	pinning := regexp.MustCompile(`affinity=(\S+)`)
	rapid.Check(t, func(t *rapid.T) {
		host := madeUp(rapid.IntRange(1, 4).Draw(t, "nodes"), rapid.IntRange(1, 48).Draw(t, "cores"), rapid.IntRange(1, 4).Draw(t, "siblings"))
		host.Quota = rapid.SampledFrom([]float64{0, 0, 0.5, 2.5, 9}).Draw(t, "quota")
		denied := rapid.SliceOf(rapid.SampledFrom(host.Online.CPUs())).Draw(t, "denied")
		allowed := affinity.NewSet(slices.DeleteFunc(host.Online.CPUs(), func(cpu int) bool { return slices.Contains(denied, cpu) })...)

		for i, section := range strings.Split(Describe(host, allowed), "\nNode ")[1:] {
			taken := map[int]bool{}
			for _, match := range pinning.FindAllStringSubmatch(section, -1) {
				threads, err := affinity.Parse(match[1])
				require.NoError(t, err)
				for _, thread := range threads {
					cpu := thread.CPUs()[0]
					core := slices.IndexFunc(host.Cores, func(core affinity.Set) bool { return core.Contains(cpu) })
					require.True(t, host.Nodes[i].CPUs.Contains(cpu) && allowed.Contains(cpu) && !taken[core], section)
					taken[core] = true
				}
			}
			require.True(t, host.Quota == 0 || float64(len(taken)) <= host.Quota, section)
			require.NotEqual(t, strings.Contains(section, "pin nothing"), strings.Contains(section, "operation.thread.affinity"), section)
		}
	})
}
