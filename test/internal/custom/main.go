// Custom is a member with Go processors and tasks that other languages' clients
// can call. It takes those flags of cmd/member that the tests use.
package main

import (
	"context"
	"log"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/heaptrim"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	cfg := config.Default()
	cfg.Network.JoinTakenPorts = false
	pflag.StringVar(&cfg.Network.Bind, "bind", "127.0.0.1", "the address to listen on")
	pflag.IntVar(&cfg.Network.Port, "port", 0, "the port to listen on")
	pflag.StringSliceVar(&cfg.Network.Join, "join", nil, "where other members are")
	properties := pflag.StringArrayP("property", "D", nil, "name=value")
	pflag.Parse()
	for _, property := range *properties {
		name, value, _ := strings.Cut(property, "=")
		if err := cfg.Set(name, value); err != nil {
			return err
		}
	}

	signalled, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGINT)
	defer stop()
	member, err := cobnut.Start(signalled, cfg, handlers()...)
	if err != nil {
		return err
	}
	heaptrim.Run(signalled)
	return member.Shutdown(context.Background())
}
