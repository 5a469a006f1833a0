package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

// benchReport is bench's JSON.
type benchReport struct {
	Requests      int64              `json:"requests"`
	Seconds       float64            `json:"seconds"`
	PerSecond     float64            `json:"perSecond"`
	LatencyMicros map[string]float64 `json:"latencyMicros"`
	Misses        int64              `json:"misses"`
	Wrong         int64              `json:"wrong"`
	Failed        int64              `json:"failed"`
	GeneratorBusy float64            `json:"generatorBusy"`
}

type benchOptions struct {
	load.Workload
	mapName string
	warmUp  time.Duration
	noFill  bool
}

func (t *tool) benchCommand() *cobra.Command {
	var o benchOptions
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure gets and sets on a Cobnut or Hazelcast cluster",
		Long: `Fill a map, then measure gets and sets on it and check every value read. The map is left
as it is. Each connection goes to one data member, and asks for that member's keys.

Without --rate each reply makes room for the next request, which finds the throughput.
With it, requests are due at that rate, and latency counts from when each was due.`,
		Example: "  cobnut bench\n  cobnut bench --connections 50 --depth 1 --reads 0.9 --zipf 0.99 --rate 20000",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return t.bench(cmd, &o) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.mapName, "map", "cobnut-bench", "the `name` of the map to write")
	flags.IntVarP(&o.Connections, "connections", "c", 8, "connections, over all members")
	flags.IntVarP(&o.Depth, "depth", "d", 32, "requests in flight on each")
	flags.IntVar(&o.Threads, "threads", 1, "threads that share the connections")
	flags.IntVar(&o.Keys, "keys", 1_000_000, "distinct keys, of 16 bytes")
	flags.Float64Var(&o.Zipf, "zipf", 0, "skew the keys with this `exponent`, such as 0.99 (default uniform)")
	flags.IntVar(&o.ValueBytes, "value-bytes", 100, "the size of a value")
	flags.Float64Var(&o.ReadShare, "reads", 0.9, "the `share` of gets, from 0 to 1")
	flags.Float64Var(&o.Rate, "rate", 0, "requests per `second` (default as many as are answered)")
	flags.DurationVar(&o.Duration, "duration", 10*time.Second, "how long to measure")
	flags.DurationVar(&o.warmUp, "warm-up", time.Second, "how long to run first; a JVM needs about 30s")
	flags.BoolVar(&o.Spin, "spin", false, "poll without sleeping, so that latency leaves out this tool's own wake-ups; takes a core for each thread")
	flags.BoolVar(&o.noFill, "no-fill", false, "use the map as an earlier run left it")
	return cmd
}

func (t *tool) bench(cmd *cobra.Command, o *benchOptions) error {
	ctx, progress := cmd.Context(), cmd.ErrOrStderr()
	addr, err := hostPort(t.address, 0, 0)
	if err == nil {
		err = o.Check()
	}
	if err != nil {
		return err
	}
	connecting, cancel := context.WithTimeout(ctx, t.timeout)
	defer cancel()
	g, err := load.Open(connecting, &load.Grid{Addr: addr, ClusterName: t.clusterName, Map: o.mapName, Username: t.user, Password: t.password()}, o.Workload)
	if err != nil {
		return exitError{exitUnreachable, err}
	}
	defer g.Close()
	if !o.noFill {
		stop := showProgress(progress, "filling", func() float64 { return float64(g.Done()) / float64(o.Keys) })
		err = g.Fill(ctx)
		stop()
	}
	var result *load.Result
	run := func(what string, d time.Duration) {
		started := time.Now()
		defer showProgress(progress, what, func() float64 { return time.Since(started).Seconds() / d.Seconds() })()
		g.Duration = d
		result, err = g.Run(ctx)
	}
	if err == nil && o.warmUp > 0 {
		run("warming up", o.warmUp)
	}
	if err == nil {
		run("measuring", o.Duration)
	}
	if err != nil {
		return exitError{exitFailed, err}
	}
	return t.printBench(cmd.OutOrStdout(), o, result)
}

// showProgress draws a bar, if w is a terminal, until stop.
func showProgress(w io.Writer, what string, done func() float64) (stop func()) {
	if !isTerminal(w) {
		return func() {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(what), progressbar.OptionClearOnFinish())
	quit, gone := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(gone)
		for {
			select {
			case <-time.After(100 * time.Millisecond):
				_ = bar.Set(min(int(done()*steps), steps-1)) // a bar is a nicety
			case <-quit:
				_ = bar.Finish()
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-gone
	}
}

func (t *tool) printBench(w io.Writer, o *benchOptions, r *load.Result) (err error) {
	report := benchReport{r.Requests, r.Elapsed.Seconds(), r.PerSecond(), map[string]float64{}, r.Misses, r.Wrong, r.Failed, r.Busy}
	heads, cells := []string{"REQUESTS/S"}, []string{count(int64(r.PerSecond()))}
	for _, percentile := range []float64{50, 90, 99, 99.9, 100} {
		name, latency := fmt.Sprintf("p%g", percentile), r.Latency(percentile)
		report.LatencyMicros[name] = float64(latency) / float64(time.Microsecond)
		heads, cells = append(heads, name), append(cells, latency.Round(time.Microsecond).String())
	}
	if t.json {
		err = printJSON(w, report)
	} else {
		err = printTable(w, [][]string{append(heads, "MISSES", "WRONG", "FAILED"), append(cells, count(r.Misses), count(r.Wrong), count(r.Failed))})
		const saturated = 0.9
		if r.Busy > saturated {
			fmt.Fprintf(w, "The generator was busy %.0f%% of the time, so it may have been the limit. Try more --threads.\n", 100*r.Busy)
		}
		if o.Rate > 0 && r.PerSecond() < saturated*o.Rate {
			fmt.Fprintln(w, "The rate was not kept up, so latency grew all through the run.")
		}
	}
	switch {
	case r.Wrong > 0:
		return exitError{exitFailed, fmt.Errorf("%d reads found a value that this workload does not write", r.Wrong)}
	case r.Failed > 0:
		return exitError{exitFailed, fmt.Errorf("%d requests failed, the first with: %w", r.Failed, r.FirstFailure)}
	default:
		return err
	}
}
