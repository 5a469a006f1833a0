package config

import (
	"log/slog"
	"maps"
	"math"
	"slices"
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

// NearCacheConfig returns the settings of that map's near cache, which may not be enabled.
func (c *Client) NearCacheConfig(mapName string) (NearCache, error) {
	return match(c.NearCaches, mapName, disabledNearCache())
}
