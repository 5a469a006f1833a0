// Package e2e holds the black-box tests. They start members and clusters in this
// process, and use them as a program or a client would: through the Go API, the
// client protocol and HTTP.
//
// A test that measures the whole process, such as its heap or its goroutines, must
// not run in parallel. The others call inParallel.
package e2e
