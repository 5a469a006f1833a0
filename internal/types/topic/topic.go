// Package topic is ITopic as a type on the store. A topic has no entries: its messages
// are events of its home partition, which orders them.
package topic

import "github.com/cobnut-grid/cobnut/internal/store"

const (
	// ID is the type's.
	ID store.TypeID = 1
	// Service is its name in the client protocol.
	Service = "hz:impl:topicService"

	// Publish is its one operation. Pairs holds the messages.
	Publish = store.Kind(ID)<<8 | 35
	// Published is a message. Its Number is the time of day.
	Published store.EventType = 1 << 16
)

// Type returns the type.
func Type() store.Type {
	return store.Type{
		ID: ID, Noun: "topic", Service: Service, Prefix: "\x00",
		Operations: []store.Operation{
			{Kind: Publish, Label: "publish", Reply: store.ReplyDone, Traits: store.AtHome | store.HasItems | store.Writes},
		},
		Run: publish,
	}
}

func publish(tx *store.Tx) error {
	if tx.Object.Interest().Has(Published) {
		for message := range tx.Op.Pairs.All() {
			tx.Emit(Published, store.Borrow(message), int64(tx.Now()))
		}
	}
	return nil
}
