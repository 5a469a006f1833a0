package opthread

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/partition"
)

// Past these, the group or the invocation that was seen longest ago is dropped.
const (
	maxSlowGroups          = 64
	maxInvocationsPerGroup = 16
)

// DetectorConfig describes a [Detector]. Every duration must be positive.
type DetectorConfig struct {
	// An operation is slow once it has been seen running for Threshold.
	Threshold time.Duration
	// Invocations are kept for Retention after they end, and purged every PurgeInterval.
	Retention, PurgeInterval time.Duration
	// LogStacks logs a group's stack the first and every 100th time, and its top frame between.
	// Without it the log has Hint, which should say how to get a stack.
	LogStacks bool
	Hint      string
	// Logger defaults to [slog.Default].
	Logger *slog.Logger

	Watches []*Watch
	// Describe explains what was passed to Watches[i].Run. It is called on the
	// detector's goroutine, at each look for as long as the operation is slow.
	Describe func(i int, code uint8, subject string) Operation
}

// Operation describes a running operation.
type Operation struct {
	Name, Subject string
	Partition     partition.ID
	Thread        string
	Waiting       int // operations behind it
}

// SlowInvocation is an operation that was slow. Its times are those at which the
// detector looked, so it began up to one look earlier and ran up to two longer.
type SlowInvocation struct {
	Operation
	Started  time.Time
	Duration time.Duration
	Running  bool
}

// SlowGroup is the slow invocations that had the same name and stack.
type SlowGroup struct {
	Name string
	// Stack is empty if the operation ended before it could be taken.
	Stack       string
	Total       int
	Invocations []SlowInvocation // the latest of Total, latest first
}

// A Detector reports operations that run for long, while they still run. It looks
// four times within the threshold, but between once and 100 times a second.
// It may be used from any goroutine.
type Detector struct {
	cfg       DetectorConfig
	sightings []observation // by watch; the detector's goroutine only
	quit      chan struct{}
	running   sync.WaitGroup

	mu     sync.Mutex
	groups []*slowGroup // the latest first
	total  uint64
}

type observation struct {
	operation uint64 // as Watch.running gave it
	since     time.Time
	slow      *SlowInvocation // nil until then; its fields need mu
}

type slowGroup struct {
	name, stack string
	total       int
	invocations []*SlowInvocation // the latest first
}

// StartDetector starts a detector, which must be stopped.
func StartDetector(cfg DetectorConfig) *Detector {
	cfg.Logger = cmp.Or(cfg.Logger, slog.Default())
	d := &Detector{cfg: cfg, sightings: make([]observation, len(cfg.Watches)), quit: make(chan struct{})}
	looks := time.NewTicker(min(max(cfg.Threshold/4, 10*time.Millisecond), time.Second))
	purges := time.NewTicker(cfg.PurgeInterval)
	d.running.Go(func() {
		defer looks.Stop()
		defer purges.Stop()
		for {
			select {
			case <-looks.C:
				d.look(time.Now())
			case <-purges.C:
				d.purge(time.Now())
			case <-d.quit:
				return
			}
		}
	})
	return d
}

// Stop returns when the detector's goroutine has ended. It must be called only once.
func (d *Detector) Stop() {
	close(d.quit)
	d.running.Wait()
}

// Slow returns the groups, the latest first, and the number of slow invocations ever.
func (d *Detector) Slow() (groups []SlowGroup, total uint64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, g := range d.groups {
		group := SlowGroup{Name: g.name, Stack: g.stack, Total: g.total}
		for _, invocation := range g.invocations {
			group.Invocations = append(group.Invocations, *invocation)
		}
		groups = append(groups, group)
	}
	return groups, d.total
}

func (d *Detector) look(now time.Time) {
	var fresh []int
	for i, w := range d.cfg.Watches {
		s := &d.sightings[i]
		if operation := w.running(); operation != s.operation {
			d.end(s)
			*s = observation{operation: operation, since: now}
		} else if operation != 0 && now.Sub(s.since) >= d.cfg.Threshold && d.update(i, now) {
			fresh = append(fresh, i)
		}
	}
	if len(fresh) == 0 {
		return
	}
	dump := dumpStacks()
	for _, i := range fresh {
		stack := stackOf(d.cfg.Watches[i], dump)
		if !d.stillRuns(i) {
			stack = "" // it may be another operation's
		}
		slow := d.sightings[i].slow
		d.log(slow, stack, d.record(slow, stack))
	}
}

func (d *Detector) stillRuns(i int) bool {
	return d.cfg.Watches[i].running() == d.sightings[i].operation
}

// update reports whether the operation has only now become slow.
func (d *Detector) update(i int, now time.Time) (fresh bool) {
	code, subject := d.cfg.Watches[i].describe()
	operation := d.cfg.Describe(i, code, string(subject))
	if !d.stillRuns(i) {
		return false
	}
	s := &d.sightings[i]
	fresh = s.slow == nil
	if fresh {
		s.slow = new(SlowInvocation)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	*s.slow = SlowInvocation{Operation: operation, Started: s.since, Duration: now.Sub(s.since), Running: true}
	return fresh
}

func (d *Detector) end(s *observation) {
	if s.slow != nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		s.slow.Running = false
	}
}

// record returns how many invocations the group has had.
func (d *Detector) record(slow *SlowInvocation, stack string) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	g := &slowGroup{name: slow.Name, stack: stack}
	if i := slices.IndexFunc(d.groups, func(g *slowGroup) bool { return g.name == slow.Name && g.stack == stack }); i >= 0 {
		g = d.groups[i]
		d.groups = slices.Delete(d.groups, i, i+1)
	}
	d.groups = pushFront(d.groups, g, maxSlowGroups, func(g *slowGroup) bool { return slices.ContainsFunc(g.invocations, isRunning) })
	g.invocations = pushFront(g.invocations, slow, maxInvocationsPerGroup, isRunning)
	g.total++
	d.total++
	return g.total
}

func isRunning(slow *SlowInvocation) bool { return slow.Running }

// pushFront makes room by dropping the last item that is not running, or else the last.
func pushFront[T any](list []T, item T, limit int, running func(T) bool) []T {
	if len(list) == limit {
		drop := limit - 1
		for i, old := range list {
			if !running(old) {
				drop = i
			}
		}
		list = slices.Delete(list, drop, drop+1)
	}
	return slices.Insert(list, 0, item)
}

func (d *Detector) log(slow *SlowInvocation, stack string, invocations int) {
	const fullStackEvery = 100
	detail := slog.String("hint", d.cfg.Hint)
	switch {
	case !d.cfg.LogStacks:
	case invocations%fullStackEvery == 1:
		detail = slog.String("stack", stack)
	default:
		function, rest, _ := strings.Cut(stack, "\n\t")
		line, _, _ := strings.Cut(rest, "\n")
		detail = slog.String("at", function+" "+line)
	}
	d.cfg.Logger.Warn("slow operation", "operation", slow.Name, "on", slow.Subject, "partition", int(slow.Partition), "thread", slow.Thread,
		"started", slow.Started, "running_for", slow.Duration.Round(time.Millisecond), "waiting", slow.Waiting, "invocations", invocations, detail)
}

func (d *Detector) purge(now time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.groups = slices.DeleteFunc(d.groups, func(g *slowGroup) bool {
		g.invocations = slices.DeleteFunc(g.invocations, func(slow *SlowInvocation) bool {
			return !slow.Running && now.Sub(slow.Started.Add(slow.Duration)) > d.cfg.Retention
		})
		return len(g.invocations) == 0
	})
}
