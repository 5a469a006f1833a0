package opthread

import (
	"bytes"
	"log/slog"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/partition"
)

type watched struct {
	*Detector
	watches [2]Watch
	log     bytes.Buffer
}

// detect looks once a second, on a fake clock.
func detect(t *testing.T, logStacks bool, test func(*testing.T, *watched)) {
	synctest.Test(t, func(t *testing.T) {
		w := new(watched)
		w.Detector = StartDetector(DetectorConfig{
			Threshold: 4 * time.Second, Retention: time.Hour, PurgeInterval: time.Minute, LogStacks: logStacks, Hint: "ask nicely",
			Logger:  slog.New(slog.NewTextHandler(&w.log, nil)),
			Watches: []*Watch{&w.watches[0], &w.watches[1]},
			Describe: func(i int, code uint8, subject string) Operation {
				return Operation{Name: strconv.Itoa(int(code)), Subject: subject, Partition: partition.ID(i)}
			},
		})
		defer w.Stop()
		time.Sleep(time.Second / 2)
		test(t, w)
	})
}

func (w *watched) lines() []string {
	synctest.Wait()
	return strings.Split(strings.TrimSpace(w.log.String()), "\n")
}

func dawdle() { time.Sleep(6 * time.Second) }
func linger() { time.Sleep(8 * time.Second) }

func TestSlowOperationsAreReportedWhileTheyRunEachWithItsOwnStack(t *testing.T) {
	detect(t, false, func(t *testing.T, w *watched) {
		subject, started := "prices", time.Now()
		go w.watches[0].Run(7, &subject, dawdle)
		go w.watches[1].Run(7, nil, linger)
		time.Sleep(5 * time.Second)
		groups, total := w.Slow()
		require.EqualValues(t, 2, total)
		require.Contains(t, groups[0].Stack, "opthread.linger\n")
		require.Contains(t, groups[1].Stack, "opthread.dawdle\n")
		require.NotContains(t, groups[1].Stack, "linger")
		require.Equal(t, []SlowInvocation{{Operation{Name: "7", Subject: "prices"}, started.Add(time.Second / 2), 4 * time.Second, true}}, groups[1].Invocations)
		require.Contains(t, w.lines()[0], `hint="ask nicely"`)
		require.NotContains(t, w.log.String(), "dawdle")

		time.Sleep(10 * time.Second)
		groups, _ = w.Slow()
		require.False(t, groups[0].Invocations[0].Running)
		require.Equal(t, 7*time.Second, groups[0].Invocations[0].Duration)
		require.Len(t, w.lines(), 2, "each is logged once")

		time.Sleep(59 * time.Minute)
		groups, _ = w.Slow()
		require.Len(t, groups, 2)
		time.Sleep(2 * time.Minute)
		groups, total = w.Slow()
		require.Empty(t, groups)
		require.EqualValues(t, 2, total)
	})
}

func TestQuickOperationsAndOnesThatNeverReturnedAreNotSlow(t *testing.T) {
	detect(t, false, func(t *testing.T, w *watched) {
		go w.watches[1].Run(0, nil, runtime.Goexit)
		for range 20 {
			w.watches[0].Run(0, nil, func() { time.Sleep(4 * time.Second) })
		}
		_, total := w.Slow()
		require.Zero(t, total)
	})
}

func TestTheFullStackIsLoggedEveryHundredthTime(t *testing.T) {
	detect(t, true, func(t *testing.T, w *watched) {
		for range 102 {
			w.watches[0].Run(0, nil, dawdle)
		}
		groups, _ := w.Slow()
		require.Len(t, groups, 1)
		require.Equal(t, 102, groups[0].Total)
		require.Len(t, groups[0].Invocations, maxInvocationsPerGroup)
		require.Len(t, w.lines(), 102)
		for i, line := range w.lines() {
			require.Equal(t, i%100 == 0, strings.Contains(line, "opthread.dawdle"), line)
			require.Equal(t, i%100 != 0, strings.Contains(line, ` at="time.Sleep `), line)
		}
	})
}

func TestTheLogIsBoundedAndKeepsWhatStillRuns(t *testing.T) {
	detect(t, false, func(t *testing.T, w *watched) {
		release := make(chan struct{})
		defer close(release)
		go w.watches[1].Run(255, nil, func() { <-release })
		for code := range uint8(2 * maxSlowGroups) {
			w.watches[0].Run(code, nil, dawdle)
		}
		groups, _ := w.Slow()
		require.Len(t, groups, maxSlowGroups)
		require.Equal(t, "127", groups[0].Name)
		require.Equal(t, "255", groups[maxSlowGroups-1].Name)
	})
}

func BenchmarkWatch(b *testing.B) {
	var w Watch
	subject, n := "prices", 0
	for b.Loop() {
		w.Run(1, &subject, func() { n++ })
	}
}
