//go:build unix

package gossip

import (
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkIdle reports the share of a core that each member of a quiet cluster uses.
func BenchmarkIdle(b *testing.B) {
	for name, size := range map[string]int{"alone": 1, "three": 3, "twenty": 20} {
		b.Run(name, func(b *testing.B) {
			loopbackCluster(b, size, nil)
			time.Sleep(2 * time.Second) // the news of the joins dies down
			before := cpuTime(b)
			for b.Loop() {
				time.Sleep(time.Second)
			}
			b.ReportMetric(100*(cpuTime(b)-before).Seconds()/b.Elapsed().Seconds()/float64(size), "%core/member")
		})
	}
}

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
