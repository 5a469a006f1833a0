package cobnut_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// startMember starts a quiet member on any free port.
func startMember(ctx context.Context) (_ *cobnut.Member, stop func()) {
	cfg := config.Default()
	cfg.Network.Port, cfg.Logger = 0, slog.New(slog.DiscardHandler)
	member, err := cobnut.Start(ctx, cfg)
	check(err)
	return member, func() { check(member.Shutdown(ctx)) }
}

func Example() {
	ctx := context.Background()
	cfg := config.Default()
	cfg.Network.Port = 0 // any free port; member.Addr tells clients which
	cfg.Logger = slog.New(slog.DiscardHandler)
	member, err := cobnut.Start(ctx, cfg)
	check(err)
	defer func() { check(member.Shutdown(ctx)) }()

	prices := cobnut.MapOf[string, float64](member, "prices")
	check(prices.Set(ctx, "hazelnut", 4.2))
	fmt.Println(prices.Get(ctx, "hazelnut"))
	fmt.Println(prices.Get(ctx, "walnut"))
	// Output:
	// 4.2 true <nil>
	// 0 false <nil>
}

func ExampleAppendGet() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	pages := cobnut.MapOf[int, []byte](member, "pages")
	check(pages.Set(ctx, 1, []byte("first")))
	check(pages.Set(ctx, 2, []byte("second")))

	var buf []byte // used again by each get
	for page := 1; page <= 2; page++ {
		var err error
		buf, _, err = cobnut.AppendGet(ctx, pages, buf[:0], page)
		check(err)
		fmt.Printf("%s\n", buf)
	}
	// Output:
	// first
	// second
}

func ExampleFuture() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	// Calls on one key run in the order that they were started.
	stock := cobnut.MapOf[string, int](member, "stock")
	set := stock.SetAsync(ctx, "hazelnut", 12)
	get := stock.GetAsync(ctx, "hazelnut")

	_, err := set.Wait(ctx)
	check(err)
	count, err := get.Wait(ctx)
	check(err)
	fmt.Println(count.Value, count.OK)
	// Output: 12 true
}

func ExampleMap_WithValueCodec() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	hosts := cobnut.MapOf[string, netip.Addr](member, "hosts").WithValueCodec(cobnut.Codec[netip.Addr]{
		Append: func(dst []byte, addr netip.Addr) ([]byte, error) { return addr.AppendBinary(dst) },
		Decode: func(data []byte) (addr netip.Addr, err error) {
			err = addr.UnmarshalBinary(data)
			return addr, err
		},
	})
	check(hosts.Set(ctx, "localhost", netip.IPv6Loopback()))
	fmt.Println(hosts.Get(ctx, "localhost"))
	// Output: ::1 true <nil>
}

func ExamplePartitionBy() {
	ctx := context.Background()
	member, stop := startMember(ctx)
	defer stop()

	// All the orders of one customer live in one partition.
	type orderID struct{ Customer, Number int }
	orders := cobnut.PartitionBy(cobnut.MapOf[orderID, string](member, "orders"), func(id orderID) int { return id.Customer })
	check(orders.Set(ctx, orderID{Customer: 7, Number: 1}, "hazelnuts"))
	fmt.Println(orders.Get(ctx, orderID{Customer: 7, Number: 1}))
	// Output: hazelnuts true <nil>
}
