package config_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/opthread"
)

func TestDefaultsAreTheDocumentedOnes(t *testing.T) {
	cfg := config.Default()
	require.NoError(t, cfg.Validate())
	require.Equal(t, "dev", cfg.ClusterName)
	require.Equal(t, 271, cfg.PartitionCount)
	require.Equal(t, 5701, cfg.Network.Port)
	require.True(t, cfg.Network.AutoIncrement)
	require.True(t, cfg.IO.WriteThrough)
	require.Equal(t, config.Auto, cfg.Threads.CallerRuns)
	require.Equal(t, opthread.Park, cfg.Threads.Idle)
	require.EqualValues(t, 64<<10, cfg.Limits.KeyBytes)
	require.EqualValues(t, 64<<20, cfg.Limits.ValueBytes)
	require.EqualValues(t, 128<<20, cfg.Limits.MessageBytes)
	require.EqualValues(t, 16<<20, cfg.Limits.ConnectionBytes)
	require.EqualValues(t, 4<<10, cfg.Limits.HandshakeBytes)
	require.Equal(t, 10*time.Second, cfg.Limits.HandshakeTimeout)
}

func TestEachPropertySetsItsFieldAndNoOther(t *testing.T) {
	allowed, err := affinity.Allowed()
	require.NoError(t, err)
	first := allowed.CPUs()[0]
	cpu, pinned := strconv.Itoa(first), affinity.List{affinity.NewSet(first)}

	type c = config.Config
	for property, change := range map[string]func(*c){
		"hz.cluster-name=\torchard":                           func(c *c) { c.ClusterName = "orchard" },
		"hz.network.port.port=65535":                          func(c *c) { c.Network.Port = 65535 },
		"hz.network.port.auto-increment=FALSE":                func(c *c) { c.Network.AutoIncrement = false },
		"hz.network.port.port-count=1":                        func(c *c) { c.Network.PortCount = 1 },
		"hazelcast.partition.count=1999":                      func(c *c) { c.PartitionCount = 1999 },
		"hazelcast.operation.thread.count=5":                  func(c *c) { c.Threads.Partition = 5 },
		"hazelcast.operation.generic.thread.count=5":          func(c *c) { c.Threads.Generic = 5 },
		"hazelcast.operation.priority.generic.thread.count=5": func(c *c) { c.Threads.PriorityGeneric = 5 },
		"hazelcast.operation.thread.affinity=" + cpu:          func(c *c) { c.Threads.PartitionAffinity = pinned },
		"cobnut.operation.caller.runs=true":                   func(c *c) { c.Threads.CallerRuns = config.On },
		"cobnut.operation.caller.runs=false":                  func(c *c) { c.Threads.CallerRuns = config.Off },
		"cobnut.idle.strategy=backoff":                        func(c *c) { c.Threads.Idle = opthread.Backoff },
		"cobnut.idle.strategy=Spin":                           func(c *c) { c.Threads.Idle = opthread.Spin },
		"hazelcast.io.thread.count=5":                         func(c *c) { c.IO.Threads = 5 },
		"hazelcast.io.input.thread.count=5":                   func(c *c) { c.IO.InputThreads = 5 },
		"hazelcast.io.output.thread.count=5":                  func(c *c) { c.IO.OutputThreads = 5 },
		"hazelcast.io.input.thread.affinity=" + cpu:           func(c *c) { c.IO.InputAffinity = pinned },
		"hazelcast.io.output.thread.affinity=" + cpu:          func(c *c) { c.IO.OutputAffinity = pinned },
		"hazelcast.io.write.through=false":                    func(c *c) { c.IO.WriteThrough = false },
		"hazelcast.io.balancer.interval.seconds=-1":           func(c *c) { c.IO.BalancerInterval = -time.Second },
		"cobnut.memory.max.bytes=8G":                          func(c *c) { c.Limits.MemoryBytes = 8 << 30 },
		"cobnut.key.max.bytes=100":                            func(c *c) { c.Limits.KeyBytes = 100 },
		"cobnut.value.max.bytes=100":                          func(c *c) { c.Limits.ValueBytes = 100 },
		"cobnut.message.max.bytes=1M":                         func(c *c) { c.Limits.MessageBytes = 1 << 20 },
		"hazelcast.client.protocol.max.message.bytes=1024":    func(c *c) { c.Limits.HandshakeBytes = 1024 },
		"cobnut.handshake.timeout.millis=250":                 func(c *c) { c.Limits.HandshakeTimeout = 250 * time.Millisecond },
		"cobnut.connection.max.bytes=1M":                      func(c *c) { c.Limits.ConnectionBytes = 1 << 20 },
		"cobnut.connections.max.bytes=1M":                     func(c *c) { c.Limits.AllConnectionsBytes = 1 << 20 },
		"cobnut.connections.max.count=5":                      func(c *c) { c.Limits.Connections = 5 },
		"hazelcast.client.max.no.heartbeat.seconds=5":         func(c *c) { c.Limits.ClientSilence = 5 * time.Second },
	} {
		got, want := config.Default(), config.Default()
		change(&want)
		name, value, _ := strings.Cut(property, "=")
		require.NoError(t, got.Set(name, value))
		require.Equal(t, want, got, property)
		require.NoError(t, got.Validate())
	}
}

func TestSizes(t *testing.T) {
	cfg := config.Default()
	for text, want := range map[string]int64{
		"0": 0, "1048576": 1 << 20, "1048577B": 1<<20 + 1, "2048k": 2 << 20, "3MB": 3 << 20, "2 GiB": 2 << 30, "1T": 1 << 40,
	} {
		cfg.Limits.MemoryBytes = -1
		require.NoError(t, cfg.Set("cobnut.memory.max.bytes", text))
		require.Equal(t, want, cfg.Limits.MemoryBytes, text)
	}
}

func TestLongestTimeDoesNotOverflow(t *testing.T) {
	cfg := config.Default()
	require.NoError(t, cfg.Set("hazelcast.client.max.no.heartbeat.seconds", "9223372036854775807"))
	require.Greater(t, cfg.Limits.ClientSilence, 50*365*24*time.Hour)
}

func TestBadValueIsNamedAndChangesNothing(t *testing.T) {
	for property, mentions := range map[string]string{
		"hz.cluster-name=":                         "between 1 and 255",
		"hz.network.port.port=65536":               "between 0 and 65535",
		"hazelcast.partition.count=0":              "between 1 and",
		"hazelcast.partition.count=many":           `"many"`,
		"hazelcast.io.thread.count=-1":             "-1",
		"hazelcast.io.write.through=yes":           "true, false",
		"cobnut.idle.strategy=sleep":               "park, backoff, spin",
		"hazelcast.operation.thread.affinity=0,x":  "0,x",
		"hazelcast.operation.thread.affinity=1023": "1023",
		"cobnut.handshake.timeout.millis=0":        "less than",
		"cobnut.handshake.timeout.millis=1s":       `"1s"`,
		"cobnut.memory.max.bytes=1048575":          "between",
		"cobnut.memory.max.bytes=-1G":              "between",
		"cobnut.memory.max.bytes=1.5G":             "not a size",
		"cobnut.memory.max.bytes=G":                "not a size",
		"cobnut.memory.max.bytes=8MG":              "not a size",
		"cobnut.memory.max.bytes=16777217T":        "not a size", // wraps around to 1T
	} {
		cfg := config.Default()
		name, value, _ := strings.Cut(property, "=")
		err := cfg.Set(name, value)
		require.ErrorContains(t, err, name, property)
		require.ErrorContains(t, err, mentions, property)
		require.Equal(t, config.Default(), cfg, property)
	}
}

func TestUnknownProperty(t *testing.T) {
	for _, want := range []config.UnknownPropertyError{
		{Name: "hazelcast.partiton.count", Nearest: "hazelcast.partition.count", Misspelt: true},
		{Name: "Hazelcast.IO.Thread.Count", Nearest: "hazelcast.io.thread.count", Misspelt: true},
		{Name: "cobnut.idle", Nearest: "cobnut.idle.strategy", Misspelt: true},
		{Name: "hazelcast.partition.migration.interval", Misspelt: false},
	} {
		cfg := config.Default()
		var got *config.UnknownPropertyError
		require.ErrorAs(t, cfg.Set(want.Name, "1"), &got)
		require.Equal(t, want.Misspelt, got.Misspelt, want.Name)
		require.ErrorContains(t, got, want.Name)
		require.ErrorContains(t, got, "nearest known name is "+want.Nearest)
		require.Equal(t, config.Default(), cfg)
	}
}

func TestValidateReportsEveryBadField(t *testing.T) {
	require.Error(t, new(config.Config).Validate())

	cfg := config.Default()
	cfg.Network.Port, cfg.Threads.Idle, cfg.Limits.MemoryBytes = -1, 9, 1
	cfg.IO.InputAffinity = affinity.List{affinity.NewSet(1023)}
	err := cfg.Validate()
	for _, name := range []string{"hz.network.port.port", "cobnut.idle.strategy", "cobnut.memory.max.bytes", "hazelcast.io.input.thread.affinity"} {
		require.ErrorContains(t, err, name)
	}
}

func ExampleConfig_Set() {
	cfg := config.Default()
	fmt.Println(cfg.Set("cobnut.memory.max.bytes", "2G"), cfg.Limits.MemoryBytes)
	fmt.Println(cfg.Set("hazelcast.partiton.count", "1999"))
	// Output:
	// <nil> 2147483648
	// unknown property "hazelcast.partiton.count"; the nearest known name is hazelcast.partition.count
}
