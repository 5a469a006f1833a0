//go:build !invariants && !race

package invariants

// On is true under -tags invariants or -race.
const On = false
