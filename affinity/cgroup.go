package affinity

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroup is the process's place in the hierarchy that controls CPU time.
type cgroup struct {
	path string
	v1   bool
}

// readQuota returns the tightest CPU quota, in CPUs, on the process's cgroup and
// those of its ancestors that are mounted. It returns 0 if none can be read.
// root is the root of the file system.
func readQuota(root fs.FS) float64 {
	group, ok := findCgroup(root)
	if !ok {
		return 0
	}
	tightest := 0.0
	for _, dir := range group.directories(root) {
		if quota := group.quotaIn(root, dir); quota > 0 && (tightest == 0 || quota < tightest) {
			tightest = quota
		}
	}
	return tightest
}

// findCgroup prefers version 1: a host that mounts both has the controller there if it lists it there.
func findCgroup(root fs.FS) (group cgroup, ok bool) {
	text, _ := readText(root, "proc/self/cgroup")
	for line := range strings.SplitSeq(text, "\n") {
		fields := strings.SplitN(line, ":", 3) // id, controllers, path
		switch {
		case len(fields) < 3:
		case namesCPU(fields[1]):
			return cgroup{path: fields[2], v1: true}, true
		case fields[0] == "0":
			group, ok = cgroup{path: fields[2]}, true
		}
	}
	return group, ok
}

// directories returns the directories of the group and its ancestors, in every mount that shows the group.
func (g cgroup) directories(root fs.FS) []string {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	text, _ := readText(root, "proc/self/mountinfo")
	var dirs []string
	for line := range strings.SplitSeq(text, "\n") {
		before, after, _ := strings.Cut(line, " - ")
		mount := strings.Split(before, " ")     // id, parent, device, subtree, mount point, ...
		filesystem := strings.Split(after, " ") // type, source, options
		if len(mount) < 5 || len(filesystem) < 3 || !g.livesIn(filesystem[0], filesystem[2]) {
			continue
		}
		// A container often mounts only its own subtree of the hierarchy.
		subtree := strings.TrimSuffix(unescape.Replace(mount[3]), "/")
		below, ok := strings.CutPrefix(g.path+"/", subtree+"/")
		if !ok || strings.HasPrefix(below, "../") {
			continue
		}
		dir := path.Join(".", unescape.Replace(mount[4]))
		dirs = append(dirs, dir)
		for name := range strings.FieldsFuncSeq(below, func(r rune) bool { return r == '/' }) {
			dir = path.Join(dir, name)
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func (g cgroup) livesIn(filesystemType, options string) bool {
	if g.v1 {
		return filesystemType == "cgroup" && namesCPU(options)
	}
	return filesystemType == "cgroup2"
}

// quotaIn returns the quota set in dir, or 0. The kernel writes "max" or -1 for none.
func (g cgroup) quotaIn(root fs.FS, dir string) float64 {
	var quotaText, periodText string
	if g.v1 {
		quotaText, _ = readText(root, path.Join(dir, "cpu.cfs_quota_us"))
		periodText, _ = readText(root, path.Join(dir, "cpu.cfs_period_us"))
	} else {
		both, _ := readText(root, path.Join(dir, "cpu.max"))
		quotaText, periodText, _ = strings.Cut(both, " ")
	}
	quota, quotaErr := strconv.ParseUint(quotaText, 10, 64)
	period, periodErr := strconv.ParseUint(periodText, 10, 64)
	if quotaErr != nil || periodErr != nil || period == 0 {
		return 0
	}
	return float64(quota) / float64(period)
}

func namesCPU(controllers string) bool {
	return slices.Contains(strings.Split(controllers, ","), "cpu")
}

// readText returns a kernel file's text without the final newline.
func readText(root fs.FS, name string) (string, error) {
	text, err := fs.ReadFile(root, name)
	return strings.TrimSuffix(string(text), "\n"), err
}
