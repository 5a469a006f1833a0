package maps

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryKindHasALabelOfItsOwn(t *testing.T) {
	seen := map[string]bool{"": true}
	for kind := range kindCount {
		require.False(t, seen[kind.Label()], "kind %d", kind)
		seen[kind.Label()] = true
	}
}
