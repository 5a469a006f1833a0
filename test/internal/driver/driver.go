// Package driver lets a Go test call the official clients, each of which runs
// in a driver process (see test/drivers, and package command for the protocol).
//
// A Driver is safe for concurrent use, and runs one command at a time. A Client
// reports to the test that connected it, so use it on that test's goroutine.
package driver

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/proc"
)

// replyTimeout catches a server that stays silent: clients would wait for ever.
const replyTimeout = time.Minute

// Driver is a process that holds any number of one language's clients.
type Driver struct {
	Language Language

	mu            sync.Mutex
	stdin, stdout *os.File
	replies       *json.Decoder
	lastClient    int
	broken        error // once set, replies no longer line up with commands
}

// Start starts a driver that lasts until t ends.
func Start(t testing.TB, language Language) *Driver {
	t.Helper()
	childStdin, stdin := pipe(t)
	defer childStdin.Close()
	stdout, childStdout := pipe(t)
	defer childStdout.Close()

	cmd := language.command(t)
	cmd.Stdin, cmd.Stdout = childStdin, childStdout
	proc.Start(t, "the "+string(language)+" driver", cmd)
	return &Driver{Language: language, stdin: stdin, stdout: stdout, replies: json.NewDecoder(stdout)}
}

func pipe(t testing.TB) (r, w *os.File) {
	t.Helper()
	r, w, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() {
		r.Close()
		w.Close()
	})
	return r, w
}

func (d *Driver) newClientID() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.lastClient++
	return d.lastClient
}

// run returns a *command.Error if the client threw one. Any other error means
// that the driver died or hung, and is returned from then on.
func (d *Driver) run(c command.Command) (command.Value, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.broken != nil {
		return command.Value{}, d.broken
	}
	reply, err := d.exchange(c)
	if err != nil {
		d.broken = fmt.Errorf("the %s driver gave no reply to %s on %q: %w", d.Language, c.Op, c.Name, err)
		return command.Value{}, d.broken
	}
	if reply.Error != nil {
		return command.Value{}, reply.Error
	}
	return reply.Value, nil
}

func (d *Driver) exchange(c command.Command) (reply command.Reply, err error) {
	deadline := time.Now().Add(replyTimeout)
	if err := errors.Join(d.stdin.SetWriteDeadline(deadline), d.stdout.SetReadDeadline(deadline)); err != nil {
		return reply, err
	}
	if err := json.NewEncoder(d.stdin).Encode(c); err != nil {
		return reply, err
	}
	err = d.replies.Decode(&reply)
	return reply, err
}
