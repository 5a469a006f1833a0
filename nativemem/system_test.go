package nativemem

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

func TestCgroupLimit(t *testing.T) {
	const (
		v2 = "30 25 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
		v1 = "31 25 0:27 /pod /cg/cpu rw - cgroup cgroup rw,cpu\n32 25 0:28 /pod /cg/my\\040mem rw - cgroup cgroup rw,memory\n"
	)
	for name, c := range map[string]struct {
		groups, mounts string
		limits         map[string]string
		want           int64
	}{
		"no cgroups":   {want: math.MaxInt64},
		"garbage":      {"x\n::\n", "y - \n", nil, math.MaxInt64},
		"v2 unlimited": {"0::/a\n", v2, map[string]string{"cg/a/memory.max": "max\n"}, math.MaxInt64},
		"v2 namespace": {"0::/\n", v2, map[string]string{"cg/memory.max": "100\n"}, 100},
		"v2 ancestor":  {"0::/a/b\n", v2, map[string]string{"cg/a/b/memory.max": "900\n", "cg/a/memory.max": "200\n"}, 200},
		"v2 outside":   {"0::/../b\n", v2, map[string]string{"cg/memory.max": "100\n"}, math.MaxInt64},
		"v2 high":      {"0::/a\n", v2, map[string]string{"cg/a/memory.max": "900\n", "cg/a/memory.high": "400\n"}, 400},
		"v2 high of an ancestor": {"0::/a/b\n", v2, map[string]string{
			"cg/a/b/memory.max": "900\n", "cg/a/b/memory.high": "max\n", "cg/a/memory.high": "500\n",
		}, 500},
		"v1 hidden ancestor": {"2:memory:/pod\n", v1, map[string]string{
			"cg/my mem/memory.limit_in_bytes": "9223372036854771712\n",
			"cg/my mem/memory.stat":           "cache 1\nhierarchical_memory_limit 600\nhierarchical_memsw_limit 700\n",
		}, 600},
		"v1 subtree": {"3:cpu:/pod\n2:memory:/pod/c\n", v1, map[string]string{
			"cg/my mem/c/memory.limit_in_bytes": "300\n", "cg/cpu/memory.limit_in_bytes": "1\n",
		}, 300},
	} {
		t.Run(name, func(t *testing.T) {
			root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
			for file, text := range c.limits {
				root[file] = &fstest.MapFile{Data: []byte(text)}
			}
			require.Equal(t, c.want, cgroupLimitBytes(root))
		})
	}
}

func TestSystemMemoryCoversThisProcess(t *testing.T) {
	total, err := SystemMemoryBytes()
	require.NoError(t, err)
	require.Greater(t, total, statusBytes(t, "VmRSS"))
}
