package netio

// An inbox keeps the input that a handler has not consumed. It has a buffer only
// while there is some, and charges that buffer to the total budget.
type inbox struct {
	buf   *buffer
	start int // buf.data[start:] is unconsumed
}

func (in *inbox) bytes() []byte {
	if in.buf == nil {
		return nil
	}
	return in.buf.data[in.start:]
}

func (in *inbox) capacity() int {
	if in.buf == nil {
		return 0
	}
	return cap(in.buf.data)
}

// replace makes a copy of p the whole content.
func (in *inbox) replace(c *Conn, p []byte) {
	if in.buf != nil || len(p) > 0 {
		in.move(c, p, len(p))
	}
}

// reserve returns room for at least n more bytes; extend keeps what was put
// there. Growing in proportion keeps the copying linear.
func (in *inbox) reserve(c *Conn, n int) []byte {
	if left := in.bytes(); cap(left)-len(left) < n {
		in.move(c, left, len(left)+max(n, len(left)/2))
	}
	left := in.bytes()
	return left[len(left):cap(left)]
}

func (in *inbox) extend(n int) {
	in.buf.data = in.buf.data[:len(in.buf.data)+n]
}

// consume drops n bytes, and gives back a buffer that is now mostly empty.
func (in *inbox) consume(c *Conn, n int) {
	in.start += n
	if left := in.bytes(); n > 0 && len(left) <= in.capacity()/4 {
		in.replace(c, left)
	}
}

// move copies p, which may lie in the old buffer, to one of at least size bytes.
func (in *inbox) move(c *Conn, p []byte, size int) {
	old, oldCapacity := in.buf, in.capacity()
	in.buf, in.start = nil, 0
	if size > 0 {
		in.buf = c.pool.get(size)
		in.buf.data = append(in.buf.data, p...)
	}
	if old != nil {
		c.pool.put(old)
	}
	c.budget.add(int64(in.capacity() - oldCapacity))
}
