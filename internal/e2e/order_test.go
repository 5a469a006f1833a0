package e2e

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// In both tests put number i goes to key i%orderKeys, and so must return number
// i-orderKeys. There are enough puts to fill a partition thread's queue.
const orderKeys, orderPuts = 3, 10_000

func previousPut(i int) cobnut.Maybe[string] {
	if i < orderKeys {
		return cobnut.Maybe[string]{}
	}
	return cobnut.Maybe[string]{Value: strconv.Itoa(i - orderKeys), OK: true}
}

// contend keeps every partition's thread busy now and then, so that calls
// switch between running on their caller and being queued.
func contend(t *testing.T, m wiretest.Member) {
	other, done := cobnut.MapOf[int, int](m, "other"), make(chan struct{})
	go func() {
		defer close(done)
		for other.Clear(t.Context()) == nil { //nolint:revive // the condition is the work
		}
	}()
	t.Cleanup(func() { <-done })
}

func eachBudget(t *testing.T, f func(t *testing.T, m wiretest.Member)) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		for name, budget := range map[string]int64{"roomy": config.Default().Limits.ConnectionBytes, "tight": 16 << 10} {
			t.Run(name, func(t *testing.T) {
				m := wiretest.Start(t, mode, func(cfg *config.Config) { cfg.PartitionCount, cfg.Limits.ConnectionBytes = 2, budget })
				contend(t, m)
				f(t, m)
			})
		}
	})
}

func TestPipelinedCallsOnOneKeyKeepTheirOrder(t *testing.T) {
	eachBudget(t, func(t *testing.T, m wiretest.Member) {
		c := wiretest.Connect(t, m.Addr())
		var requests []byte
		var ids []int64
		for i := range orderPuts {
			key := data(strconv.Itoa(i % orderKeys))
			request, id := c.Encode(&protocol.MapPutRequest{Name: []byte("m"), Key: key, Value: data(strconv.Itoa(i))}, c.PartitionOf(key))
			requests, ids = append(requests, request...), append(ids, id)
		}
		written := make(chan error, 1)
		go func() {
			_, err := c.Conn.Write(requests)
			written <- err
		}()
		for i, id := range ids {
			old, ok, err := decodeString(c.Await(id))
			require.NoError(t, err)
			require.Equal(t, previousPut(i), cobnut.Maybe[string]{Value: old, OK: ok})
		}
		require.NoError(t, <-written)
	})
}

func TestAsyncCallsOnOneKeyKeepTheirOrder(t *testing.T) {
	eachBudget(t, func(t *testing.T, member wiretest.Member) {
		m := cobnut.MapOf[int, string](member, "m")
		var futures []*cobnut.Future[cobnut.Maybe[string]]
		for i := range orderPuts {
			futures = append(futures, m.PutAsync(t.Context(), i%orderKeys, strconv.Itoa(i)))
		}
		// A blocking call takes its turn too.
		requireValue(t, m, (orderPuts-1)%orderKeys, strconv.Itoa(orderPuts-1))
		for i, f := range futures {
			require.Equal(t, previousPut(i), await(t, f))
		}
	})
}
