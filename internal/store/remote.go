package maps

import (
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Append encodes op, except for its map, for the partition's owner.
func (op *Op) Append(dst []byte) []byte {
	dst = wire.AppendBytes(append(dst, byte(op.Kind)), op.Key)
	dst = wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(dst, op.Value), op.Expected), op.Pairs)
	dst = append(dst, op.Caller[:]...)
	for _, n := range [...]int64{op.Thread, int64(op.TTL), int64(op.MaxIdle), int64(op.Timeout), op.Reference, op.Count} {
		dst = wire.AppendInt(dst, n)
	}
	return dst
}

// Decode fills op in with views of what Append wrote, and admits it. op.Map must be set.
func (op *Op) Decode(encoded []byte) error {
	r := wire.NewReader(encoded)
	kind := Kind(r.Byte())
	op.Key, op.Value, op.Expected, op.Pairs = r.Bytes(), r.Bytes(), r.Bytes(), r.Bytes()
	op.Terms = Terms{r.UUID(), r.Int(), Millis(r.Int()), Millis(r.Int()), Millis(r.Int()), r.Int(), r.Int()}
	if r.Err() != nil || kind >= kindCount || !op.hasArgumentsOf(kind) {
		*op = Op{Map: op.Map}
		return fault.Invalid.New(wire.ErrMalformed.Error())
	}
	if op.Kind = kind; kind == Merge {
		return nil
	}
	return op.Admit()
}

func (op *Op) hasArgumentsOf(kind Kind) bool {
	if !op.Pairs.valid() || !nullOrValid(op.Key) || kind.has(keyed) && !op.Key.Valid() || kind.has(valued) && !op.Value.Valid() {
		return false
	}
	if kind == PutAll {
		for _, value := range op.Pairs.All() {
			if value == nil {
				return false
			}
		}
	}
	return kind != ReplaceIfSame && kind != RemoveIfSame || op.Expected.Valid()
}

// IsShort is [Op.Short] for an encoded operation.
func IsShort(encoded []byte) bool {
	return len(encoded) > 0 && len(encoded) <= shortBytes && Kind(encoded[0]) < kindCount && !Kind(encoded[0]).has(long)
}

// AppendHead encodes all of r but its Data, which is to follow.
func (r *Result) AppendHead(dst []byte, m *Map) []byte {
	dst = wire.AppendInt(wire.AppendBool(fault.Append(dst, r.Err), r.OK), r.Count)
	return wire.AppendInt(dst, m.largest.storedBytes())
}

// Decode fills r in with a copy of the result that the owner of op's partition sent.
func (r *Result) Decode(encoded []byte, op *Op) {
	in := wire.NewReader(encoded)
	r.Err, r.OK, r.Count = fault.Read(&in), in.Bool(), in.Int()
	largest := in.Int()
	r.Data = append(r.Data[:0], in.Rest()...)
	if in.Err() != nil || (op.Kind == GetAll || op.Kind.has(returnsAll)) && !Pairs(r.Data).valid() ||
		op.Kind == GetView && r.OK && len(r.Data) < viewBytes {
		*r = Result{Err: wire.ErrMalformed}
		return
	}
	if op.Map.noteValue(largest); !op.Map.surveyed.Load() {
		op.Map.surveyed.Store(true)
	}
}
