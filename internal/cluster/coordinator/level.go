package coordinator

import "github.com/cobnut-grid/cobnut/partition"

// Level says which additions to the member protocol a member understands. Each includes
// those before it. A member sends another nothing that is above that one's level.
//
// Heartbeats repeat it, because a coordinator of level 0 leaves it out of the roster.
type Level uint8

// The levels.
const (
	// LevelWithdrawal members give waiting calls back, and reserve their places.
	LevelWithdrawal Level = 1 + iota

	// OwnLevel is this build's.
	OwnLevel = LevelWithdrawal
)

// LevelOf returns 0 for a member that is not listed.
func (r *Roster) LevelOf(ordinal partition.Member) Level {
	if m := r.Member(ordinal); m != nil {
		return m.Level
	}
	return 0
}
