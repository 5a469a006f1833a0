package driver

import (
	"cmp"
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

// Client is one connected official client.
type Client struct {
	t      testing.TB
	driver *Driver
	id     int
}

// Connect opens a client that lasts until t ends, and requires that to succeed.
// Only options.Addresses must be set.
func (d *Driver) Connect(t testing.TB, options command.Options) *Client {
	t.Helper()
	c, err := d.TryConnect(t, options)
	require.NoError(t, err, "connecting the %s client", d.Language)
	return c
}

// TryConnect is Connect for a client that may be refused.
func (d *Driver) TryConnect(t testing.TB, options command.Options) (*Client, error) {
	t.Helper()
	require.NotEmpty(t, options.Addresses, "a client with no address would go looking for one")
	options.ClusterName = cmp.Or(options.ClusterName, server.ClusterName)
	options.ConnectTimeoutMillis = cmp.Or(options.ConnectTimeoutMillis, 50_000)
	options.HeartbeatIntervalMillis = cmp.Or(options.HeartbeatIntervalMillis, 5_000)
	options.HeartbeatTimeoutMillis = cmp.Or(options.HeartbeatTimeoutMillis, 60_000)

	c := &Client{t: t, driver: d, id: d.newClientID()}
	if _, err := d.run(command.Command{Op: "connect", Client: c.id, Options: &options}); err != nil {
		return nil, err
	}
	t.Cleanup(func() {
		_, err := c.Object("").Try("shutdown")
		assert.NoError(t, err, "shutting down the %s client", d.Language)
	})
	return c, nil
}

// In returns the same client, reporting to the subtest t.
func (c *Client) In(t testing.TB) *Client { return &Client{t: t, driver: c.driver, id: c.id} }

// Disconnects returns how often the client has lost the cluster.
func (c *Client) Disconnects() int {
	c.t.Helper()
	return c.Object("").Count("disconnects")
}

// Object is a name in a cluster, as one client sees it. The operation decides
// whether it names a map, a queue or something else.
type Object struct {
	client *Client
	name   string
}

// Object returns a handle, and sends nothing.
func (c *Client) Object(name string) Object { return Object{client: c, name: name} }

// Try runs one of the operations that package command lists. What the client
// threw is returned as a *command.Error.
func (o Object) Try(op string, args ...command.Value) (command.Value, error) {
	return o.client.driver.run(command.Command{Op: op, Client: o.client.id, Name: o.name, Args: args})
}

// Do runs an operation that must succeed.
func (o Object) Do(op string, args ...command.Value) command.Value {
	o.client.t.Helper()
	result, err := o.Try(op, args...)
	if err != nil {
		o.client.t.Fatalf("%s: %v", o.describe(op, args), err)
	}
	return result
}

// Begin runs an operation in the background; see command.Command.Background.
func (o Object) Begin(op string, args ...command.Value) {
	o.client.t.Helper()
	_, err := o.client.driver.run(command.Command{Op: op, Client: o.client.id, Name: o.name, Args: args, Background: true})
	require.NoError(o.client.t, err, o.describe(op, args))
}

// Fails runs an operation that must throw, and returns what it threw.
func (o Object) Fails(op string, args ...command.Value) *command.Error {
	o.client.t.Helper()
	_, err := o.Try(op, args...)
	var thrown *command.Error
	require.ErrorAs(o.client.t, err, &thrown, o.describe(op, args))
	return thrown
}

// Expect runs an operation that must return want.
func (o Object) Expect(want command.Value, op string, args ...command.Value) {
	o.client.t.Helper()
	if got := o.Do(op, args...); !got.Equal(want) {
		o.client.t.Fatalf("%s\n got: %v\nwant: %v", o.describe(op, args), got, want)
	}
}

// Count runs an operation that returns a count, which is always an int32.
func (o Object) Count(op string, args ...command.Value) int {
	o.client.t.Helper()
	n, err := strconv.Atoi(o.Do(op, args...).Text)
	require.NoError(o.client.t, err, o.describe(op, args))
	return n
}

func (o Object) describe(op string, args []command.Value) string {
	return fmt.Sprintf("%s client, %s on %q with %v", o.client.driver.Language, op, o.name, command.List(args...))
}
