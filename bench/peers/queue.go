package main

import (
	"context"
	"fmt"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

// queueBacklog is far more than polls ever get ahead of offers by chance.
const queueBacklog = 100_000

func withQueues(p product) product {
	p.target = func(addr string) load.Target { return &load.Queues{Grid: load.Grid{Addr: addr, ClusterName: "dev"}} }
	return p
}

func (l *lab) queue(ctx context.Context) (section, error) {
	w := l.pipelined(0.5)
	w.Keys, w.Backlog = 1, queueBacklog
	servers, stop, err := l.fieldFor(ctx, w, 1, withQueues(l.cobnut("Cobnut")), withQueues(l.hazelcast()))
	defer stop()
	if err != nil {
		return section{}, err
	}
	mixed := &contest{title: "Pipelined offer and poll", workload: w, servers: servers}
	if err := l.hold(ctx, mixed); err != nil {
		return section{}, err
	}
	var h headlines
	h.state(mixed.title+": speed beside Hazelcast", mixed.speed(servers[0], servers[1]))
	about := fmt.Sprintf("In place of those keys there is one queue of about %d items. Half of the calls are offers, and half polls.\n\n", queueBacklog)
	return section{text: about + h.String() + tableOf(mixed).String()}, nil
}
