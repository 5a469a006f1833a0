// Package invariants states what must hold unless Cobnut has a bug. Bad input never
// breaks an invariant: it gets an error.
package invariants

// Assert panics unless ok. It is for checks that cost next to nothing, and is always on.
// A costly check stands behind [On].
func Assert(ok bool, invariant string) {
	if !ok {
		panic("broken invariant: " + invariant)
	}
}
