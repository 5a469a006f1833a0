// Member runs a Cobnut member until it gets SIGTERM or SIGINT.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/heaptrim"
	"github.com/cobnut-grid/cobnut/internal/base/version"
	"github.com/cobnut-grid/cobnut/internal/member"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// runError is a failure of the member, as opposed to one in its command line or configuration.
type runError struct{ error }

func main() {
	abortOnCrash()
	err := newCommand().Execute()
	if err == nil {
		return
	}
	fmt.Fprintln(&timeoutWriter{out: os.Stderr}, "member:", err)
	if _, ok := errors.AsType[runError](err); ok {
		os.Exit(exitFailure)
	}
	os.Exit(exitUsage)
}

func newCommand() *cobra.Command {
	var opts options
	cmd := &cobra.Command{
		Use:   "member",
		Short: "Run a member of a Cobnut data grid",
		Long: "Run a member of a Cobnut data grid, which the official Hazelcast clients can use.\n" +
			"SIGTERM or SIGINT hands its partitions over and stops it; a second one stops it at once.",
		Example: "  member\n" +
			"  member -c /etc/cobnut/hazelcast.yaml\n" +
			"  member --join 10.0.0.7,10.0.0.8,10.0.0.9\n" +
			"  member --bind 10.0.0.7 -Dcobnut.memory.max.bytes=8G\n" +
			"  member -Dhazelcast.operation.thread.affinity=2-5 -Dcobnut.idle.strategy=spin",
		Version:       version.String(),
		Args:          cobra.NoArgs,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// Otherwise the first log line after its reader has gone ends the process.
			signal.Ignore(syscall.SIGPIPE)
			cfg, report, err := opts.load(cmd.Flags())
			cfg.Logger = newLogger(cmd.ErrOrStderr(), cfg.Log)
			for _, warning := range report.Warnings {
				cfg.Logger.Warn(warning)
			}
			if err != nil {
				return err
			}
			if len(report.Files) > 0 {
				cfg.Logger.Info("read the configuration", "files", strings.Join(report.Files, " "))
			}
			if err := run(cfg); err != nil {
				return runError{err}
			}
			return nil
		},
	}
	opts.register(cmd.Flags())
	cmd.AddCommand(newCheckCommand(), newTopologyCommand())
	return cmd
}

func run(cfg config.Config) error {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(member.Procs(&cfg))
	}
	signalled, restoreSignals := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGINT)
	defer restoreSignals()
	m, err := cobnut.Start(signalled, cfg)
	if errors.Is(err, context.Canceled) {
		return nil
	}
	if err != nil {
		return err
	}
	notifySystemd(cfg.Logger, "READY=1")
	go heaptrim.Run(signalled)
	<-signalled.Done()
	restoreSignals()
	notifySystemd(cfg.Logger, "STOPPING=1")
	cfg.Logger.Info("stopping", "cause", context.Cause(signalled))
	return m.Shutdown(context.Background())
}
