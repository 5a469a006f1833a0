// Cobnut is the operator's tool: it shows a cluster, reads and writes its maps, and measures it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/internal/base/version"
)

// The exit statuses.
const (
	exitNo          = 1
	exitUsage       = 2
	exitUnreachable = 3
	exitFailed      = 4
	exitInterrupted = 130
)

// exitError is an error with its status. Any other is a fault in the command line.
type exitError struct {
	status int
	error
}

// asFailure gives err the status of a failed operation, and leaves nil as it is.
func asFailure(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitFailed, err}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	status := execute(ctx, newCommand())
	stop()
	os.Exit(status)
}

// interruptibly gives cmd a moment to stop once ctx ends, and then leaves it behind:
// no context ends a read of standard input, or a write to a full pipe.
func interruptibly(ctx context.Context, cmd *cobra.Command) error {
	const grace = time.Second
	ended := make(chan error, 1)
	go func() { ended <- cmd.ExecuteContext(ctx) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-ended:
		return err
	case <-time.After(grace):
		return ctx.Err()
	}
}

func execute(ctx context.Context, cmd *cobra.Command) (status int) {
	err := interruptibly(ctx, cmd)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		return exitInterrupted
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "cobnut:", printable(err.Error()))
	if exit, ok := errors.AsType[exitError](err); ok {
		return exit.status
	}
	return exitUsage
}

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cobnut",
		Short: "Look at, use and measure a Cobnut cluster",
		Long: `Look at, use and measure a Cobnut cluster. All but status and where also work on Hazelcast.

Exit status: 0 done; 1 the key has no value, or the cluster is not safe; 2 a fault in
the command line; 3 the cluster cannot be reached, or refuses; 4 the operation failed.`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	var t tool
	t.register(cmd)
	cmd.AddCommand(t.statusCommand(), t.whereCommand(), t.getCommand(), t.putCommand(), t.removeCommand(), t.sizeCommand(), t.watchCommand(), t.benchCommand())
	return cmd
}
