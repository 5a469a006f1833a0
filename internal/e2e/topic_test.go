package e2e

import (
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func listenToTopic(t *testing.T, m wiretest.Member, name string) <-chan cobnut.Message[int] {
	t.Helper()
	listener, messages := collect[cobnut.Message[int]]()
	_, err := cobnut.TopicOf[int](m, name).Listen(t.Context(), listener)
	require.NoError(t, err)
	return messages
}

func TestAllListenersGetATopicsMessagesInOneOrder(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		const pairs = 100
		var heard []<-chan cobnut.Message[int]
		for _, m := range c.Members {
			heard = append(heard, listenToTopic(t, m, "t"))
		}
		client := register(t, youngest(c), &protocol.TopicAddMessageListenerRequest{Name: []byte("t")})
		var publishing sync.WaitGroup
		defer publishing.Wait()
		for i, m := range c.Members {
			publishing.Go(func() {
				for n := i * 1000; n < i*1000+2*pairs; n += 2 {
					assert.NoError(t, cobnut.TopicOf[int](m, "t").Publish(t.Context(), n, n+1))
				}
			})
		}
		next, previous := map[int]int{}, 0
		for range 2 * pairs * len(c.Members) {
			var e protocol.TopicEvent
			require.NoError(t, e.Decode(client.AwaitEvent()))
			n, err := serial.CodecFor[int]().Decode(e.Item)
			require.NoError(t, err)
			require.Equal(t, next[n/1000], n%1000, "one publisher's order")
			require.True(t, n%2 == 0 || previous == n-1, "%d came between two messages of one call", previous)
			next[n/1000], previous = n%1000+1, n
			for _, messages := range heard {
				require.Equal(t, cobnut.Message[int]{Value: n, Published: time.UnixMilli(e.PublishTime)}, receive(t, messages))
			}
		}
	})
}

func TestTopicsOnTheWire(t *testing.T) {
	eachClusterSize(t, nil, func(t *testing.T, c *wiretest.Cluster) {
		name, owner := []byte("t"), locate(t, c.Members[0], "t")
		var atOwner *wiretest.Client
		for _, m := range c.Members {
			if client := register(t, m, &protocol.TopicAddMessageListenerRequest{Name: name, LocalOnly: true}); m.Self() == owner.Owner {
				atOwner = client
			}
		}
		messages, publisher := listenToTopic(t, c.Members[0], "t"), wiretest.Connect(t, youngest(c).Addr())
		require.NoError(t, numbers(c.Members[0], "t").Set(t.Context(), 9, 9), "a map of the same name is another thing")
		require.NoError(t, cobnut.TopicOf[int](c.Members[0], "t").Publish(t.Context()), "no messages")
		for _, r := range []wiretest.Request{
			&protocol.TopicPublishRequest{Name: name, Message: wiretest.Data(0)},
			&protocol.TopicPublishAllRequest{Name: name},
			&protocol.TopicPublishAllRequest{Name: name, Messages: []serial.Data{wiretest.Data(1), wiretest.Data(2)}},
		} {
			require.NoError(t, protocol.DecodeEmptyResponse(publisher.Call(r, int32(owner.ID))))
		}
		for n := range 3 {
			var e protocol.TopicEvent
			m := atOwner.AwaitEvent()
			require.NoError(t, e.Decode(m))
			require.Equal(t, wiretest.Data(n), e.Item)
			require.EqualValues(t, owner.ID, m.PartitionID())
			require.Equal(t, owner.Owner.UUID, e.UUID.String())
			require.WithinDuration(t, time.Now(), time.UnixMilli(e.PublishTime), time.Minute)
			require.Equal(t, n, receive(t, messages).Value)
		}
	})
}

func TestATopicOutlivesItsOwners(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
	watcher := c.Add(wiretest.Lite)
	messages := listenToTopic(t, watcher, "t")
	for n, end := range []func(...wiretest.Member){c.Stop, c.Crash} {
		owner := locate(t, watcher, "t").Owner
		for _, m := range c.Members {
			if m.Self() == owner {
				end(m)
			}
		}
		c.AwaitSafe()
		require.NoError(t, cobnut.TopicOf[int](c.Members[0], "t").Publish(t.Context(), n))
		require.Equal(t, n, receive(t, messages).Value)
	}
}

func TestPublishWaitsForAListenerThatIsBehind(t *testing.T) {
	inParallel(t)
	member := wiretest.Start(t, wiretest.FewPartitions, func(cfg *config.Config) {
		cfg.Events.Threads, cfg.Events.QueueCapacity, cfg.Events.QueueTimeout = 1, 2, wiretest.Timeout
	})
	topic, taken := cobnut.TopicOf[int](member, "t"), make(chan int)
	_, err := topic.Listen(t.Context(), func(m cobnut.Message[int]) { taken <- m.Value })
	require.NoError(t, err)
	var publishing sync.WaitGroup
	defer publishing.Wait()
	publishing.Go(func() {
		for n := range 50 {
			assert.NoError(t, topic.Publish(t.Context(), n))
		}
	})
	for n := range 50 {
		require.Equal(t, n, receive(t, taken))
	}
}

func TestATopicTakesACodec(t *testing.T) {
	m := wiretest.Start(t)
	listener, messages := collect[cobnut.Message[[]byte]]()
	_, err := cobnut.TopicOf[[]byte](m, "t").Listen(t.Context(), listener)
	require.NoError(t, err)
	digits := cobnut.Codec[int]{Append: func(dst []byte, n int) ([]byte, error) { return strconv.AppendInt(dst, int64(n), 10), nil }}
	require.NoError(t, cobnut.TopicOf[int](m, "t").WithCodec(digits).Publish(t.Context(), 42))
	require.Equal(t, "42", string((<-messages).Value))
}
