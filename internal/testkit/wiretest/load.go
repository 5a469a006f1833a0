package wiretest

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// LoadMap is the map that a [Load] uses.
const LoadMap = "load"

const keyDigits = 12

// Key returns the i-th 16-byte key. They are those of redis-benchmark -r.
func Key(i int) string { return fmt.Sprintf("key:%0*d", keyDigits, i) }

// Workload describes a [Load].
type Workload struct {
	Conns int
	// Depth is how many requests a connection sends before it reads their
	// responses, as with redis-benchmark -P.
	Depth      int
	Keys       int
	ValueBytes int
}

// Load sends gets and sets of string keys and byte-array values. It checks every
// response, and allocates nothing for a request.
type Load struct {
	Workload
	name    []byte
	value   serial.Data
	senders []*sender
}

// sender is one connection of a Load. Only one goroutine uses it at a time.
type sender struct {
	*Client
	key    serial.Data // its digits are overwritten for each request
	random *rand.Rand
	keys   []int32 // if not nil, the only ones that it picks at random
}

// NewLoad connects.
func NewLoad(tb testing.TB, addr string, w Workload) *Load {
	tb.Helper()
	l := &Load{Workload: w, name: []byte(LoadMap), value: Data(bytes.Repeat([]byte{'x'}, w.ValueBytes))}
	for i := range w.Conns {
		l.senders = append(l.senders, &sender{Client: Connect(tb, addr), key: Data(Key(0)), random: rand.New(rand.NewPCG(1, uint64(i)))})
	}
	return l
}

// NewSmartLoad shares the connections among the members of a settled cluster. As
// with a smart client, Set and Get send each key to its owner.
func NewSmartLoad(tb testing.TB, addrs []string, w Workload) *Load {
	tb.Helper()
	l := NewLoad(tb, addrs[0], Workload{ValueBytes: w.ValueBytes})
	l.Workload = w
	owned := map[string][]int32{}
	for i := range w.Conns {
		addr := addrs[i%len(addrs)]
		c := Connect(tb, addr)
		if owned[addr] == nil {
			owned[addr] = c.ownedKeys(w.Keys)
		}
		l.senders = append(l.senders, &sender{c, Data(Key(0)), rand.New(rand.NewPCG(1, uint64(i))), owned[addr]})
	}
	return l
}

// ownedKeys returns those of the first n keys that the client's member owned when it connected.
func (c *Client) ownedKeys(n int) (keys []int32) {
	owned := make([]bool, c.Welcome.PartitionCount)
	for _, owner := range c.Welcome.Partitions {
		for _, p := range owner.Partitions {
			owned[p] = owner.UUID == c.Welcome.MemberUUID
		}
	}
	for i := range n {
		if owned[c.PartitionOf(Data(Key(i)))] {
			keys = append(keys, int32(i))
		}
	}
	require.NotEmpty(c.tb, keys, "the member owns no key")
	return keys
}

// Fill sets every key once.
func (l *Load) Fill() error {
	return l.run(l.Keys, protocol.MapSet, func(_ *sender, i int) int { return i })
}

// Set sets n keys, chosen at random.
func (l *Load) Set(n int) error { return l.run(n, protocol.MapSet, l.randomKey) }

// Get gets n keys, chosen at random. A key without its value is an error.
func (l *Load) Get(n int) error { return l.run(n, protocol.MapGet, l.randomKey) }

func (l *Load) randomKey(s *sender, _ int) int {
	if s.keys != nil {
		return int(s.keys[s.random.IntN(len(s.keys))])
	}
	return s.random.IntN(l.Keys)
}

// run shares n requests among the connections. pick chooses the key of each.
func (l *Load) run(n int, op protocol.Type, pick func(s *sender, request int) int) error {
	errs := make([]error, len(l.senders))
	var running sync.WaitGroup
	for i, s := range l.senders {
		running.Go(func() {
			next, end := n*i/len(l.senders), n*(i+1)/len(l.senders)
			for next < end && errs[i] == nil {
				batch := min(l.Depth, end-next)
				for range batch {
					l.queue(s, op, pick(s, next))
					next++
				}
				errs[i] = l.exchange(s, op, batch)
			}
		})
	}
	running.Wait()
	return errors.Join(errs...)
}

func (l *Load) queue(s *sender, op protocol.Type, key int) {
	for i := range keyDigits {
		s.key[len(s.key)-1-i] = '0' + byte(key%10)
		key /= 10
	}
	s.lastID++
	if op == protocol.MapGet {
		r := protocol.MapGetRequest{Name: l.name, Key: s.key}
		s.out = r.Append(s.out, s.lastID, s.PartitionOf(s.key))
	} else {
		r := protocol.MapSetRequest{Name: l.name, Key: s.key, Value: l.value, TTL: -1}
		s.out = r.Append(s.out, s.lastID, s.PartitionOf(s.key))
	}
}

func (l *Load) exchange(s *sender, op protocol.Type, responses int) error {
	if err := s.Conn.SetDeadline(time.Now().Add(Timeout)); err != nil {
		return err
	}
	if _, err := s.Conn.Write(s.out); err != nil {
		return err
	}
	s.out = s.out[:0]
	for range responses {
		m, err := s.in.next()
		if err == nil {
			err = l.check(op, m)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *Load) check(op protocol.Type, response protocol.Message) error {
	if op != protocol.MapGet {
		return protocol.DecodeEmptyResponse(response)
	}
	value, err := protocol.DecodeDataResponse(response)
	if err == nil && !bytes.Equal(value, l.value) {
		return fmt.Errorf("a get returned %d bytes that are not the value that was set", len(value))
	}
	return err
}

// Keys returns a load's first n keys.
func Keys(n int) []string {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = Key(i)
	}
	return keys
}
