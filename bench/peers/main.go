// Peers measures Cobnut beside Hazelcast, Redis and memcached on this machine, and
// writes the results into docs/performance.md. Run it through make bench-peers.
//
// Every server listens on loopback and gets one CPU; this program, which makes the
// load, gets another. Servers take turns, and are frozen in between.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"syscall"
	"time"
)

// lab is one session of experiments.
type lab struct {
	member, java, hazelcastJar, docs string
	rounds, keys                     int
	duration, jvmWarmUp              time.Duration
	serverCPU, loadCPU               int
	dir                              string // for the servers' files and logs
}

func main() {
	var l lab
	flag.StringVar(&l.member, "member", "", "the member `binary`")
	flag.StringVar(&l.java, "java", "java", "the JVM for Hazelcast")
	flag.StringVar(&l.hazelcastJar, "hazelcast", "", "Hazelcast's `jar`")
	flag.StringVar(&l.docs, "docs", "", "the `directory` of performance.md; without it the results are only printed")
	flag.IntVar(&l.rounds, "rounds", 5, "runs of each kind")
	flag.IntVar(&l.keys, "keys", 1_000_000, "distinct keys")
	flag.DurationVar(&l.duration, "duration", 3*time.Second, "of one run")
	flag.DurationVar(&l.jvmWarmUp, "warm-up", 30*time.Second, "the load that a JVM gets before it is measured")
	only := flag.String("run", "", "run only the experiments that match this `pattern`")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	err := l.run(ctx, *only)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// experiment makes one section of the page.
type experiment struct {
	name string
	run  func(context.Context) (section, error)
}

func (l *lab) run(ctx context.Context, only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	if err := l.takeCPUs(); err != nil {
		return err
	}
	l.dir, err = os.MkdirTemp("", "cobnut-peers")
	if err != nil {
		return err
	}
	for _, e := range []experiment{
		{"served", l.served},
		{"replicated", l.replicated},
		{"queue", l.queue},
		{"embedded", l.embedded},
		{"footprint", l.footprint},
		{"growth", l.growth},
		{"scale", l.scale},
	} {
		if !wanted.MatchString(e.name) {
			continue
		}
		log.Println("running", e.name)
		s, err := e.run(ctx)
		if err == nil {
			s.text = l.conditions(ctx) + s.text
			fmt.Println(s.text)
			err = s.save(l.docs, e.name)
		}
		if err != nil {
			return errors.Join(fmt.Errorf("%s: %w", e.name, err), fmt.Errorf("the servers' logs are in %s", l.dir))
		}
	}
	return os.RemoveAll(l.dir)
}
