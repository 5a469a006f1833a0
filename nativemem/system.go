package nativemem

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// SystemMemoryBytes returns the memory that this process may use: the host's, or
// less if its cgroup (v1 or v2) or an ancestor has a lower limit. That includes
// v2's memory.high, past which the kernel stalls the process. Version 2 does not
// show the limits of ancestors outside the process's cgroup namespace.
func SystemMemoryBytes() (int64, error) {
	var info unix.Sysinfo_t
	if err := unix.Sysinfo(&info); err != nil {
		return 0, fmt.Errorf("reading the host's memory size: %w", err)
	}
	return min(int64(info.Totalram)*int64(info.Unit), cgroupLimitBytes(os.DirFS("/"))), nil
}

// cgroupLimitBytes takes what it cannot read for no limit, as on a host without cgroups.
func cgroupLimitBytes(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	mounts := readText(root, "/proc/self/mountinfo")
	for line := range strings.Lines(readText(root, "/proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3) // id, controllers, group
		if len(fields) < 3 || fields[1] != "" && !listsMemory(fields[1]) {
			continue
		}
		isV2 := fields[1] == ""
		for _, dir := range cgroupDirs(mounts, fields[2], isV2) {
			for _, text := range limitsIn(root, dir, isV2) {
				if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil {
					limit = min(limit, n)
				}
			}
		}
	}
	return limit
}

// limitsIn returns a group's limits as the kernel writes them.
func limitsIn(root fs.FS, dir string, isV2 bool) []string {
	read := func(file string) string { return readText(root, path.Join(dir, file)) }
	if isV2 {
		return []string{read("memory.max"), read("memory.high")}
	}
	limits := []string{read("memory.limit_in_bytes")}
	for line := range strings.Lines(read("memory.stat")) {
		// This is the least of all ancestors' limits, also of those that are not mounted.
		if inherited, ok := strings.CutPrefix(line, "hierarchical_memory_limit "); ok {
			limits = append(limits, inherited)
		}
	}
	return limits
}

// cgroupDirs returns the directories of a group and of its mounted ancestors.
func cgroupDirs(mountinfo, group string, isV2 bool) (dirs []string) {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	for line := range strings.Lines(mountinfo) {
		before, after, _ := strings.Cut(line, " - ")
		mount, filesystem := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(filesystem) < 2 {
			continue
		}
		fsType, options := filesystem[0], filesystem[len(filesystem)-1]
		if isV2 && fsType != "cgroup2" || !isV2 && (fsType != "cgroup" || !listsMemory(options)) {
			continue
		}
		// A container often has only its own part of the hierarchy mounted.
		top, mountPoint := unescape.Replace(mount[3]), unescape.Replace(mount[4])
		below, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(top, "/")+"/")
		if !ok || strings.HasPrefix(below, "../") {
			continue
		}
		for dir := path.Clean(below); dir != "." && dir != "/"; dir = path.Dir(dir) {
			dirs = append(dirs, path.Join(mountPoint, dir))
		}
		dirs = append(dirs, mountPoint)
	}
	return dirs
}

func listsMemory(list string) bool { return slices.Contains(strings.Split(list, ","), "memory") }

// readText returns "" for a file that cannot be read.
func readText(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return string(text)
}
