package replica

// pacer picks the writes that wait for their asynchronous backups, which keeps
// callers from running far ahead of them. The gaps vary by a quarter either way,
// so that partitions written in turn do not all stop at once.
type pacer struct {
	left  int
	state uint32
}

func (p *pacer) due(window int) bool {
	if p.left == 0 {
		p.state = p.state*1664525 + 1013904223
		p.left = window - window/4 + int(p.state>>8)%(2*(window/4)+1)
	}
	p.left--
	return p.left == 0
}
