package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"strconv"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

// textTarget is the address of a lone server whose protocol needs no handshake.
type textTarget[S load.Session] string

func (t textTarget[S]) Connect(ctx context.Context, _ int) (*net.TCPConn, load.Session, error) {
	var session S
	socket, err := load.DialTCP(ctx, string(t))
	return socket, session, err
}

const crlf = "\r\n"

func appendSized(dst, content []byte) []byte {
	return append(append(append(strconv.AppendInt(dst, int64(len(content)), 10), crlf...), content...), crlf...)
}

// cutLine returns a length of 0 unless in has a whole line.
func cutLine(in []byte) (line []byte, length int) {
	length = bytes.IndexByte(in, '\n') + 1
	return in[:max(length-len(crlf), 0)], length
}

// cutValue takes the value that follows a line, and then trailer.
func cutValue(in []byte, start int, digits []byte, trailer string) (load.Reply, int, error) {
	size, err := strconv.Atoi(string(digits))
	if err != nil || size < 0 {
		return load.Reply{}, 0, fmt.Errorf("%q is not the size of a value", digits)
	}
	if len(in)-start-len(trailer) < size {
		return load.Reply{}, 0, nil
	}
	return load.Reply{Slot: load.InOrder, Value: in[start : start+size], Found: true}, start + size + len(trailer), nil
}

func refusal(line []byte) load.Reply {
	return load.Reply{Slot: load.InOrder, Err: fmt.Errorf("%q", line)}
}

type redisSession struct{}

func (redisSession) Serves([]byte) bool { return true }

func (redisSession) AppendGet(dst []byte, _ int, key []byte) []byte {
	return appendSized(append(dst, "*2\r\n$3\r\nGET\r\n$"...), key)
}

func (redisSession) AppendSet(dst []byte, _ int, key, value []byte) []byte {
	return appendSized(append(appendSized(append(dst, "*3\r\n$3\r\nSET\r\n$"...), key), '$'), value)
}

func (redisSession) Parse(in []byte) (load.Reply, int, error) {
	switch line, n := cutLine(in); {
	case n == 0, string(line) == "+OK", string(line) == "$-1":
		return load.Reply{Slot: load.InOrder}, n, nil
	case in[0] == '$':
		return cutValue(in, n, line[1:], crlf)
	default:
		return refusal(line), n, nil
	}
}

// memcachedSession asks for one key in each get, as for every other server.
type memcachedSession struct{}

func (memcachedSession) Serves([]byte) bool { return true }

func (memcachedSession) AppendGet(dst []byte, _ int, key []byte) []byte {
	return append(append(append(dst, "get "...), key...), crlf...)
}

func (memcachedSession) AppendSet(dst []byte, _ int, key, value []byte) []byte {
	return appendSized(append(append(append(dst, "set "...), key...), " 0 0 "...), value)
}

func (memcachedSession) Parse(in []byte) (load.Reply, int, error) {
	switch line, n := cutLine(in); {
	case n == 0, string(line) == "STORED", string(line) == "END":
		return load.Reply{Slot: load.InOrder}, n, nil
	case bytes.HasPrefix(line, []byte("VALUE ")):
		return cutValue(in, n, line[bytes.LastIndexByte(line, ' ')+1:], crlf+"END"+crlf)
	default:
		return refusal(line), n, nil
	}
}
