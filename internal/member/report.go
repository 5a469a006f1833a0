package member

import (
	"cmp"
	"net/netip"
	"runtime"
	"strings"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/cpuquota"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Procs returns a GOMAXPROCS for a process that is all member: the cores, and
// one more for each thread that may sit in a system call or spin. Too many cost
// nothing, so it counts generously where a number is left to its default.
func Procs(cfg *config.Config) int {
	const mostLoopsByDefault, acceptLoops = 4, 1
	cores := affinity.Cores()
	threads, io := cfg.Threads, cfg.IO
	return cores + acceptLoops +
		cmp.Or(len(threads.PartitionAffinity), threads.Partition, max(2, cores)) +
		cmp.Or(threads.Generic, max(2, cores/2)) + max(threads.PriorityGeneric, 1) +
		cmp.Or(len(threads.ResponseAffinity), threads.Response) +
		cmp.Or(len(io.InputAffinity), io.InputThreads, io.Threads, mostLoopsByDefault) +
		cmp.Or(len(io.OutputAffinity), io.OutputThreads, io.Threads, mostLoopsByDefault)
}

// logStart logs the member's address, and its threads with their CPUs.
func (m *Member) logStart() {
	threads := m.Engine.Threads()
	for _, loop := range m.network.Loops() {
		threads = append(threads, opthread.ThreadInfo{Name: loop.Name, CPUs: loop.CPUs})
	}
	var unpinned []string
	for _, t := range threads {
		if t.CPUs.Len() == 0 {
			unpinned = append(unpinned, t.Name)
			continue
		}
		m.log.Info("pinned thread", "name", t.Name, "cpus", t.CPUs.String(), "idle", m.cfg.Threads.Idle.String())
	}
	allowed, _ := affinity.Allowed() // the log can do without
	m.log.Info("unpinned threads", "names", strings.Join(unpinned, " "), "cpus", allowed.String())

	if pinned, procs := len(threads)-len(unpinned), runtime.GOMAXPROCS(0); m.cfg.Threads.Idle != opthread.Park && pinned > 0 && procs < pinned+2 {
		m.log.Warn("GOMAXPROCS is too low: each pinned thread that does not park keeps a processor from the rest of the program",
			"gomaxprocs", procs, "pinned", pinned, "recommended", Procs(&m.cfg))
	}
	cpuquota.WarnOfSpinning(m.log, m.cfg.Threads.Idle, len(threads)-len(unpinned))
	m.log.Info("the member is ready", "address", m.Addr, "cluster", m.cfg.ClusterName, "members", m.status().ClusterSize,
		"partitions", m.cfg.PartitionCount, "memory_limit_mib", m.cfg.Limits.MemoryBytes>>20,
		"caller_runs", threadConfig(&m.cfg).CallerRuns)
}

// warnIfUnreachable is for a bind address such as the host's name, which Debian resolves to 127.0.1.1.
func (m *Member) warnIfUnreachable(bind netip.Addr) {
	if network := &m.cfg.Network; bind.IsLoopback() && !isHere(network.Bind) {
		m.log.Warn("the bind address resolves to loopback, so no other host can reach this member", "bind", network.Bind, "address", bind.String())
	}
}

func (m *Member) warnIfOpen(bind netip.Addr) {
	if bind.IsLoopback() {
		return
	}
	if len(m.cfg.Security.Users) == 0 {
		m.log.Warn("ANYONE WHO CAN REACH THIS PORT CAN READ AND CHANGE EVERY ENTRY: the member listens beyond loopback and has no users",
			"bind", bind.String(), "set", "cobnut.security.user.NAME.password")
	}
	if m.cfg.Security.MemberSecret == "" {
		m.log.Warn("ANYONE WHO CAN REACH THIS PORT CAN JOIN THE CLUSTER AND BE GIVEN ITS DATA: the member listens beyond loopback and has no member secret",
			"bind", bind.String(), "set", "cobnut.security.member.secret")
	}
}
