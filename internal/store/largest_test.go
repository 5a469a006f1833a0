package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const largeBytes = 1 << 20

// newTimedMember returns a member whose bound on values follows its clock.
func newTimedMember(t *testing.T) *member {
	m := newMember(t, setup{partitions: 2})
	m.object.registry.cfg.Now = func() time.Duration { return m.now.Duration() }
	return m
}

// laterBound is what a get sets aside once some periods have passed. Each begins with a call of each.
func (m *member) laterBound(each ...func()) int {
	get := Op{Kind: Get, Object: m.object}
	for range 3 {
		for _, call := range each {
			call()
		}
		m.now += MillisOf(largestPeriod)
		get.ResultBytesBound(false)
	}
	return get.ResultBytesBound(false)
}

func TestResultBoundFallsOnceALargeValueIsGone(t *testing.T) {
	for name, removal := range map[string]Op{
		"deleted":  {Kind: Delete, Key: data("0")},
		"replaced": {Kind: Set, Key: data("0"), Value: filler(10)},
		"cleared":  {Kind: Clear},
	} {
		t.Run(name, func(t *testing.T) {
			m := newTimedMember(t)
			m.set(0, 0, largeBytes)
			m.set(0, 0, largeBytes+1)
			m.set(1, 1, 10<<10)
			require.Equal(t, len(filler(largeBytes+1)), m.laterBound(), "while it is stored")
			m.do(0, removal)
			require.Equal(t, 16<<10, m.laterBound(), "the power of two above what is left")
			m.do(1, Op{Kind: Delete, Key: data("1")})
			require.Equal(t, smallValueBytes, m.laterBound())
		})
	}
}

func TestResultBoundCoversAWriteThatIsQueued(t *testing.T) {
	m := newTimedMember(t)
	get, set := Op{Kind: Get, Object: m.object}, Op{Kind: Set, Object: m.object, Key: data("0"), Value: filler(largeBytes)}
	require.NoError(t, set.Admit())
	get.ResultBytesBound(false)
	m.now += MillisOf(largestPeriod) - 1
	require.Equal(t, len(set.Value), get.ResultBytesBound(false))
	require.Equal(t, smallValueBytes, m.laterBound(), "it never ran")
}

func TestMembersDoNotKeepEachOthersBoundUp(t *testing.T) {
	owner, other := newTimedMember(t), newTimedMember(t)
	exchange := func() {
		var r Result
		r.Decode((&Result{}).AppendHead(nil, &Op{Object: owner.object}), &Op{Kind: Get, Object: other.object})
		r.Decode((&Result{}).AppendHead(nil, &Op{Object: other.object}), &Op{Kind: Get, Object: owner.object})
	}
	owner.set(0, 0, largeBytes)
	require.Equal(t, len(filler(largeBytes)), other.laterBound(exchange))
	owner.do(0, Op{Kind: Delete, Key: data("0")})
	require.Equal(t, smallValueBytes, owner.laterBound(exchange))
	require.Equal(t, smallValueBytes, other.laterBound(exchange))
}
