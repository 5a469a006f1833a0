package netio_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/netip"

	"github.com/cobnut-grid/cobnut/netio"
)

// shouter answers each line in upper case.
type shouter struct{}

func (shouter) OnData(c *netio.Conn, in []byte) (consumed int) {
	const maxLineBytes = 4096
	defer c.Flush() // one write for all the lines of this read
	for !c.Spent() {
		line, _, whole := bytes.Cut(in[consumed:], []byte("\n"))
		if len(line) > maxLineBytes {
			c.Queue([]byte("line too long\n"))
			c.CloseAfterFlush(nil)
			break
		}
		if !whole {
			break // offered again when more arrives
		}
		c.Queue(bytes.ToUpper(line), []byte("\n"))
		consumed += len(line) + 1
	}
	return consumed
}

func (shouter) OnClose(*netio.Conn, error) {}

func Example() {
	engine, err := netio.Start(netio.Config{WriteThrough: true})
	if err != nil {
		log.Panic(err)
	}
	defer engine.Stop(context.Background())
	listener, err := engine.Listen(netip.MustParseAddrPort("127.0.0.1:0"),
		func(*netio.Conn) netio.Handler { return shouter{} })
	if err != nil {
		log.Panic(err)
	}

	client, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(listener.Addr()))
	if err != nil {
		log.Panic(err)
	}
	defer client.Close()
	fmt.Fprint(client, "hello\nworld\n")
	_ = client.CloseWrite()
	answer, _ := io.ReadAll(client)
	fmt.Printf("%s", answer)
	// Output:
	// HELLO
	// WORLD
}
