package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

func (l *lab) workload(connections, depth int, readShare float64) load.Workload {
	return load.Workload{Connections: connections, Depth: depth, Threads: 1, Keys: l.keys, ValueBytes: 100, ReadShare: readShare, Duration: l.duration, Spin: true}
}

func (l *lab) pipelined(readShare float64) load.Workload { return l.workload(8, 32, readShare) }

// contest is one workload on several servers.
type contest struct {
	title    string
	workload load.Workload
	servers  []*server
	runs     map[*server]runs
}

// hold runs every contest on each of its servers in turn, round after round.
func (l *lab) hold(ctx context.Context, contests ...*contest) error {
	for range l.rounds {
		for _, c := range contests {
			for _, s := range c.servers {
				r, err := s.measure(ctx, c.workload)
				if err != nil {
					return fmt.Errorf("%s: %w", c.title, err)
				}
				if c.runs == nil {
					c.runs = map[*server]runs{}
				}
				c.runs[s] = append(c.runs[s], r)
			}
		}
	}
	return nil
}

func tableOf(contests ...*contest) (t table) {
	t.add("Work", "Server", "Thousand/s", "Server CPU µs/op", "p50 µs", "p99 µs", "p99.9 µs", "Limit")
	for _, c := range contests {
		title := c.title
		for _, s := range c.servers {
			rs := c.runs[s]
			row := []string{title, s.name, rs.perSecond().times(1e-3).String(), rs.cpuMicros().String()}
			for _, percentile := range []float64{50, 99, 99.9} {
				row = append(row, rounded(rs.latencyMicros(percentile).median()))
			}
			t.add(append(row, rs.limit())...)
			title = ""
		}
	}
	return t
}

func (c *contest) panel(unit string, measure func(runs) series) panel {
	p := panel{title: c.title + ", " + unit}
	for _, s := range c.servers {
		p.bars = append(p.bars, bar{s.name, measure(c.runs[s])})
	}
	return p
}

func (c *contest) speed(of, beside *server) series {
	return c.runs[of].perSecond().over(c.runs[beside].perSecond())
}

func (c *contest) latency(percentile float64, of, beside *server) series {
	return c.runs[of].latencyMicros(percentile).over(c.runs[beside].latencyMicros(percentile))
}

// field is fieldFor the map's workloads.
func (l *lab) field(ctx context.Context, members int, products ...product) (servers []*server, stop func(), _ error) {
	return l.fieldFor(ctx, l.pipelined(0), members, products...)
}

// fieldFor starts a cluster of each product, and fills and warms it for w. stop is never nil.
func (l *lab) fieldFor(ctx context.Context, w load.Workload, members int, products ...product) (servers []*server, stop func(), _ error) {
	stop = func() {
		for _, s := range servers {
			s.stop()
		}
	}
	for _, p := range products {
		s, err := l.start(ctx, p, members)
		if err != nil {
			return servers, stop, err
		}
		servers = append(servers, s)
		if members > 1 {
			err = s.awaitBalance(ctx, members)
		}
		if err == nil {
			err = l.prepare(ctx, s, w)
		}
		if err != nil {
			return servers, stop, err
		}
	}
	return servers, stop, nil
}

// awaitBalance returns once the members own even shares.
func (s *server) awaitBalance(ctx context.Context, members int) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	s.signal(syscall.SIGCONT)
	for ; ; time.Sleep(100 * time.Millisecond) {
		shares, err := s.target(s.addr).(*load.Grid).Shares(ctx)
		if err != nil || len(shares) == members && slices.Max(shares)-slices.Min(shares) <= 1 {
			return err
		}
	}
}

func (l *lab) served(ctx context.Context) (section, error) {
	cpu := strconv.Itoa(l.serverCPU)
	servers, stop, err := l.field(ctx, 1,
		l.cobnut("Cobnut"), redis(), memcached(), l.hazelcast(),
		l.cobnut("Cobnut, through the ring", "-Dhazelcast.operation.thread.affinity="+cpu, "-Dcobnut.operation.caller.runs=false"),
		l.cobnut("Cobnut, spinning", "-Dhazelcast.io.input.thread.affinity="+cpu, "-Dcobnut.idle.strategy=spin"))
	defer stop()
	if err != nil {
		return section{}, err
	}
	cobnut, redis, memcached, hazelcast, ring, spinning := servers[0], servers[1], servers[2], servers[3], servers[4], servers[5]
	gets := &contest{title: "Pipelined get", workload: l.pipelined(1), servers: []*server{cobnut, ring, redis, memcached, hazelcast}}
	sets := &contest{title: "Pipelined set", workload: l.pipelined(0), servers: servers[:4]}
	many := &contest{title: "Unpipelined, 50 connections", workload: l.workload(50, 1, 0.9), servers: servers[:4]}
	single := &contest{title: "One get at a time", workload: l.workload(1, 1, 1), servers: []*server{cobnut, spinning, redis, memcached, hazelcast}}
	if err := l.hold(ctx, gets, sets, many, single); err != nil {
		return section{}, err
	}

	var h headlines
	for _, c := range []*contest{gets, sets} {
		h.state(c.title+": speed beside Redis", c.speed(cobnut, redis))
		h.state(c.title+": speed beside Hazelcast", c.speed(cobnut, hazelcast))
		h.state(c.title+": speed beside memcached", c.speed(cobnut, memcached))
	}
	h.state("Pipelined get through the ring: speed beside Redis", gets.speed(ring, redis))
	h.state("Pipelined set: p99.9 beside Hazelcast", sets.latency(99.9, cobnut, hazelcast))
	h.state("Unpipelined: speed beside Hazelcast", many.speed(cobnut, hazelcast))
	h.state("Unpipelined: p99 beside Hazelcast", many.latency(99, cobnut, hazelcast))
	h.state("Unpipelined: speed beside Redis", many.speed(cobnut, redis))
	h.state("One at a time, spinning: median beside Redis", single.latency(50, spinning, redis))

	thousands := func(rs runs) series { return rs.perSecond().times(1e-3) }
	svg := chart([]panel{
		gets.panel("thousand a second", thousands), sets.panel("thousand a second", thousands), many.panel("thousand a second", thousands),
		single.panel("median µs (less is better)", func(rs runs) series { return rs.latencyMicros(50) }),
	})
	text := h.String() + "![Each server's rate and latency](peers.svg)\n\n" + tableOf(gets, sets, many, single).String()
	return section{text, map[string]string{"peers.svg": svg}}, nil
}

func (l *lab) replicated(ctx context.Context) (section, error) {
	servers, stop, err := l.field(ctx, 2, l.cobnut("Cobnut"), l.hazelcast())
	defer stop()
	if err != nil {
		return section{}, err
	}
	sets := &contest{title: "Pipelined set, one backup", workload: l.pipelined(0), servers: servers}
	if err := l.hold(ctx, sets); err != nil {
		return section{}, err
	}
	var h headlines
	h.state("Sets per CPU second beside Hazelcast", sets.runs[servers[1]].cpuMicros().over(sets.runs[servers[0]].cpuMicros()))
	return section{text: h.String() + tableOf(sets).String()}, nil
}
