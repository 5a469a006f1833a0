package store

import (
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Hint is for [nativemem.Prefetch]. The partition need not be held to make one.
type Hint = nativemem.Hint

// Hint names op's key, if it has one.
func (op *Op) Hint(p partition.ID) Hint {
	if op.Key == nil {
		return Hint{}
	}
	return op.Object.hint(p, op.Key.Body())
}

// HintEncoded is [Op.Hint] for an encoded operation, or for the first of some
// records. Both begin with a kind and a key.
func (o *Object) HintEncoded(p partition.ID, encoded []byte, isOp bool) Hint {
	r := wire.NewReader(encoded)
	r.Byte()
	key := r.Bytes()
	if isOp && len(key) >= hashFieldBytes {
		key = key[hashFieldBytes:]
	}
	return o.hint(p, key)
}

func (o *Object) hint(p partition.ID, key []byte) Hint {
	f := o.fragments[p].Load()
	if f == nil {
		return Hint{}
	}
	return f.table.Hint(f.table.Hash(key))
}
