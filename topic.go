package cobnut

import (
	"context"
	"time"

	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

// Topic passes messages to whoever is listening when they are published. All
// listeners get them in the same order. Nothing is stored, and delivery is best
// effort, as for [Map.Listen]. Messages are serialized as a [Map]'s values are.
type Topic[M any] struct {
	// carrier has no entries. Its messages are events of one partition.
	carrier *Map[M, M]
}

// TopicOf opens the topic of that name.
func TopicOf[M any](g Grid, name string) *Topic[M] {
	return &Topic[M]{openMap[M, M](g, grid.Object{Service: grid.TopicService, Name: name})}
}

// Name returns the topic's name.
func (t *Topic[M]) Name() string { return t.carrier.name }

// WithCodec returns a view of t that serializes messages with c.
func (t *Topic[M]) WithCodec(c Codec[M]) *Topic[M] { return &Topic[M]{t.carrier.WithValueCodec(c)} }

// Publish publishes the messages, in order and with no other's between them. While
// this process's own listeners are behind, it first waits a little for them.
func (t *Topic[M]) Publish(ctx context.Context, messages ...M) error {
	m := t.carrier
	r := m.request(topic.Publish)
	for _, message := range messages {
		r.Call.Args = r.Call.Args[:0]
		r.Call.Pairs = r.Call.Pairs.Append(encode(&r, &m.values, "message", message), nil)
	}
	if r.err == nil {
		m.grid.backend().events().AwaitRoom(ctx, uint32(m.handle.Home()), eventBytes+len(r.Call.Pairs))
	}
	_, err := m.doForOK(ctx, r)
	return err
}

// Message is one of a topic's messages.
type Message[M any] struct {
	Value     M
	Published time.Time
	// Err says that the message does not fit the topic's type.
	Err error
}

// Listen calls listener, on an event thread, for each message that is published
// after it has returned, until cancel.
func (t *Topic[M]) Listen(ctx context.Context, listener func(Message[M])) (cancel func(), _ error) {
	m := t.carrier
	return m.subscribe(ctx, listen.Subscription{Mask: topic.Published | store.WithValues}, func(e *store.Event) {
		value, err := decode(m, &m.values, "message", e.Value)
		listener(Message[M]{value, timeOf(store.Millis(e.Number)), err})
	})
}

// Destroy takes the topic off the list of objects.
func (t *Topic[M]) Destroy(ctx context.Context) error {
	return t.carrier.grid.backend().destroy(ctx, grid.Object{Service: grid.TopicService, Name: t.Name()})
}
