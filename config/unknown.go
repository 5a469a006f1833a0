package config

import (
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

// UnknownPropertyError reports a property name that Cobnut does not have.
type UnknownPropertyError struct {
	Name    string
	Nearest string // the known name that is most like it
	// Misspelt is false for what looks like one of Hazelcast's many properties
	// that have no meaning here, which a caller may choose to ignore.
	Misspelt bool
}

func (e *UnknownPropertyError) Error() string {
	return fmt.Sprintf("unknown property %q; the nearest known name is %s", e.Name, e.Nearest)
}

// typoEdits is how far from a known name a misspelling of it may be.
const typoEdits = 3

func unknownProperty(name string, known []property) *UnknownPropertyError {
	names := make([]string, len(known))
	for i, p := range known {
		names[i] = p.name
	}
	closest, edits := nearest(name, names)
	return &UnknownPropertyError{Name: name, Nearest: closest, Misspelt: edits <= typoEdits || !strings.HasPrefix(name, "hazelcast.")}
}

// nearest returns the known name that is most like name, and the fewest edits
// that make any known name of it. A known name that begins with name is nearer
// than one that is more than a slip away.
func nearest(name string, known []string) (closest string, fewest int) {
	const slipEdits, mostBytes = 1, 256
	name = strings.ToLower(name[:min(len(name), mostBytes)])
	fewest = math.MaxInt
	var completed string
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		if edits := levenshtein.ComputeDistance(name, lower); edits < fewest {
			fewest, closest = edits, candidate
		}
		if strings.HasPrefix(lower, name) && (completed == "" || len(candidate) < len(completed)) {
			completed = candidate
		}
	}
	if completed != "" && fewest > slipEdits {
		closest = completed
	}
	return closest, fewest
}
