package replica

// syncWindow picks the writes that wait for their asynchronous backups, which keeps
// callers from running far ahead of them. The gaps vary by a quarter either way,
// so that partitions written in turn do not all stop at once.
type syncWindow struct {
	left  int
	state uint32
}

func (w *syncWindow) due(window int) bool {
	if w.left == 0 {
		w.state = w.state*1664525 + 1013904223
		w.left = window - window/4 + int(w.state>>8)%(2*(window/4)+1)
	}
	w.left--
	return w.left == 0
}
