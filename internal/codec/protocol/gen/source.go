package main

import (
	"fmt"
	"go/format"
	"strings"
)

// source is the body of a generated file.
type source struct{ strings.Builder }

func (s *source) line(format string, args ...any) { fmt.Fprintf(s, format+"\n", args...) }

// format adds the heading and the imports that the body uses.
func (s *source) format() ([]byte, error) {
	var imports string
	if strings.Contains(s.String(), "uuid.UUID") {
		imports += "\"github.com/google/uuid\"\n\n"
	}
	if strings.Contains(s.String(), "serial.Data") {
		imports += "\"github.com/cobnut-grid/cobnut/internal/codec/serial\"\n"
	}
	if imports != "" {
		imports = "import (\n" + imports + ")\n"
	}
	const heading = "// Code generated from messages.txt; DO NOT EDIT.\n\npackage protocol\n\n"
	return format.Source([]byte(heading + imports + s.String()))
}

// exported spells a name of the table as an exported Go name.
func exported(name string) string {
	for _, initialism := range []string{"uuid", "ttl", "tpc", "cp"} {
		if rest, ok := strings.CutPrefix(name, initialism); ok {
			return strings.ToUpper(initialism) + rest
		}
	}
	name = strings.ReplaceAll(name, "Ttl", "TTL")
	return strings.ToUpper(name[:1]) + name[1:]
}
