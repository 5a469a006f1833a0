package main

import (
	"context"
	"fmt"
)

// shape is a cluster whose members all share the servers' CPU.
type shape struct {
	product
	members int
}

func (l *lab) shapes() (shapes []shape) {
	for _, loops := range []int{1, 2, 8} {
		shapes = append(shapes, shape{l.cobnut(fmt.Sprintf("Read loops: %d", loops), fmt.Sprintf("-Dhazelcast.io.input.thread.count=%d", loops)), 1})
	}
	for _, threads := range []int{2, 8, 32} {
		name := fmt.Sprintf("Partition threads: %d, no caller-runs", threads)
		shapes = append(shapes, shape{l.cobnut(name, fmt.Sprintf("-Dhazelcast.operation.thread.count=%d", threads), "-Dcobnut.operation.caller.runs=false"), 1})
	}
	for _, members := range []int{2, 4, 8} {
		shapes = append(shapes, shape{l.cobnut(fmt.Sprintf("Members: %d, one backup", members)), members})
	}
	return shapes
}

// scale measures the CPU time of an operation, over all threads of all members.
// Each shape takes turns with one default member.
func (l *lab) scale(ctx context.Context) (section, error) {
	plain, stop, err := l.field(ctx, 1, l.cobnut("Cobnut"))
	defer stop()
	if err != nil {
		return section{}, err
	}
	t := table{{"Shape", "Get: CPU µs", "Beside one default member", "Set: CPU µs", "Beside one default member"}}
	for _, at := range l.shapes() {
		row, err := l.costs(ctx, at, plain[0])
		if err != nil {
			return section{}, err
		}
		t.add(row...)
	}
	return section{text: t.String()}, nil
}

func (l *lab) costs(ctx context.Context, at shape, plain *server) (row []string, _ error) {
	servers, stop, err := l.field(ctx, at.members, at.product)
	defer stop()
	if err != nil {
		return nil, err
	}
	row = append(row, at.name)
	for _, readShare := range []float64{1, 0} {
		c := &contest{title: at.name, workload: l.pipelined(readShare), servers: []*server{servers[0], plain}}
		c.workload.Duration /= 10
		if err := l.hold(ctx, c); err != nil {
			return nil, err
		}
		cost := c.runs[servers[0]].cpuMicros()
		row = append(row, rounded(cost.median()), cost.over(c.runs[plain].cpuMicros()).String())
	}
	return row, nil
}
