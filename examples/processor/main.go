// Processor is a member with an entry processor and a task of its own, which
// client.py calls through the official Python client.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os/signal"
	"syscall"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

// The ids of the class Restock in client.py.
const factoryID, restockClassID = 1, 1

// restock changes an item's count atomically, and returns the new one.
var restock = cobnut.NewProcessor("restock", func(e *cobnut.MutableEntry[string, int32], change int32) (int32, error) {
	count, _ := e.Value()
	if count+change < 0 {
		return 0, fmt.Errorf("only %d of %s left", count, e.Key())
	}
	e.Set(count + change)
	return count + change, nil
})

// total adds up the counts in a map. Unlike a processor, a task may call the grid.
var total = cobnut.NewTask("total", func(ctx context.Context, on *cobnut.Member, mapName string) (sum int64, _ error) {
	for e, err := range cobnut.MapOf[string, int32](on, mapName).Entries(ctx) {
		if err != nil {
			return 0, err
		}
		sum += int64(e.Value)
	}
	return sum, nil
})

func main() {
	cfg := config.Default()
	flag.IntVar(&cfg.Network.Port, "port", cfg.Network.Port, "the port to listen on, or 0 for any")
	flag.Parse()
	if err := run(cfg); err != nil {
		log.Fatal(err)
	}
}

func run(cfg config.Config) error {
	signalled, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	member, err := cobnut.Start(signalled, cfg,
		restock.Identified(factoryID, restockClassID, cobnut.IdentifiedReader.ReadInt32),
		total.Compact("Total", func(r cobnut.CompactReader) string { return r.ReadString("map_name") }),
	)
	if err != nil {
		return err
	}
	fmt.Println("listening on", member.Addr())
	<-signalled.Done()
	return member.Shutdown(context.Background())
}
