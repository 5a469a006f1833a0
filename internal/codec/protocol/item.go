package protocol

// The values of an [ItemEvent]'s EventType.
const (
	ItemAdded   = 1
	ItemRemoved = 2
)
