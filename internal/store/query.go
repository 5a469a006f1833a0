package maps

import (
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// CheckResultBytes fails if a result of n bytes is too large to build.
func (m *Map) CheckResultBytes(n int) error {
	if limit := m.registry.cfg.ResultBytes; n > limit {
		return fault.ResultTooLarge.Errorf("the result from map %q is over the limit of %d bytes (cobnut.message.max.bytes); ask for fewer keys, or iterate", m.name, limit)
	}
	return nil
}

// collect adds a pair to the result.
func (x *execution) collect(key, value split) error {
	if err := x.m.CheckResultBytes(len(x.result.Data) + key.bytes() + value.bytes()); err != nil {
		x.result.Data = nil
		return err
	}
	x.result.Data = Pairs(x.result.Data).appendSplit(key, value)
	return nil
}

func (x *execution) getAll() error {
	for key := range x.op.Pairs.All() {
		if e, ok := x.live(key); ok {
			x.touch(e)
			if err := x.collect(splitOf(key), e.value()); err != nil {
				return err
			}
		}
	}
	return nil
}

// walkLive is [fragment.walk] past the entries that have expired.
func (x *execution) walkLive(r Range, visit func(entry) bool) Cursor {
	f := x.find(x.m)
	return f.walk(r, func(e entry) bool { return x.expired(f, e) || visit(e) })
}

func (x *execution) containsValue() {
	x.walkLive(everything(), func(e entry) bool {
		x.result.OK = x.result.OK || e.holds(x.op.Value)
		return !x.result.OK
	})
}

// list adds the entries in r to the result, until there are enough. After an error
// it returns the cursor of the entry that did not fit.
func (x *execution) list(r Range, enough func() bool) (end Cursor, err error) {
	var failedAt Cursor
	end = x.walkLive(r, func(e entry) bool {
		switch kind := x.op.Kind; {
		case err != nil:
			return false
		case kind == Values:
			err = x.collect(e.value(), split{})
		case kind == Keys || kind == FetchKeys:
			err = x.collect(e.key(), split{})
		default:
			err = x.collect(e.key(), e.value())
		}
		if err != nil {
			failedAt = x.find(x.m).table.Hash(e.Key()).Cursor()
		}
		return err == nil && !enough()
	})
	if err != nil {
		return failedAt, err
	}
	return end, nil
}

func (x *execution) listAll(r Range) error {
	_, err := x.list(r, func() bool { return false })
	return err
}

// fetchBytes ends a batch. Entries that share a cursor still come together.
const fetchBytes = 1 << 20

// fetch returns the next few entries. A batch is empty only at the end, because
// that is how clients tell.
func (x *execution) fetch() error {
	from, wanted := Cursor(x.op.Reference), x.op.Count
	end, err := x.list(Range{from, EndCursor}, func() bool {
		wanted--
		return wanted <= 0 || len(x.result.Data) >= fetchBytes
	})
	// The entry that did not fit may do so in a batch of its own.
	if err != nil && (x.listAll(Range{from, end}) != nil || len(x.result.Data) == 0) {
		return err
	}
	if end < EndCursor {
		x.result.OK, x.result.Count = true, int64(end)
	}
	return nil
}

// View describes an entry. What is not kept, or never comes, is 0 or Forever.
type View struct {
	Value                          serial.Data
	Bytes, Hits                    int64
	UpdatedAt, UsedAt              Millis
	TimeToLive, MaxIdle, ExpiresAt Millis
}

const viewBytes = 7 * 8

func (x *execution) view(e entry) {
	m := e.meta()
	span := func(stored int64) Millis {
		if stored == 0 {
			return Forever
		}
		return Millis(stored)
	}
	x.result.Data = View{
		Bytes: int64(len(e.Key()) + len(e.Meta()) + len(e.Value())), Hits: max(m[hits]-1, 0),
		UpdatedAt: Millis(m[updatedAt]), UsedAt: Millis(m[usedAt]),
		TimeToLive: span(m[ttl]), MaxIdle: span(m[maxIdle]), ExpiresAt: m.deadline(),
	}.Append(x.result.Data)
	x.answer(e)
}

// Append encodes v as the result of a GetView.
func (v View) Append(dst []byte) []byte {
	for _, n := range []int64{v.Bytes, v.Hits, int64(v.UpdatedAt), int64(v.UsedAt), int64(v.TimeToLive), int64(v.MaxIdle), int64(v.ExpiresAt)} {
		dst = binary.LittleEndian.AppendUint64(dst, uint64(n))
	}
	return append(dst, v.Value...)
}

// ParseView returns a view of the result of a GetView that found its key.
func ParseView(data []byte) View {
	n := func(i int) Millis { return Millis(binary.LittleEndian.Uint64(data[8*i:])) }
	return View{data[viewBytes:], int64(n(0)), int64(n(1)), n(2), n(3), n(4), n(5), n(6)}
}
