package config

import (
	"io"
	"log/slog"
	"os"
)

// Load reads a member's hazelcast.yaml or hazelcast.xml, and validates the result.
//
// With an empty path it takes the file that the property hazelcast.config names,
// or else hazelcast.xml, hazelcast.yaml or hazelcast.yml in the working directory,
// or else none. HZ_ variables override the file, and properties, each written
// name=value, override both. They and then the environment give ${name} its value.
//
// What Cobnut does not implement is logged to slog.Default. It is an error if
// ignoring it would lose data, drop a protection or leave members apart.
func Load(path string, properties ...string) (Config, error) {
	cfg, report, err := Inspect(path, properties...)
	report.log()
	return cfg, err
}

// Inspect is [Load] that logs nothing, and reports where each setting came from.
func Inspect(path string, properties ...string) (Config, Report, error) {
	return loadMember(thisHost(), path, properties)
}

// LoadClient is [Load] for a client. Its files are called hazelcast-client, the
// property that names one is hazelcast.client.config, and its variables begin
// with HZCLIENT_.
func LoadClient(path string, properties ...string) (Client, error) {
	cfg, report, err := loadClient(thisHost(), path, properties)
	report.log()
	return cfg, err
}

// Report describes a configuration that [Inspect] has read.
type Report struct {
	// Files lists the file, if there is one, and then its imports.
	Files []string
	// Settings lists every property, unless there was an error.
	Settings []Setting
	Warnings []string
}

// Setting is a property as it is in effect.
type Setting struct {
	Name string
	// Value is "(hidden)" for a secret.
	Value string
	// Source is a file and line, a variable such as $HZ_CLUSTERNAME, or "command
	// line" for the properties passed in. It is empty for a default.
	Source string
}

func (r *Report) log() {
	for _, warning := range r.Warnings {
		slog.Warn(warning)
	}
}

// host is all that a loader knows of the outside.
type host struct {
	open      func(path string) (io.ReadCloser, error)
	environ   []string
	addresses addressLister
}

func thisHost() host {
	return host{
		open:      func(path string) (io.ReadCloser, error) { return os.Open(path) },
		environ:   os.Environ(),
		addresses: interfaceAddresses,
	}
}
