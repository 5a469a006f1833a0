package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

// passwordVariable keeps the password off the command line, which other users can see.
const passwordVariable = "COBNUT_PASSWORD"

// tool holds the flags that every command has, and reaches the cluster by them.
type tool struct {
	address, admin    string
	clusterName, user string
	timeout           time.Duration
	json              bool
	warnings          io.Writer // for the client's, if they are wanted
}

func (t *tool) register(cmd *cobra.Command) {
	flags := cmd.PersistentFlags()
	flags.StringVarP(&t.address, "address", "a", "127.0.0.1:5701", "a member's `host:port`")
	flags.StringVar(&t.admin, "admin", "", "its admin `host:port` (default the member's port + 3000)")
	flags.StringVar(&t.clusterName, "cluster-name", config.Default().ClusterName, "the cluster's `name`")
	flags.StringVarP(&t.user, "user", "u", "", "log in with this `name`, and the password in $"+passwordVariable)
	flags.DurationVar(&t.timeout, "timeout", 10*time.Second, "how long to wait for the cluster")
	flags.BoolVar(&t.json, "json", false, "print JSON")
	cmd.PersistentPreRunE = func(*cobra.Command, []string) error {
		if t.timeout < time.Millisecond {
			return fmt.Errorf("--timeout must be at least 1ms, and is %v", t.timeout)
		}
		return nil
	}
}

// hostPort gives text the port, plus offset, of a default member if it has none.
func hostPort(text string, defaultOffset, offset int) (string, error) {
	host, port, err := netaddr.Split(text)
	number := cmp.Or(int(port), config.Default().Network.Port+defaultOffset) + offset
	if err == nil && number > math.MaxUint16 {
		err = fmt.Errorf("a member at %s has no admin port by default; name it with --admin", text)
	}
	return net.JoinHostPort(host, strconv.Itoa(number)), err
}

func (t *tool) password() string {
	if t.user == "" {
		return ""
	}
	return os.Getenv(passwordVariable)
}

// withClient runs use over a connection to the cluster.
func (t *tool) withClient(ctx context.Context, use func(*cobnut.Client) error) error {
	addr, err := hostPort(t.address, 0, 0)
	if err != nil {
		return err
	}
	// The client would go on trying, and a person wants to know at once.
	probe, err := (&net.Dialer{Timeout: t.timeout}).DialContext(ctx, "tcp", addr)
	if err != nil {
		return exitError{exitUnreachable, err}
	}
	probe.Close()
	cfg := config.DefaultClient()
	cfg.ClusterName, cfg.Username, cfg.Password, cfg.Logger = t.clusterName, t.user, t.password(), slog.New(slog.DiscardHandler)
	cfg.Network.Addresses, cfg.Network.SmartRouting, cfg.Network.ClusterConnectTimeout = []string{addr}, false, t.timeout
	cfg.Calls.Timeout = t.timeout
	if t.warnings != nil {
		cfg.Logger = slog.New(slog.NewTextHandler(t.warnings, &slog.HandlerOptions{Level: slog.LevelWarn}))
	}
	client, err := cobnut.Connect(ctx, cfg)
	if err != nil {
		return exitError{exitUnreachable, err}
	}
	defer client.Shutdown(ctx) //nolint:errcheck // it fails only when interrupted
	return use(client)
}

// fetch asks the admin port.
func fetch[T status.Status | status.Location](ctx context.Context, t *tool, path string, query url.Values) (answer T, err error) {
	const adminOffset, mostBytes = 3000, 256 << 20
	addr, err := hostPort(t.address, 0, adminOffset)
	if t.admin != "" {
		addr, err = hostPort(t.admin, adminOffset, 0)
	}
	if err != nil {
		return answer, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, (&url.URL{Scheme: "http", Host: addr, Path: path, RawQuery: query.Encode()}).String(), nil)
	if err != nil {
		return answer, err
	}
	if t.user != "" {
		request.SetBasicAuth(t.user, t.password())
	}
	response, err := (&http.Client{Timeout: t.timeout, Transport: &http.Transport{DisableKeepAlives: true}}).Do(request)
	if err != nil {
		return answer, exitError{exitUnreachable, fmt.Errorf("%w (the admin port listens on its member's loopback unless it is told otherwise)", err)}
	}
	defer response.Body.Close()
	body := json.NewDecoder(io.LimitReader(response.Body, mostBytes))
	switch response.StatusCode {
	case http.StatusOK:
		if err := body.Decode(&answer); err != nil {
			return answer, exitError{exitUnreachable, fmt.Errorf("%s is not a Cobnut admin port: %w", addr, err)}
		}
		return answer, nil
	case http.StatusUnauthorized:
		return answer, exitError{exitUnreachable, fmt.Errorf("%s wants a user's credentials: pass --user, and set %s", addr, passwordVariable)}
	default:
		problem := status.Problem{Error: response.Status}
		_ = body.Decode(&problem) // the status will do
		return answer, exitError{exitFailed, fmt.Errorf("%s: %s", addr, problem.Error)}
	}
}
