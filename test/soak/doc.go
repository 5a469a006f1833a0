// Package soak keeps three member processes under a light, mixed load for a long
// time, and looks for what is lost or leaks. Run it with `make soak`.
//
// A round is load, one fault near its end, and then an audit with the load
// paused, so that no later write can hide what the fault did. One member is never
// a victim. It and the clients are measured after each audit, and must not grow.
package soak
