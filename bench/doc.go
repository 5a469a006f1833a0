// Package bench measures Cobnut beside its peers, in one run. It is a module of
// its own so that Cobnut does not depend on them.
package bench
