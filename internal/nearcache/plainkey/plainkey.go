// Package plainkey hashes and compares values of a type parameter that is not
// declared comparable, without allocating.
//
// A type is plain if it is made of numbers, booleans and strings alone. Two such
// values that are equal here serialize alike, now and later. Floats are compared by their bits.
package plainkey

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"strings"
	"unsafe"
)

// Layout says where a K keeps its data. It never changes.
type Layout[K any] struct {
	shape  shape
	seed   maphash.Seed
	salt   uint64
	fields []field
}

type shape uint8

const (
	composite shape = iota
	oneString
	oneWord
)

// field is a string, or a run of bytes with no padding in it.
type field struct {
	offset, bytes uintptr
	isString      bool
}

// For returns K's layout, if it is plain.
func For[K any]() (_ Layout[K], plain bool) {
	t := reflect.TypeFor[K]()
	l := Layout[K]{seed: maphash.MakeSeed(), salt: rand.Uint64()}
	plain = l.add(t, 0)
	switch {
	case len(l.fields) != 1 || l.fields[0].offset != 0:
	case l.fields[0].isString:
		l.shape = oneString
	case l.fields[0].bytes == 8 && t.Align() == 8:
		l.shape = oneWord
	}
	return l, plain
}

func (l *Layout[K]) add(t reflect.Type, offset uintptr) (plain bool) {
	switch kind := t.Kind(); {
	case kind == reflect.String:
		l.fields = append(l.fields, field{offset: offset, isString: true})
	case kind == reflect.Struct:
		for f := range t.Fields() {
			if !l.add(f.Type, offset+f.Offset) {
				return false
			}
		}
	case kind == reflect.Array:
		for i := range uintptr(t.Len()) {
			if !l.add(t.Elem(), offset+i*t.Elem().Size()) {
				return false
			}
		}
	case kind < reflect.Bool || kind > reflect.Complex128:
		return false
	default:
		if last := len(l.fields) - 1; last >= 0 && !l.fields[last].isString && l.fields[last].offset+l.fields[last].bytes == offset {
			l.fields[last].bytes += t.Size()
		} else {
			l.fields = append(l.fields, field{offset: offset, bytes: t.Size()})
		}
	}
	return true
}

func (f field) in(key unsafe.Pointer) string {
	if f.isString {
		return *(*string)(unsafe.Add(key, f.offset))
	}
	return unsafe.String((*byte)(unsafe.Add(key, f.offset)), f.bytes)
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x, 0x9e3779b97f4a7c15)
	return high ^ low
}

// Hash is seeded at random for each layout.
func (l *Layout[K]) Hash(key *K) (hash uint64) {
	p := unsafe.Pointer(key)
	switch l.shape {
	case oneString:
		return maphash.Comparable(l.seed, *(*string)(p))
	case oneWord:
		return mix(mix(*(*uint64)(p) ^ l.salt))
	}
	for _, f := range l.fields {
		hash = mix(hash) ^ maphash.String(l.seed, f.in(p))
	}
	return hash
}

// Equal compares two keys.
func (l *Layout[K]) Equal(a, b *K) bool {
	p, q := unsafe.Pointer(a), unsafe.Pointer(b)
	switch l.shape {
	case oneString:
		return *(*string)(p) == *(*string)(q)
	case oneWord:
		return *(*uint64)(p) == *(*uint64)(q)
	}
	for _, f := range l.fields {
		if f.in(p) != f.in(q) {
			return false
		}
	}
	return true
}

// Detach gives key its own strings, so that it keeps no larger buffer alive. Those
// that fit go into room, which must never change again.
func (l *Layout[K]) Detach(key *K, room []byte) {
	for _, f := range l.fields {
		if f.isString {
			s := (*string)(unsafe.Add(unsafe.Pointer(key), f.offset))
			if n := len(*s); n == 0 || n > len(room) {
				*s = strings.Clone(*s)
			} else {
				*s, room = unsafe.String(&room[0], copy(room, *s)), room[n:]
			}
		}
	}
}
