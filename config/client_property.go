package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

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

// Set is [Config.Set] for a client.
func (c *Client) Set(name, value string) error {
	return setProperty(c.allProperties(name), name, value)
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
