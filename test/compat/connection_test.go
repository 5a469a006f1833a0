package compat

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

func (s *suite) wrongClusterName(t *testing.T) {
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		options := at(s.member)
		options.ClusterName = "wrong-" + string(d.Language)
		options.ConnectTimeoutMillis = 2000
		_, err := d.TryConnect(t, options)
		var thrown *command.Error
		require.ErrorAs(t, err, &thrown)
		require.Equal(t, "IllegalState", thrown.Kind, thrown.Message)

		if onCobnut() { // deliberate difference: only Cobnut promises this log line
			wrong, right := options.ClusterName, `\b`+server.ClusterName+`\b`
			require.Regexp(t, wrong+".*"+right+"|"+right+".*"+wrong, s.member.Log(t), "one log line has both names")
		}
		d.Connect(t, at(s.member)).Object(t.Name()).Expect(null, "map.put", key, v1)
	})
}

func (s *suite) idle(t *testing.T) {
	// Shorter than the 5 s between Java's and Node's statistics, whose answers
	// would keep a connection alive without any ping.
	const timeout = 3 * time.Second
	options := at(s.member)
	options.HeartbeatIntervalMillis = 300
	options.HeartbeatTimeoutMillis = int(timeout.Milliseconds())
	clients := s.connectAll(t, options)
	for language, client := range clients {
		client.Object(t.Name()).Do("map.set", str(string(language)), v1)
	}

	time.Sleep(2*timeout + time.Second) // the idleness under test

	for language, client := range clients {
		client.Object(t.Name()).Expect(v1, "map.get", str(string(language)))
		assert.Zero(t, client.Disconnects(), "disconnects of the %s client", language)
	}
}

func (s *suite) reconnect(t *testing.T) {
	member := s.program.Start(t)
	clients := s.connectAll(t, at(member))
	for language, client := range clients {
		client.Object(string(language)).Do("map.set", key, v1)
	}

	member.Restart(t)

	for language, client := range clients {
		m := client.Object(string(language))
		// A call may fail until the client has found the new member.
		require.EventuallyWithT(t, func(t *assert.CollectT) {
			_, err := m.Try("map.size")
			assert.NoError(t, err)
		}, time.Minute, 100*time.Millisecond, "the %s client reconnects", language)
		m.Expect(null, "map.put", key, v2)
		m.Expect(v2, "map.get", key)
		assert.Positive(t, client.Disconnects(), "disconnects of the %s client", language)
	}
}

// unsupported needs no clock to show that the error is prompt: silence, or an
// error that clients retry for two minutes, outlasts the wait for the driver.
func (s *suite) unsupported(t *testing.T) {
	if !onCobnut() {
		t.Skip("deliberate difference: Hazelcast has these operations")
	}
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		client := d.Connect(t, at(s.member))
		object := client.Object(t.Name())
		var thrown *command.Error

		_, err := object.Try("list.add", v1)
		require.ErrorAs(t, err, &thrown)
		assert.Equal(t, "UnsupportedOperation", thrown.Kind)
		assert.Contains(t, thrown.Message, "List.add")

		// Some clients wrap this one in an SQL error, so its kind varies.
		_, err = object.Try("sql.execute", str("SELECT 1"))
		require.ErrorAs(t, err, &thrown)
		assert.Regexp(t, `(?i)\bSQL\.execute\b`, thrown.Message)

		object.Expect(null, "map.put", key, v1)
		object.Expect(v1, "map.get", key)
		assert.Zero(t, client.Disconnects())
	})
}
