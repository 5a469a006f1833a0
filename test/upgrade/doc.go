// Package upgrade tests rolling upgrades. Run it with `make upgrade`.
//
// For each commit in releases.txt, it starts three members of that release, and
// replaces them one by one with today's under load: once by graceful stops, and
// once by kills. After each step it checks entries, deadlines, locks and events,
// and that no member has found a backup to differ from its owner.
//
// A release that has no queues must keep them from being used while one of its members
// remains. Once one has been used, such a member must not be admitted.
package upgrade
