package stats

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"
)

// SampleEvery is the mean number of calls from one sample to the next.
const SampleEvery = 64

// Histogram counts durations. It may be used from any goroutine.
type Histogram struct {
	epoch  time.Time
	bounds []time.Duration
	counts []atomic.Uint64
	sum    atomic.Int64
}

// NewHistogram returns one with three buckets to a decade, from 100 ns to 50 s.
func NewHistogram() *Histogram {
	h := &Histogram{epoch: time.Now()}
	for decade := 100 * time.Nanosecond; decade <= 10*time.Second; decade *= 10 {
		h.bounds = append(h.bounds, decade, decade*5/2, decade*5)
	}
	h.counts = make([]atomic.Uint64, len(h.bounds)+1)
	return h
}

// Read returns each bucket's inclusive upper bound, and the counts, of which the last has no bound.
func (h *Histogram) Read() (bounds []time.Duration, counts []uint64, sum time.Duration) {
	for i := range h.counts {
		counts = append(counts, h.counts[i].Load())
	}
	return slices.Clone(h.bounds), counts, time.Duration(h.sum.Load())
}

func (h *Histogram) observe(d time.Duration) {
	i, _ := slices.BinarySearch(h.bounds, d)
	h.counts[i].Add(1)
	h.sum.Add(int64(d))
}

// Sampler picks the calls to time, for one goroutine at a time. Its gaps are
// random, so that it cannot fall in step with a workload.
type Sampler struct {
	into *Histogram
	left int
}

// NewSampler returns a sampler that feeds h.
func (h *Histogram) NewSampler() Sampler { return Sampler{h, gap()} }

func gap() int { return 1 + rand.IntN(2*SampleEvery-1) }

// Offer starts s, if it is this call's turn.
func (sr *Sampler) Offer(s *Sample) {
	sr.left--
	if sr.left == 0 {
		sr.start(s)
	}
}

func (sr *Sampler) start(s *Sample) {
	sr.left = gap()
	if s.into == nil {
		*s = Sample{sr.into, time.Since(sr.into.epoch)}
	}
}

// Sample times one call. The zero value times nothing.
type Sample struct {
	into    *Histogram
	started time.Duration
}

// End records the time since s was started, if it was.
func (s *Sample) End() {
	if s.into != nil {
		s.record()
	}
}

func (s *Sample) record() {
	s.into.observe(time.Since(s.into.epoch) - s.started)
	s.into = nil
}
