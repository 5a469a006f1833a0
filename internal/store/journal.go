package store

// Journal is what an operation did, for those who must hear of it.
type Journal struct {
	// The engine sets these before the operation runs.

	// Replicated asks for Records.
	Replicated bool
	// Waiters is nil unless some call waits.
	Waiters Waiters
	// FirstInLine marks an operation that has waited, and whose turn has come.
	FirstInLine bool

	Records Records
	// Events has those that the object's listeners want.
	Events Events
	// Woken lists the keys whose waiters may be able to go on, such as those of released locks.
	Woken []string
	// WaitKey is what the operation waits on, if its outcome is Waiting.
	WaitKey string
	// Destroyed means that the object's waiters must fail.
	Destroyed bool
}

// Waiters is the calls that wait in a partition.
type Waiters interface {
	AnyOn(o *Object, key string) bool
}

// Reset empties j, and keeps those of its buffers that are at most keepBytes long.
func (j *Journal) Reset(keepBytes int) {
	if cap(j.Records) > keepBytes || cap(j.Events) > keepBytes {
		*j = Journal{}
	}
	j.Replicated, j.FirstInLine, j.Destroyed, j.Records, j.Events = false, false, false, j.Records[:0], j.Events[:0]
	if j.Waiters != nil || len(j.Woken) > 0 || j.WaitKey != "" { // seldom, and pointers are dearer to store
		j.Waiters, j.Woken, j.WaitKey = nil, nil, ""
	}
}
