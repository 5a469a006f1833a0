// The program in which the manual's snippets run. Whatever addresses they give,
// their members take a free port and their clients reach only the member here.
package main

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"time"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

var member *cobnut.Member

func main() {
	slog.SetLogLoggerLevel(slog.LevelError)
	time.AfterFunc(time.Minute, func() { panic("a snippet hangs") })
	ctx := context.Background()
	var err error
	member, err = start(ctx, config.Default())
	check(err)
	defer member.Shutdown(ctx)
	// The pages go here.
}

func start(ctx context.Context, cfg config.Config, handlers ...cobnut.Handler) (*cobnut.Member, error) {
	check(cfg.Validate())
	cfg.Network, cfg.Admin.Addr = config.Default().Network, config.AdminOff
	cfg.Network.Port = 0
	return cobnut.Start(ctx, cfg, handlers...)
}

func connect(ctx context.Context, cfg config.Client) (*cobnut.Client, error) {
	check(cfg.Validate())
	cfg.Network.Addresses = []string{member.Addr()}
	return cobnut.Connect(ctx, cfg)
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func use(...any) {}
