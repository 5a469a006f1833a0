package coordinator

import (
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

func TestAJoinerWaitsLongerForALongListOfSeeds(t *testing.T) {
	for count, want := range map[int]time.Duration{1: seedTimeout, 3 * 256: 4 * seedTimeout} {
		m := New(Config{Self: Member{Identity: Identity{UUID: uuid.New(), Addr: "self"}}, Partitions: 1, TableInterval: time.Minute})
		var seeds Seeds
		for i := range count {
			seeds = append(seeds, strconv.Itoa(i))
		}
		m.Step(0, []Event{seeds}, nil)
		m.Step(want-1, nil, nil)
		require.Nil(t, m.state, count)
		m.Step(want, nil, nil)
		require.NotNil(t, m.state, count)
	}
}
