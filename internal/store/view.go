package store

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// View describes an entry. What is not kept, or never comes, is 0 or Forever.
type View struct {
	Value                          serial.Data
	Bytes, Hits                    int64
	UpdatedAt, UsedAt              Millis
	TimeToLive, MaxIdle, ExpiresAt Millis
}

const viewBytes = 7 * 8

// View leaves the value out.
func (e Entry) View() View {
	m := e.meta()
	span := func(stored int64) Millis {
		if stored == 0 {
			return Forever
		}
		return Millis(stored)
	}
	return View{
		Bytes: int64(len(e.raw.Key()) + len(e.raw.Meta()) + len(e.raw.Value())), Hits: max(m[hits]-1, 0),
		UpdatedAt: Millis(m[updatedAt]), UsedAt: Millis(m[usedAt]),
		TimeToLive: span(m[ttl]), MaxIdle: span(m[maxIdle]), ExpiresAt: m.deadline(),
	}
}

// Append encodes v as a result for [ReplyView]. The value comes last.
func (v View) Append(dst []byte) []byte {
	for _, n := range []int64{v.Bytes, v.Hits, int64(v.UpdatedAt), int64(v.UsedAt), int64(v.TimeToLive), int64(v.MaxIdle), int64(v.ExpiresAt)} {
		dst = binary.LittleEndian.AppendUint64(dst, uint64(n))
	}
	return append(dst, v.Value...)
}

// ParseView returns a view of what Append wrote.
func ParseView(data []byte) View {
	n := func(i int) Millis { return Millis(binary.LittleEndian.Uint64(data[8*i:])) }
	return View{data[viewBytes:], int64(n(0)), int64(n(1)), n(2), n(3), n(4), n(5), n(6)}
}
