package load

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
)

const (
	// KeyBytes is the length of every key.
	KeyBytes = 16
	maxKeys  = math.MaxInt32
	// requestOverheadBytes is more than any protocol adds to a value.
	requestOverheadBytes = 256
)

type keyBuffer [KeyBytes]byte

// of returns the kth key, which is "key:" and twelve digits.
func (b *keyBuffer) of(k int) []byte {
	copy(b[:], "key:")
	for i := KeyBytes - 1; i >= len("key:"); i, k = i-1, k/10 {
		b[i] = '0' + byte(k%10)
	}
	return b[:]
}

// values makes each key's value, which depends on nothing else. So any read can
// be checked, whatever writes it crossed.
type values struct{ buf []byte }

func newValues(size int) values {
	buf := make([]byte, size)
	for i := range buf {
		buf[i] = 'a' + byte(i%26)
	}
	return values{buf}
}

// of returns a view that holds until the next call.
func (v values) of(k int) []byte {
	var stamp [8]byte
	binary.LittleEndian.PutUint64(stamp[:], uint64(k)*goldenRatio)
	copy(v.buf, stamp[:])
	return v.buf
}

func (v values) check(k int, found []byte) bool { return bytes.Equal(v.of(k), found) }

const goldenRatio = 0x9e3779b97f4a7c15

// chooser picks keys. With a skew it follows Gray and others, "Quickly generating
// billion-record synthetic databases" (1994), which is exact for the two hottest
// keys and close for the rest. It never changes, so threads share it.
type chooser struct {
	keys                      int
	skew, zeta, second, shape float64
}

func newChooser(keys int, skew float64) *chooser {
	c := &chooser{keys: keys, skew: skew}
	if skew == 0 {
		return c
	}
	for rank := 1; rank <= keys; rank++ {
		c.zeta += math.Pow(float64(rank), -skew)
	}
	c.second = 1 + math.Pow(2, -skew)
	c.shape = (1 - math.Pow(2/float64(keys), 1-skew)) / (1 - c.second/c.zeta)
	return c
}

func (c *chooser) pick(random *rand.Rand) int {
	if c.skew == 0 {
		return random.IntN(c.keys)
	}
	switch u := random.Float64(); {
	case u*c.zeta < 1:
		return 0
	case u*c.zeta < c.second:
		return 1
	default:
		return min(int(float64(c.keys)*math.Pow(c.shape*(u-1)+1, 1/(1-c.skew))), c.keys-1)
	}
}
