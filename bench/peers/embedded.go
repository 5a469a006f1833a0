package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

//go:embed Embedded.java
var embeddedHazelcast []byte

// timer returns the nanoseconds and the Go allocations of one call, over about d.
type timer func(d time.Duration) (nanos, allocations float64, _ error)

// library is a store within the calling process.
type library struct {
	name     string
	get, set timer
}

const valueBytes = 100

func timeCalls(keys []string, call func(key string) error) timer {
	random := rand.New(rand.NewPCG(1, 2))
	return func(d time.Duration) (nanos, allocations float64, err error) {
		const batch = 1000
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		calls, began := 0.0, time.Now()
		for ; time.Since(began) < d && err == nil; calls += batch {
			for i := 0; i < batch && err == nil; i++ {
				err = call(keys[random.IntN(len(keys))])
			}
		}
		nanos = float64(time.Since(began)) / calls
		runtime.ReadMemStats(&after)
		return nanos, float64(after.Mallocs-before.Mallocs) / calls, err
	}
}

var errMiss = errors.New("a get found no value")

// goLibraries both copy a value in on a set and out on a get, so the caller keeps its buffer.
func goLibraries(ctx context.Context, m *cobnut.Member, count int) ([]library, error) {
	keys, buf := make([]string, count), make([]byte, valueBytes)
	entries, cache := cobnut.MapOf[string, []byte](m, "bench"), otter.Must(&otter.Options[string, []byte]{})
	for k := range keys {
		keys[k] = fmt.Sprintf("key:%012d", k)
		cache.Set(keys[k], slices.Clone(buf))
		if err := entries.Set(ctx, keys[k], buf); err != nil {
			return nil, err
		}
	}
	return []library{
		{"Cobnut", timeCalls(keys, func(key string) (err error) {
			var ok bool
			buf, ok, err = cobnut.AppendGet(ctx, entries, buf[:0], key)
			if !ok {
				return cmp.Or(err, errMiss)
			}
			return nil
		}), timeCalls(keys, func(key string) error { return entries.Set(ctx, key, buf) })},
		{"otter", timeCalls(keys, func(key string) error {
			value, ok := cache.GetIfPresent(key)
			buf = append(buf[:0], value...)
			if !ok {
				return errMiss
			}
			return nil
		}), timeCalls(keys, func(key string) error {
			cache.Set(key, slices.Clone(buf))
			return nil
		})},
	}, nil
}

func (l *lab) jvmLibrary() (_ library, stop func(), _ error) {
	source := filepath.Join(l.dir, "Embedded.java")
	port, err := freePort()
	cmd, configErr := l.jvm(port, loopback(port), source, fmt.Sprint(l.keys))
	orders, inErr := cmd.StdinPipe()
	answers, outErr := cmd.StdoutPipe()
	if err := errors.Join(err, configErr, inErr, outErr, os.WriteFile(source, embeddedHazelcast, 0o600)); err != nil {
		return library{}, nil, err
	}
	child, err := l.spawn("embedded", cmd)
	if err != nil {
		return library{}, nil, err
	}
	order := func(call string) timer {
		return func(d time.Duration) (nanos, _ float64, err error) {
			child.signal(syscall.SIGCONT)
			defer child.signal(syscall.SIGSTOP)
			_, err = io.WriteString(orders, fmt.Sprintln(call, max(d.Milliseconds(), 1)))
			if err == nil {
				_, err = fmt.Fscanln(answers, &nanos)
			}
			return nanos, 0, err
		}
	}
	return library{"Hazelcast", order("get"), order("set")}, child.kill, nil
}

func (l *lab) embedded(ctx context.Context) (_ section, err error) {
	cfg := config.Default()
	cfg.Network.Port, cfg.Logger = 0, slog.New(slog.DiscardHandler)
	m, err := cobnut.Start(ctx, cfg)
	if err != nil {
		return section{}, err
	}
	defer func() { err = errors.Join(err, m.Shutdown(ctx)) }()
	libraries, err := goLibraries(ctx, m, l.keys)
	if err != nil {
		return section{}, err
	}
	hazelcast, stop, err := l.jvmLibrary()
	if err != nil {
		return section{}, err
	}
	defer stop()
	for _, warmUp := range []timer{hazelcast.set, hazelcast.get} {
		if _, _, err := warmUp(l.jvmWarmUp / 2); err != nil {
			return section{}, err
		}
	}
	return l.compare(append(libraries, hazelcast))
}

func (l *lab) compare(libraries []library) (section, error) {
	var h headlines
	t := table{{"Call", "Library", "ns", "Go allocations"}}
	for _, call := range []string{"get", "set"} {
		nanos, allocations := make([]series, len(libraries)), make([]series, len(libraries))
		for range l.rounds {
			for i, lib := range libraries {
				n, a, err := map[string]timer{"get": lib.get, "set": lib.set}[call](l.duration / 3)
				if err != nil {
					return section{}, fmt.Errorf("%s: %w", lib.name, err)
				}
				nanos[i], allocations[i] = append(nanos[i], n), append(allocations[i], a)
			}
		}
		h.state("Embedded "+call+": speed beside otter", nanos[1].over(nanos[0]))
		h.state("Embedded "+call+": speed beside Hazelcast", nanos[2].over(nanos[0]))
		for i, lib := range libraries[:2] {
			t.add(call, lib.name, nanos[i].String(), fmt.Sprintf("%.2f", allocations[i].median()))
		}
		t.add(call, libraries[2].name, nanos[2].String(), "")
	}
	return section{text: h.String() + t.String()}, nil
}
