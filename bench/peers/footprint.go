package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"syscall"
	"time"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

// filled runs use on a fresh server that holds w's keys.
func (l *lab) filled(ctx context.Context, p product, w load.Workload, use func(*server) error) error {
	s, err := l.start(ctx, p, 1)
	if err != nil {
		return err
	}
	defer s.stop()
	if err := s.drive(ctx, w, func(g *load.Generator) error { return g.Fill(ctx) }); err != nil {
		return err
	}
	return use(s)
}

func (l *lab) withKeys(keys int) load.Workload {
	w := l.pipelined(0.5)
	w.Keys = keys
	return w
}

func (l *lab) footprint(ctx context.Context) (section, error) {
	products := []product{l.cobnut("Cobnut"), l.hazelcast(), redis(), memcached()}
	launch, resident := make([]series, len(products)), make([]series, len(products))
	for range l.rounds {
		for i, p := range products {
			began := time.Now()
			s, err := l.start(ctx, p, 1)
			if err != nil {
				return section{}, err
			}
			launch[i] = append(launch[i], micros(time.Since(began))/1000)
			s.stop()
			if p.isJVM {
				continue // its resident size is that of the heap it was given
			}
			if err := l.filled(ctx, p, l.withKeys(2*l.keys), func(s *server) error {
				bytes, err := s.processes[0].residentBytes()
				resident[i] = append(resident[i], bytes/float64(2*l.keys))
				return err
			}); err != nil {
				return section{}, err
			}
		}
	}
	heap, err := l.goHeapBytes(ctx, 10*l.keys)
	if err != nil {
		return section{}, err
	}

	var h headlines
	h.state("Time to the first answer beside Hazelcast", launch[0].over(launch[1]))
	h.state(fmt.Sprintf("Resident bytes per entry, at %d", 2*l.keys), resident[0])
	h.state(fmt.Sprintf("MB of Go heap in use, at %d (one run)", 10*l.keys), series{heap / 1e6})
	t := table{{"Server", "Launch to first answer, ms", "Resident bytes per entry"}}
	for i, p := range products {
		if p.isJVM {
			t.add(p.name, launch[i].String(), "set by its heap size")
		} else {
			t.add(p.name, launch[i].String(), resident[i].String())
		}
	}
	return section{text: h.String() + t.String()}, nil
}

func (l *lab) goHeapBytes(ctx context.Context, keys int) (bytes float64, _ error) {
	port, err := freePort()
	if err != nil {
		return 0, err
	}
	err = l.filled(ctx, l.cobnut("Cobnut", "--admin", loopback(port)), l.withKeys(keys), func(s *server) error {
		s.signal(syscall.SIGCONT)
		response, err := (&http.Client{Timeout: time.Minute}).Get("http://" + loopback(port) + "/metrics")
		if err != nil {
			return err
		}
		defer response.Body.Close()
		metrics, err := io.ReadAll(response.Body)
		if err == nil {
			bytes, err = numberAfter(`^go_memstats_heap_inuse_bytes `, metrics)
		}
		return err
	})
	return bytes, err
}
