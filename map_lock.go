package cobnut

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

type lockOwnerKey struct{}

// lockOwnerOf returns 0 for a context that has no owner, which then holds no lock.
func lockOwnerOf(ctx context.Context) int64 {
	owner, _ := ctx.Value(lockOwnerKey{}).(int64)
	return owner
}

func freshID() int64 { return rand.Int64() | 1 }

// LockOption changes how a lock is held.
type LockOption struct{ lease store.Millis }

// Lease makes a lock release itself after d, however often it was taken. Each
// later Lock by its owner replaces the lease.
func Lease(d time.Duration) LockOption { return LockOption{span(d)} }

// Lock waits for key's lock, in turn. The key need not have a value.
//
// A lock's owner is a context. held is ctx if that is already an owner, and
// otherwise a child of it that is a new one. Pass held to write to the key, to take
// the lock again, and to Unlock as often as it was taken. Other writers wait; reads
// never do. A member's locks are released when it leaves the cluster.
func (m *Map[K, V]) Lock(ctx context.Context, key K, options ...LockOption) (held context.Context, _ error) {
	timeout := store.Forever
	if deadline, ok := ctx.Deadline(); ok {
		timeout = max(store.MillisOf(time.Until(deadline)), 0)
	}
	held, ok, err := m.lock(ctx, key, timeout, options)
	if err == nil && !ok {
		err = context.DeadlineExceeded
	}
	return held, err
}

// TryLock is [Map.Lock] that gives up after timeout.
func (m *Map[K, V]) TryLock(ctx context.Context, key K, timeout time.Duration, options ...LockOption) (held context.Context, ok bool, _ error) {
	return m.lock(ctx, key, max(store.MillisOf(timeout), 0), options)
}

func (m *Map[K, V]) lock(ctx context.Context, key K, timeout store.Millis, options []LockOption) (context.Context, bool, error) {
	held := ctx
	if lockOwnerOf(ctx) == 0 {
		held = context.WithValue(ctx, lockOwnerKey{}, freshID())
	}
	r := m.request(maps.TryLock).key(key)
	r.Call.Timeout, r.Call.Reference, r.Call.TTL = timeout, freshID(), store.Forever
	for _, option := range options {
		r.Call.TTL = cmp.Or(option.lease, r.Call.TTL)
	}
	encoded := bytes.Clone(r.Call.Key)
	granted := start(held, r, decodeOK)
	ok, err := granted.Wait(ctx)
	if err == nil && ok {
		return held, true, nil
	}
	// The call may go on without its caller, and be granted a lock that nobody knows of.
	granted.OnComplete(func(ok bool, err error) {
		if isNewOwner := lockOwnerOf(ctx) == 0; ok || isNewOwner && errors.Is(err, ErrIndeterminate) {
			r := m.request(maps.Unlock)
			r.Call.Key, r.Call.Reference = encoded, freshID()
			start(context.WithoutCancel(held), r, decodeOK) // which fails if it was not granted after all
		}
	})
	return ctx, false, err
}

// Unlock undoes one Lock, even if held has been cancelled. It fails with
// [ErrNotLockOwner] unless held owns the lock.
func (m *Map[K, V]) Unlock(held context.Context, key K) error {
	r := m.request(maps.Unlock).key(key)
	r.Call.Reference = freshID()
	_, err := m.doForOK(context.WithoutCancel(held), r)
	return err
}

// ForceUnlock releases key's lock, whoever holds it.
func (m *Map[K, V]) ForceUnlock(ctx context.Context, key K) error {
	_, err := m.doForOK(ctx, m.request(maps.ForceUnlock).key(key))
	return err
}

// IsLocked reports whether anybody holds key's lock.
func (m *Map[K, V]) IsLocked(ctx context.Context, key K) (bool, error) {
	return m.doForOK(ctx, m.request(maps.IsLocked).key(key))
}

// TrySet is [Map.Set] that waits at most timeout for another owner's lock.
func (m *Map[K, V]) TrySet(ctx context.Context, key K, value V, timeout time.Duration) (stored bool, err error) {
	return m.doForOK(ctx, m.request(maps.TryPut).key(key).value(value).timeout(timeout))
}

// TryDelete is [Map.Delete] that waits at most timeout for another owner's lock.
func (m *Map[K, V]) TryDelete(ctx context.Context, key K, timeout time.Duration) (removed bool, err error) {
	return m.doForOK(ctx, m.request(maps.TryRemove).key(key).timeout(timeout))
}

func (r request[K, V]) timeout(d time.Duration) request[K, V] {
	r.Call.Timeout = max(store.MillisOf(d), 0)
	return r
}
