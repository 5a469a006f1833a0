package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

// series is one measure, once for each round.
type series []float64

func (s series) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

// over divides round by round, so that a change in the machine's mood cancels out.
func (s series) over(other series) (ratios series) {
	for i := range s {
		ratios = append(ratios, s[i]/other[i])
	}
	return ratios
}

func (s series) times(factor float64) (scaled series) {
	for _, v := range s {
		scaled = append(scaled, v*factor)
	}
	return scaled
}

// String gives the median, and the least and the most.
func (s series) String() string {
	return fmt.Sprintf("%s (%s–%s)", rounded(s.median()), rounded(slices.Min(s)), rounded(slices.Max(s)))
}

// rounded keeps three digits, or all before the point.
func rounded(v float64) string {
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(math.Abs(v))))), 64)
}

// runs is one workload on one server, once for each round.
type runs []run

func (rs runs) each(measure func(run) float64) (s series) {
	for _, r := range rs {
		s = append(s, measure(r))
	}
	return s
}

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

func (rs runs) perSecond() series { return rs.each(func(r run) float64 { return r.PerSecond() }) }

func (rs runs) cpuMicros() series {
	return rs.each(func(r run) float64 { return micros(r.cpu) / float64(r.Requests) })
}

func (rs runs) latencyMicros(percentile float64) series {
	return rs.each(func(r run) float64 { return micros(r.Latency(percentile)) })
}

// limit names what was busy nine tenths of the time.
func (rs runs) limit() string {
	const saturated = 0.9
	server := rs.each(func(r run) float64 { return r.cpu.Seconds() / r.Elapsed.Seconds() }).median() > saturated
	generator := rs.each(func(r run) float64 { return r.Busy }).median() > saturated
	switch {
	case server && generator:
		return "both"
	case server:
		return "server"
	case generator:
		return "generator"
	default:
		return "waiting"
	}
}
