package store

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestASequenceIsForgottenOnlyWhenNothingNeedsIt(t *testing.T) {
	set, remove := Op{Kind: Set, Key: data("k"), Value: data("v")}, Op{Kind: Delete, Key: data("k")}
	for name, c := range map[string]struct {
		afterDestroy []Op
		interest     EventType
		forgotten    bool
	}{
		"unused":             {forgotten: true},
		"an entry listener":  {interest: Added, forgotten: true},
		"a near cache":       {interest: Invalidated},
		"an entry":           {afterDestroy: []Op{set}},
		"an entry that went": {afterDestroy: []Op{set, remove}},
		"a lock":             {afterDestroy: []Op{{Kind: Lock, Key: data("k")}}},
	} {
		t.Run(name, func(t *testing.T) {
			owner, backup := newMember(t, setup{}), newMember(t, setup{})
			run := func(ops ...Op) {
				for _, op := range ops {
					r, j := owner.try(0, op)
					require.NoError(t, r.Err)
					require.NoError(t, backup.stores[0].Apply(backup.object, 1, j.Records))
				}
			}
			owner.object.SetInterest(Invalidated)
			run(set, Op{Kind: Destroy})
			owner.object.SetInterest(c.interest)
			run(c.afterDestroy...)
			want := owner.stores[0].Sequence(owner.object)
			require.NotZero(t, want)
			if c.forgotten {
				want = 0
			}

			run(ForgetSequences(owner.object))
			for _, m := range []*member{owner, backup} {
				require.Equal(t, want, m.stores[0].Sequence(m.object))
				require.Equal(t, !c.forgotten, m.object.Stored())
			}
		})
	}
}

func TestAFailureSoonAfterAClearLeavesAGap(t *testing.T) {
	for since, gap := range map[Millis]int64{1000: 1, doubtfulClearTime: 0} {
		m := newMember(t, setup{})
		m.object.SetInterest(Invalidated)
		m.do(0, Op{Kind: Set, Key: data("k"), Value: data("v")})
		m.do(0, Op{Kind: Clear})
		m.sweep()
		require.EqualValues(t, 1, m.stores[0].Sequence(m.object))
		m.now += since
		for range 2 {
			m.stores[0].DoubtClears()
			m.sweep()
			require.Equal(t, 1+gap, m.stores[0].Sequence(m.object))
		}
	}
}
