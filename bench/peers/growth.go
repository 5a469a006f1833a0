package main

import (
	"context"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

// step is one size along a dimension.
type step struct {
	label    string
	workload load.Workload
	// The memory that the member has gained is divided by units.
	units int
	unit  string
}

func (l *lab) steps() (steps []step) {
	for _, times := range []int{1, 2, 5, 10} {
		steps = append(steps, step{fmt.Sprintf("%d entries", times*l.keys), l.withKeys(times * l.keys), times * l.keys, "entry"})
	}
	for _, connections := range []int{100, 1000, 5000} {
		w := l.workload(connections, 1, 0.5)
		w.Keys = 1
		steps = append(steps, step{fmt.Sprintf("%d connections, one key", connections), w, connections, "connection"})
	}
	for _, valueBytes := range []int{10, 1000, 100_000, 1_000_000} {
		w := l.withKeys(max(min(l.keys, 1000*l.keys/valueBytes), 1))
		w.ValueBytes, w.Depth = valueBytes, min(w.Depth, 4_000_000/valueBytes)
		steps = append(steps, step{fmt.Sprintf("%d values of %d bytes", w.Keys, valueBytes), w, w.Keys, "entry"})
	}
	return steps
}

// growth runs half gets and half sets on a fresh member for each step.
func (l *lab) growth(ctx context.Context) (section, error) {
	t := table{{"Load", "Thousand/s", "Server CPU µs/op", "p99.9 µs", "Resident bytes gained"}}
	for _, at := range l.steps() {
		s, err := l.start(ctx, l.cobnut("Cobnut"), 1)
		if err != nil {
			return section{}, err
		}
		rs, gained, err := l.grow(ctx, s, at.workload)
		s.stop()
		if err != nil {
			return section{}, fmt.Errorf("%s: %w", at.label, err)
		}
		t.add(at.label, rs.perSecond().times(1e-3).String(), rs.cpuMicros().String(), rounded(rs.latencyMicros(99.9).median()),
			rounded(gained/float64(at.units))+" per "+at.unit)
	}
	return section{text: t.String()}, nil
}

func (l *lab) grow(ctx context.Context, s *server, w load.Workload) (rs runs, gainedBytes float64, _ error) {
	empty, err := s.processes[0].residentBytes()
	if err != nil {
		return nil, 0, err
	}
	w.Duration /= 3
	err = s.drive(ctx, w, func(g *load.Generator) error {
		err := g.Fill(ctx)
		for i := 0; i < l.rounds && err == nil; i++ {
			var r run
			r, err = s.timed(ctx, g)
			rs = append(rs, r)
		}
		if err == nil {
			gainedBytes, err = s.processes[0].residentBytes() // while the connections are open
		}
		return err
	})
	return rs, gainedBytes - empty, err
}
