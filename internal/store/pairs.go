package store

import (
	"encoding/binary"
	"iter"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Pairs is a list of keys with values in one flat buffer, so that it can be
// copied and joined whole. Each item is a 32-bit length and a Data; a null
// value has length 0.
type Pairs []byte

const lengthBytes = 4

// Append adds one pair.
func (p Pairs) Append(key, value serial.Data) Pairs {
	p = append(binary.LittleEndian.AppendUint32(p, uint32(len(key))), key...)
	return append(binary.LittleEndian.AppendUint32(p, uint32(len(value))), value...)
}

// All yields views of the pairs.
func (p Pairs) All() iter.Seq2[serial.Data, serial.Data] {
	return func(yield func(key, value serial.Data) bool) {
		for rest := p; len(rest) > 0; {
			var key, value serial.Data
			key, value, rest = rest.Cut()
			if !yield(key, value) {
				return
			}
		}
	}
}

// Keys lists views of the keys.
func (p Pairs) Keys() []serial.Data {
	keys := make([]serial.Data, 0, p.Len())
	for key := range p.All() {
		keys = append(keys, key)
	}
	return keys
}

// Len counts the pairs.
func (p Pairs) Len() int {
	n := 0
	for range p.All() {
		n++
	}
	return n
}

// Cut splits off the first pair. p must not be empty.
func (p Pairs) Cut() (key, value serial.Data, rest Pairs) {
	key, rest = p.cutItem()
	value, rest = rest.cutItem()
	return key, value, rest
}

func (p Pairs) cutItem() (item serial.Data, rest Pairs) {
	end := lengthBytes + int(binary.LittleEndian.Uint32(p))
	if end == lengthBytes {
		return nil, p[end:]
	}
	return serial.Data(p[lengthBytes:end:end]), p[end:]
}

// valid checks a list that came from another member.
func (p Pairs) valid() bool {
	items := 0
	for ; len(p) >= lengthBytes; items++ {
		n := int(binary.LittleEndian.Uint32(p))
		if isNullValue := n == 0 && items%2 == 1; n > len(p)-lengthBytes || n < serial.HeaderBytes && !isNullValue {
			return false
		}
		p = p[lengthBytes+n:]
	}
	return len(p) == 0 && items%2 == 0
}
