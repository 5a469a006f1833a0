package soak

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

const (
	ledgerKeys    = 12_000
	ledgerWriters = 6
	ledgerBatch   = 200
)

// version names a value of a key. It is 0 for none.
type version uint32

// valueOf returns 16 bytes to 256 KiB, mostly few, that no other key or version has.
func valueOf(key int32, v version) []byte {
	if v == 0 {
		return nil
	}
	random := rand.New(rand.NewPCG(uint64(key), uint64(v)))
	doublings := random.IntN(6)
	if n := random.IntN(200); n == 0 {
		doublings = 10 + random.IntN(4)
	} else if n < 20 {
		doublings = 6 + random.IntN(4)
	}
	size := 16<<doublings + random.IntN(16<<doublings)
	stamp := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(v)), uint32(key))
	return bytes.Repeat(stamp, size/len(stamp)+1)[:size]
}

// account is what one key may hold. It belongs to the key's one writer.
type account struct {
	issued, acknowledged version
	// inDoubt may take effect at any time until the next audit.
	inDoubt []version
}

// check returns the version that was found, if the key may hold it.
func (a *account) check(key int32, found []byte) (v version, _ error) {
	if len(found) >= 4 {
		v = version(binary.BigEndian.Uint32(found))
	}
	switch {
	case v != a.acknowledged && !slices.Contains(a.inDoubt, v):
		return v, fmt.Errorf("key %d has version %d, and %d was acknowledged (0 is no value; in doubt: %v)", key, v, a.acknowledged, a.inDoubt)
	case !bytes.Equal(found, valueOf(key, v)):
		return v, fmt.Errorf("key %d has a damaged value of %d bytes", key, len(found))
	}
	return v, nil
}

// ledger shows that nothing acknowledged is lost. A key is checked before each write to it, and in each audit.
type ledger struct {
	maps     []*cobnut.Map[int32, []byte]
	accounts []account // by key
	writes   atomic.Int64
	audited  int
}

func newLedger(t *testing.T, c clients) *ledger {
	l := &ledger{maps: mapsOf[int32, []byte](c, "ledger"), accounts: make([]account, ledgerKeys)}
	for first := int32(0); first < ledgerKeys; first += ledgerBatch {
		batch := func(yield func(int32, []byte) bool) {
			for key := first; key < first+ledgerBatch; key++ {
				l.accounts[key] = (account{issued: 1, acknowledged: 1})
				if !yield(key, valueOf(key, 1)) {
					return
				}
			}
		}
		require.NoError(t, l.maps[0].PutAll(t.Context(), batch))
	}
	return l
}

func (l *ledger) start(r *round) {
	for writer := range int32(ledgerWriters) {
		r.pace("ledger", 20*time.Millisecond, func(ctx context.Context) error {
			return l.write(ctx, rand.Int32N(ledgerKeys/ledgerWriters)*ledgerWriters+writer)
		})
	}
}

func (l *ledger) write(ctx context.Context, key int32) error {
	a, m := &l.accounts[key], l.maps[rand.IntN(len(l.maps))]
	found, _, err := m.Get(ctx, key)
	if err != nil {
		return err
	}
	if _, err := a.check(key, found); err != nil {
		return err
	}
	var next version
	if rand.IntN(50) == 0 {
		_, err = m.Delete(ctx, key)
	} else {
		a.issued++
		next = a.issued
		err = m.Set(ctx, key, valueOf(key, next))
	}
	if err != nil {
		a.inDoubt = append(a.inDoubt, next)
		return err
	}
	a.acknowledged = next
	l.writes.Add(1)
	return nil
}

func (l *ledger) audit(t *testing.T) {
	once(t, "ledger", func(ctx context.Context) error {
		keys := make([]int32, ledgerBatch)
		for first := int32(0); first < ledgerKeys; first += ledgerBatch {
			for i := range keys {
				keys[i] = first + int32(i)
			}
			found, err := getAll(ctx, l.maps[0], keys)
			if err != nil {
				return err
			}
			for _, key := range keys {
				a := &l.accounts[key]
				a.acknowledged, err = a.check(key, found[key])
				if err != nil {
					return err
				}
				a.inDoubt = nil
				l.audited++
			}
		}
		return nil
	})
}

func getAll[K comparable, V any](ctx context.Context, m *cobnut.Map[K, V], keys []K) (map[K]V, error) {
	entries, err := m.GetAll(ctx, keys...)
	found := make(map[K]V, len(entries))
	for _, e := range entries {
		found[e.Key] = e.Value
	}
	return found, err
}

func (l *ledger) String() string {
	return fmt.Sprintf("ledger: %d acknowledged writes to %d keys; %d keys read back after faults", l.writes.Load(), ledgerKeys, l.audited)
}
