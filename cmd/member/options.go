package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/cobnut-grid/cobnut/config"
)

// options holds the command line.
type options struct {
	file       string
	bind       string
	port       uint16
	join       []string
	lite       bool
	admin      string
	properties []string
}

func (o *options) register(flags *pflag.FlagSet) {
	flags.StringVarP(&o.file, "config", "c", "", "read this YAML or XML `file` (default hazelcast.xml, .yaml or .yml, if there is one here)")
	flags.StringVar(&o.bind, "bind", "", "listen on this `address` (default 127.0.0.1, or every interface if --join names another host)")
	flags.Uint16Var(&o.port, "port", uint16(config.Default().Network.Port), "listen on port `N`, or on the next free one")
	flags.StringSliceVar(&o.join, "join", nil, "look for other members at each `host:port`, separated by commas")
	flags.BoolVar(&o.lite, "lite", false, "hold no data")
	flags.StringVar(&o.admin, "admin", "", "serve the status page and metrics at this `address`, or \"off\" (default loopback, at the port + 3000)")
	flags.StringArrayVarP(&o.properties, "property", "D", nil, "set a property, as -D`name=value`; docs/configuration.md lists them")
}

// load reads the configuration. Each flag becomes a property that comes last, and so wins.
func (o *options) load(flags *pflag.FlagSet) (config.Config, config.Report, error) {
	properties := slices.Clone(o.properties)
	add := func(flag string, assignments ...string) {
		if flags.Changed(flag) {
			properties = append(properties, assignments...)
		}
	}
	add("bind", "cobnut.bind.address="+o.bind)
	add("port", "hz.network.port.port="+strconv.Itoa(int(o.port)), "cobnut.join.taken.ports=false")
	add("join", "hz.network.join.tcp-ip.members="+strings.Join(o.join, ","))
	add("lite", "hz.lite-member.enabled="+strconv.FormatBool(o.lite))
	add("admin", "cobnut.admin.address="+o.admin)
	return config.Inspect(o.file, properties...)
}
