package config

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/opthread"
)

// Client holds every setting of a client. Start from [DefaultClient].
type Client struct {
	// ClusterName must be that of the members.
	ClusterName string
	// Username and Password must be those of one of the members' users, or both
	// empty if they have none. They are sent unencrypted.
	Username, Password string

	Network ClientNetwork
	Calls   ClientCalls
	Threads ClientThreads
	// IO is as on a member, except that a Threads of 0 means 1, or 3 for smart
	// routing on more than 8 cores.
	IO     IO
	Events Events
	Limits ClientLimits

	// NearCaches configures near caches by the name of the map or a pattern, as
	// [Config.MapConfig] matches them.
	NearCaches      map[string]NearCache
	NearCacheUpkeep NearCacheUpkeep

	// Logger receives the client's log. Nil means slog.Default.
	Logger *slog.Logger
}

// ClientNetwork says where a client looks for members, and how it keeps in touch.
type ClientNetwork struct {
	// Addresses lists where members may be, each as host:port or as a host, which
	// is tried on three ports from 5701.
	Addresses []string
	// SmartRouting connects to every member, and sends each call to its key's
	// owner. Without it there is one connection.
	SmartRouting bool
	// ConnectTimeout bounds one attempt at one address.
	ConnectTimeout time.Duration
	// ClusterConnectTimeout bounds cobnut.Connect, unless it is negative. A client
	// that has once connected never stops trying.
	ClusterConnectTimeout time.Duration
	// The pause between attempts grows from InitialBackoff, by BackoffMultiplier, to MaxBackoff.
	InitialBackoff, MaxBackoff time.Duration
	BackoffMultiplier          float64
	// HeartbeatInterval is how often a member is pinged, and HeartbeatTimeout the
	// silence after which its connection is closed.
	HeartbeatInterval, HeartbeatTimeout time.Duration
}

// ClientCalls says how many calls may be in flight, and when one is tried again.
type ClientCalls struct {
	// Timeout bounds the retrying of a call, not the wait for its answer.
	Timeout time.Duration
	// RetryPause is the longest pause between tries.
	RetryPause time.Duration
	// Redo repeats a write that was lost with its connection, so it may be applied twice.
	Redo bool
	// MaxConcurrent caps the calls in flight. One more waits BackoffTimeout for
	// room, and then fails. Zero or less is at once.
	MaxConcurrent  int
	BackoffTimeout time.Duration
}

// ClientThreads sizes and places the threads that finish calls.
type ClientThreads struct {
	// Response threads take finished calls over from the read loops. 0 means none,
	// which is fastest. ResponseAffinity's length overrides it.
	Response         int
	ResponseAffinity affinity.List
	// Idle is what a pinned network loop does without work. The others park.
	Idle opthread.IdleStrategy
}

// ClientLimits bounds what a client sends and holds.
type ClientLimits struct {
	// KeyBytes and ValueBytes bound a key and a value, as serialized.
	KeyBytes, ValueBytes int64
	// MessageBytes bounds a response.
	MessageBytes int64
	// CallBytes bounds the asynchronous calls in flight: past it, a new one waits.
	// As much again bounds the tasks, and the calls that go on though their contexts
	// have ended: past it, a new one fails.
	CallBytes int64
}

// DefaultClient returns the settings of a client of a default member on this host.
func DefaultClient() Client {
	member := Default()
	return Client{
		ClusterName: member.ClusterName,
		Network: ClientNetwork{
			Addresses:             []string{"127.0.0.1"},
			SmartRouting:          true,
			ConnectTimeout:        5 * time.Second,
			ClusterConnectTimeout: 2 * time.Minute,
			InitialBackoff:        50 * time.Millisecond,
			MaxBackoff:            2 * time.Second,
			BackoffMultiplier:     2,
			HeartbeatInterval:     5 * time.Second,
			HeartbeatTimeout:      time.Minute,
		},
		Calls:  ClientCalls{Timeout: 2 * time.Minute, RetryPause: time.Second, MaxConcurrent: math.MaxInt32},
		IO:     member.IO,
		Events: member.Events,

		NearCacheUpkeep: member.NearCacheUpkeep,
		Limits: ClientLimits{
			KeyBytes:     member.Limits.KeyBytes,
			ValueBytes:   member.Limits.ValueBytes,
			MessageBytes: member.Limits.MessageBytes,
			CallBytes:    32 << 20,
		},
	}
}

// Clone returns a copy of c that shares only the logger with it.
func (c *Client) Clone() Client {
	clone := *c
	clone.Network.Addresses, clone.NearCaches = slices.Clone(c.Network.Addresses), maps.Clone(c.NearCaches)
	for _, list := range []*affinity.List{&clone.Threads.ResponseAffinity, &clone.IO.InputAffinity, &clone.IO.OutputAffinity} {
		*list = slices.Clone(*list)
	}
	return clone
}

func (c *Client) properties() []property {
	const retry, login = "hz-client.connection-strategy.connection-retry.", "hz-client.security.username-password."
	n := &c.Network
	return []property{
		{"hz-client.cluster-name", text(&c.ClusterName, 1, 255)},
		{login + "username", text(&c.Username, 0, 1024)},
		{login + "password", secret(&c.Password, 0)},

		{"hz-client.network.cluster-members", addresses(&n.Addresses)},
		{"hz-client.network.smart-routing", boolean(&n.SmartRouting)},
		{"hz-client.network.connection-timeout", duration(&n.ConnectTimeout, time.Millisecond, time.Millisecond)},
		{retry + "cluster-connect-timeout-millis", duration(&n.ClusterConnectTimeout, time.Millisecond, math.MinInt64)},
		{retry + "initial-backoff-millis", duration(&n.InitialBackoff, time.Millisecond, time.Millisecond)},
		{retry + "max-backoff-millis", duration(&n.MaxBackoff, time.Millisecond, time.Millisecond)},
		{retry + "multiplier", factor(&n.BackoffMultiplier)},
		{"hazelcast.client.heartbeat.interval", duration(&n.HeartbeatInterval, time.Millisecond, time.Millisecond)},
		{"hazelcast.client.heartbeat.timeout", duration(&n.HeartbeatTimeout, time.Millisecond, time.Millisecond)},

		{"hz-client.network.redo-operation", boolean(&c.Calls.Redo)},
		{"hazelcast.client.invocation.timeout.seconds", duration(&c.Calls.Timeout, time.Second, time.Millisecond)},
		{"hazelcast.client.invocation.retry.pause.millis", duration(&c.Calls.RetryPause, time.Millisecond, time.Millisecond)},
		{"hazelcast.client.max.concurrent.invocations", number(&c.Calls.MaxConcurrent, 1, math.MaxInt32)},
		{"hazelcast.client.invocation.backoff.timeout.millis", duration(&c.Calls.BackoffTimeout, time.Millisecond, math.MinInt64)},

		{"hazelcast.client.response.thread.count", number(&c.Threads.Response, 0, maxThreads)},
		{"hazelcast.client.response.thread.affinity", cpus(&c.Threads.ResponseAffinity)},
		{"cobnut.idle.strategy", choice(&c.Threads.Idle, "park", "backoff", "spin")},

		// Hazelcast's clients write -1 for a count that is left to them.
		{"cobnut.client.io.thread.count", number(&c.IO.Threads, 0, maxThreads)},
		{"hazelcast.client.io.input.thread.count", number(&c.IO.InputThreads, -1, maxThreads)},
		{"hazelcast.client.io.output.thread.count", number(&c.IO.OutputThreads, -1, maxThreads)},
		{"hazelcast.client.io.input.thread.affinity", cpus(&c.IO.InputAffinity)},
		{"hazelcast.client.io.output.thread.affinity", cpus(&c.IO.OutputAffinity)},
		{"hazelcast.client.io.write.through", boolean(&c.IO.WriteThrough)},
		{"hazelcast.client.io.balancer.interval.seconds", duration(&c.IO.BalancerInterval, time.Second, math.MinInt64)},

		{"hazelcast.client.event.thread.count", number(&c.Events.Threads, 1, maxThreads)},
		{"hazelcast.client.event.queue.capacity", number(&c.Events.QueueCapacity, 1, math.MaxInt32)},
		{"cobnut.event.queue.max.bytes", size(&c.Events.QueueBytes, 4<<10, maxMemory)},
		{"hazelcast.event.queue.timeout.millis", duration(&c.Events.QueueTimeout, time.Millisecond, 0)},

		{"cobnut.key.max.bytes", size(&c.Limits.KeyBytes, 8, 1<<20)},
		{"cobnut.value.max.bytes", size(&c.Limits.ValueBytes, 8, maxMessage)},
		{"cobnut.message.max.bytes", size(&c.Limits.MessageBytes, 4<<10, maxMessage)},
		{"cobnut.client.calls.max.bytes", size(&c.Limits.CallBytes, 4<<10, maxMemory)},
	}
}

func (c *Client) fixedProperties() []property {
	return slices.Concat(c.properties(), c.NearCacheUpkeep.properties())
}

// allProperties adds those of the near caches; see [section].
func (c *Client) allProperties(wanted string) []property {
	return slices.Concat(c.fixedProperties(), clientNearCaches(&c.NearCaches).properties(wanted))
}

// NearCacheConfig returns the settings of that map's near cache, which may not be enabled.
func (c *Client) NearCacheConfig(mapName string) (NearCache, error) {
	return match(c.NearCaches, mapName, disabledNearCache())
}

// Set is [Config.Set] for a client.
func (c *Client) Set(name, value string) error {
	properties := c.allProperties(name)
	i := slices.IndexFunc(properties, func(p property) bool { return p.name == name })
	if i < 0 {
		return unknownProperty(name, properties)
	}
	if err := properties[i].field.set(strings.TrimSpace(value)); err != nil {
		return fmt.Errorf("property %s: %w", name, err)
	}
	return nil
}

// Validate reports every setting that is out of range, by its property name.
func (c *Client) Validate() error {
	errs := checkRanges(c.fixedProperties(), []section{clientNearCaches(&c.NearCaches)})
	return errors.Join(append(errs, c.Network.check(), c.NearCacheUpkeep.check(), checkClientNearCaches(c.NearCaches))...)
}

func (n *ClientNetwork) check() error {
	switch {
	case len(n.Addresses) == 0:
		return errors.New("property hz-client.network.cluster-members: there is no address")
	case n.HeartbeatTimeout <= n.HeartbeatInterval:
		return fmt.Errorf("property hazelcast.client.heartbeat.timeout: %v is not longer than the interval of %v", n.HeartbeatTimeout, n.HeartbeatInterval)
	}
	return nil
}

// factor binds what a pause is multiplied by.
func factor(target *float64) field {
	return bind(target, func(text string) (float64, error) {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not a number", text)
		}
		return f, nil
	}, func(f float64) error {
		if f >= 1 && f <= 1000 {
			return nil
		}
		return fmt.Errorf("%v is not between 1 and 1000", f)
	})
}
