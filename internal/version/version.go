// Package version tells which build of Cobnut is running.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// String returns the module's version as the Go tool stamped it, and the platform.
func String() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	return fmt.Sprintf("%s, %s %s/%s", module, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
