package cobnut_test

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

func ExampleMap_Listen() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	stock := cobnut.MapOf[string, int](member, "stock")
	events := make(chan cobnut.EntryEvent[string, int], 1)
	cancel, err := stock.Listen(ctx, cobnut.ListenOptions{Types: cobnut.EntryUpdated}, func(e cobnut.EntryEvent[string, int]) { events <- e })
	check(err)
	defer cancel()

	check(stock.Set(ctx, "hazelnut", 12))
	check(stock.Set(ctx, "hazelnut", 11))
	e := <-events
	fmt.Println(e.Type, e.Key, e.Old.Value, e.Value.Value)
	// Output: updated hazelnut 12 11
}

func ExampleTopic() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	news, heard := cobnut.TopicOf[string](member, "news"), make(chan string, 2)
	cancel, err := news.Listen(ctx, func(m cobnut.Message[string]) { heard <- m.Value })
	check(err)
	defer cancel()

	check(news.Publish(ctx, "ripe", "picked"))
	fmt.Println(<-heard, <-heard)
	// Output: ripe picked
}

func ExampleNewTask() {
	add := cobnut.NewProcessor("add", func(e *cobnut.MutableEntry[string, int], n int) (int, error) {
		count, _ := e.Value()
		e.Set(count + n)
		return count + n, nil
	})
	size := cobnut.NewTask("size", func(ctx context.Context, on *cobnut.Member, name string) (int, error) {
		return cobnut.MapOf[string, int](on, name).Size(ctx)
	})
	ctx, cfg := context.Background(), config.Default()
	cfg.Network.Port, cfg.Logger = 0, slog.New(slog.DiscardHandler)
	member, err := cobnut.Start(ctx, cfg, add, size)
	check(err)
	defer func() { check(member.Shutdown(ctx)) }()

	stock := cobnut.MapOf[string, int](member, "stock")
	fmt.Println(add.OnKey(ctx, stock, "hazelnut", 12))
	reports := cobnut.ExecutorOf(member, "reports")
	fmt.Println(size.Submit(ctx, reports, cobnut.ToKeyOwner("hazelnut"), "stock").Wait(ctx))
	// Output:
	// 12 <nil>
	// 1 <nil>
}
