// The Go driver runs commands through the official Go client.
// Package command defines the protocol.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"sync/atomic"
	"time"

	"github.com/hazelcast/hazelcast-go-client"
	"github.com/hazelcast/hazelcast-go-client/hzerrors"
	"github.com/hazelcast/hazelcast-go-client/logger"
	"github.com/hazelcast/hazelcast-go-client/nearcache"
	"github.com/hazelcast/hazelcast-go-client/types"

	"github.com/cobnut-grid/cobnut/test/internal/command"
)

type client struct {
	*hazelcast.Client
	disconnects atomic.Int32
	events      events
	removers    map[string]func() error // by log
}

type clients map[int]*client

func main() {
	all := clients{}
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var c command.Command
		if err := in.Decode(&c); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		if err := out.Encode(reply(all.run(context.Background(), c))); err != nil {
			log.Fatal(err)
		}
	}
}

func (all clients) run(ctx context.Context, c command.Command) (object, error) {
	if c.Op == "connect" {
		connected, err := connect(ctx, c.Options)
		if err == nil {
			all[c.Client] = connected
		}
		return nil, err
	}
	target, ok := all[c.Client]
	if !ok {
		return nil, fmt.Errorf("no client %d", c.Client)
	}
	if c.Op == "shutdown" {
		delete(all, c.Client)
		return nil, target.Shutdown(ctx)
	}
	args := make([]object, len(c.Args))
	for i, arg := range c.Args {
		var err error
		args[i], err = decode(arg)
		if err != nil {
			return nil, err
		}
	}
	if c.Background {
		go target.runAndLog(ctx, c.Op, c.Name, args)
		return nil, nil
	}
	return target.run(ctx, c.Op, c.Name, args)
}

func connect(ctx context.Context, o *command.Options) (*client, error) {
	millis := func(n int) types.Duration { return types.Duration(time.Duration(n) * time.Millisecond) }
	c := &client{removers: map[string]func() error{}}
	var config hazelcast.Config
	config.Logger.Level = logger.WarnLevel
	config.Cluster.Name = o.ClusterName
	config.Cluster.Network.SetAddresses(o.Addresses...)
	config.Cluster.Unisocket = o.SingleConnection
	config.Cluster.ConnectionStrategy.Timeout = millis(o.ConnectTimeoutMillis)
	config.Cluster.HeartbeatInterval = millis(o.HeartbeatIntervalMillis)
	config.Cluster.HeartbeatTimeout = millis(o.HeartbeatTimeoutMillis)
	if o.Compact {
		config.Serialization.Compact.SetSerializers(personSerializer{})
	}
	if o.NearCache != "" {
		config.AddNearCache(nearcache.Config{Name: o.NearCache})
	}
	config.AddLifecycleListener(func(event hazelcast.LifecycleStateChanged) {
		if event.State == hazelcast.LifecycleStateDisconnected {
			c.disconnects.Add(1)
		}
	})
	var err error
	c.Client, err = hazelcast.StartNewClientWithConfig(ctx, config)
	return c, err
}

func reply(result object, err error) command.Reply {
	var value command.Value
	if err == nil {
		value, err = encode(result)
	}
	if err != nil {
		return command.Reply{Error: &command.Error{Kind: kind(err), Message: err.Error()}}
	}
	return command.Reply{Value: value}
}

func kind(err error) string {
	switch {
	case errors.Is(err, hzerrors.ErrUnsupportedOperation):
		return "UnsupportedOperation"
	case errors.Is(err, hzerrors.ErrIllegalState):
		return "IllegalState"
	case errors.Is(err, hzerrors.ErrIllegalMonitorState):
		return "IllegalMonitorState"
	case errors.Is(err, hzerrors.ErrDistributedObjectDestroyed):
		return "DistributedObjectDestroyed"
	case errors.Is(err, hzerrors.ErrHazelcastSerialization):
		return "HazelcastSerialization"
	}
	return "Other"
}
