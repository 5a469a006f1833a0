package config

import (
	"log/slog"
	"time"
)

// Admin describes the port for metrics and the status page.
type Admin struct {
	// Addr is a host, a host:port or AdminOff. Empty is loopback. With no port it
	// is the member's + 3000, and a member whose Addr is empty runs on without it
	// if that is taken.
	Addr string
	// Profiling serves Go's profiles under /debug/pprof/.
	Profiling bool
}

// AdminOff is the Addr that turns the admin port off.
const AdminOff = "off"

// Security says who may connect. Traffic is not encrypted.
type Security struct {
	// Users, if there are any, are the only clients let in, also at the admin port.
	Users map[string]User
	// MemberSecret, if it is set, must be the same on every member.
	MemberSecret string
}

// User is a client's account.
type User struct{ Password string }

func (u *User) properties() []property { return []property{{"password", secret(&u.Password, 1)}} }

// SlowOperations configures the detector of operations that hold a thread for long.
type SlowOperations struct {
	Enabled   bool
	Threshold time.Duration
	// Invocations are kept for Retention, and purged every PurgeInterval.
	Retention, PurgeInterval time.Duration
	// LogStacks puts stacks in the log. The status page has them either way.
	LogStacks bool
}

// HealthMonitor logs the member's load.
type HealthMonitor struct {
	Level    HealthLevel
	Interval time.Duration
	// These are the shares of the memory limit and of the cores from which HealthSilent speaks.
	MemoryPercent, CPUPercent int
}

// HealthLevel says when the health monitor speaks.
type HealthLevel uint8

// The levels: never, when something is past its threshold, and always.
const (
	HealthOff HealthLevel = iota
	HealthSilent
	HealthNoisy
)

// Log describes the log of the member command. An embedding program sets [Config.Logger] instead.
type Log struct {
	Format LogFormat
	Level  slog.Level
}

// LogFormat is one of slog's two.
type LogFormat uint8

// The formats.
const (
	LogText LogFormat = iota
	LogJSON
)

func (c *Config) operatorProperties() []property {
	slow, health := &c.SlowOperations, &c.HealthMonitor
	return []property{
		{"cobnut.admin.address", address(&c.Admin.Addr)},
		{"cobnut.admin.pprof.enabled", boolean(&c.Admin.Profiling)},
		{"cobnut.security.member.secret", secret(&c.Security.MemberSecret, 0)},
		{"cobnut.log.format", choice(&c.Log.Format, "text", "json")},
		{"cobnut.log.level", bind(&c.Log.Level, func(text string) (slog.Level, error) {
			i, err := indexOfName(text, []string{"debug", "info", "warn", "error"})
			return []slog.Level{slog.LevelDebug, slog.LevelInfo, slog.LevelWarn, slog.LevelError}[i], err
		}, func(slog.Level) error { return nil })},

		{"hazelcast.slow.operation.detector.enabled", boolean(&slow.Enabled)},
		{"hazelcast.slow.operation.detector.threshold.millis", duration(&slow.Threshold, time.Millisecond, time.Millisecond)},
		{"hazelcast.slow.operation.detector.log.retention.seconds", duration(&slow.Retention, time.Second, time.Millisecond)},
		{"hazelcast.slow.operation.detector.log.purge.interval.seconds", duration(&slow.PurgeInterval, time.Second, time.Millisecond)},
		{"hazelcast.slow.operation.detector.stacktrace.logging.enabled", boolean(&slow.LogStacks)},

		{"hazelcast.health.monitoring.level", choice(&health.Level, "OFF", "SILENT", "NOISY")},
		{"hazelcast.health.monitoring.delay.seconds", duration(&health.Interval, time.Second, time.Millisecond)},
		{"hazelcast.health.monitoring.threshold.memory.percentage", number(&health.MemoryPercent, 0, 100)},
		{"hazelcast.health.monitoring.threshold.cpu.percentage", number(&health.CPUPercent, 0, 100)},
	}
}
