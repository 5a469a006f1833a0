package main

import (
	"bufio"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
)

func TestLogWaitsOnceForAStalledReaderAndCountsWhatItDrops(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		log, began := newLogger(writer, config.Log{}), time.Now()
		for _, message := range []string{"first", "second", "third"} {
			log.Info(message)
		}
		require.Equal(t, logTimeout, time.Since(began))

		lines := bufio.NewScanner(reader)
		next := func() string {
			require.True(t, lines.Scan())
			return lines.Text()
		}
		require.Contains(t, next(), "first")
		require.Contains(t, next(), "dropped_lines=2")
		go log.Info("fourth")
		require.Contains(t, next(), "fourth")
	})
}
