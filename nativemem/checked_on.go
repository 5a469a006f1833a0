//go:build race || invariants

package nativemem

// checked turns on the assertions that are too costly for a release build.
const checked = true
