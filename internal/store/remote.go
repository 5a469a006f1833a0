package store

import (
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
)

// Append encodes op, except for its object, for the partition's owner.
func (op *Op) Append(dst []byte) []byte {
	dst = wire.AppendBytes(append(dst, op.Kind.Number()), op.Key)
	dst = wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(dst, op.Value), op.Expected), op.Pairs)
	dst = append(dst, op.Caller[:]...)
	// No operation has two of these, so they share a place.
	shared := op.Reference | int64(op.Cursor) | int64(op.Cause.Number()) | int64(op.cutoff)
	for _, n := range [...]int64{op.Thread, int64(op.TTL), int64(op.MaxIdle), int64(op.Timeout), shared, op.Count} {
		dst = wire.AppendInt(dst, n)
	}
	return dst
}

// Decode fills op in with views of what Append wrote, and admits it. op must have nothing but its Object.
func (op *Op) Decode(encoded []byte) error {
	r := wire.NewReader(encoded)
	operation := op.Object.operationNumbered(uint64(r.Byte()))
	op.Key, op.Value, op.Expected, op.Pairs = r.Bytes(), r.Bytes(), r.Bytes(), r.Bytes()
	op.Caller, op.Thread, op.TTL, op.MaxIdle, op.Timeout = r.UUID(), r.Int(), Millis(r.Int()), Millis(r.Int()), Millis(r.Int())
	shared := r.Int()
	op.Count = r.Int()
	if r.Err() != nil || operation == nil || !op.hasArgumentsFor(operation.Traits) {
		*op = Op{Object: op.Object}
		return fault.Invalid.New(wire.ErrMalformed.Error())
	}
	op.Kind = operation.Kind
	switch {
	case op.Kind == Merge:
		return nil
	case op.Kind == MakeRoom:
		op.cutoff = score(shared)
	case op.Is(HasCursor):
		op.Cursor = Cursor(shared)
	case !op.Is(HasCause):
		op.Reference = shared
	case shared != 0:
		if cause := op.Object.operationNumbered(uint64(shared)); cause != nil {
			op.Cause = cause.Kind
		}
	}
	return op.Admit()
}

// operationNumbered returns nil if o's type has none.
func (o *Object) operationNumbered(number uint64) *Operation {
	if number >= maxNumbers || o.typ.operations[number].Label == "" {
		return nil
	}
	return &o.typ.operations[number]
}

func (op *Op) hasArgumentsFor(traits Traits) bool {
	if !op.Pairs.valid() || !nullOrValid(op.Key) || traits&ByKey != 0 && !op.Key.Valid() ||
		traits&HasValue != 0 && !op.Value.Valid() || traits&HasExpected != 0 && !op.Expected.Valid() {
		return false
	}
	if traits&HasEntries != 0 {
		for _, value := range op.Pairs.All() {
			if value == nil {
				return false
			}
		}
	}
	return true
}

// IsShort is [Op.Short] for an encoded operation on o.
func (o *Object) IsShort(encoded []byte) bool {
	if len(encoded) == 0 || len(encoded) > shortBytes {
		return false
	}
	operation := o.operationNumbered(uint64(encoded[0]))
	return operation != nil && operation.Traits&Long == 0
}

// AppendHead encodes all of op's result but its Data, which is to follow.
func (r *Result) AppendHead(dst []byte, op *Op) []byte {
	number := r.Count
	if op.Is(HasCursor) {
		number = int64(r.Cursor)
	}
	dst = wire.AppendInt(wire.AppendBool(fault.Append(dst, r.Err), r.OK), number)
	return wire.AppendInt(dst, op.Object.largest.storedBytes())
}

// Decode fills r in with a copy of the result that the owner of op's partition sent.
func (r *Result) Decode(encoded []byte, op *Op) {
	in := wire.NewReader(encoded)
	r.Reset()
	r.Err, r.OK, r.Count = fault.Read(&in), in.Bool(), in.Int()
	if op.Is(HasCursor) {
		r.Cursor, r.Count = Cursor(r.Count), 0
	}
	largest := in.Int()
	r.Data = append(r.Data, in.Rest()...)
	reply := op.Operation().Reply
	if in.Err() != nil || reply.hasPairs() && !Pairs(r.Data).valid() || reply == ReplyView && r.OK && len(r.Data) < viewBytes {
		*r = Result{Err: wire.ErrMalformed}
		return
	}
	op.Object.noteValue(largest)
	if !op.Object.largestReported.Load() {
		op.Object.largestReported.Store(true)
	}
}
