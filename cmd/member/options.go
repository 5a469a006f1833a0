package main

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/spf13/pflag"

	"github.com/cobnut-grid/cobnut/config"
)

// options holds the command line.
type options struct {
	bind       string
	port       uint16
	join       []string
	lite       bool
	properties []string
}

func (o *options) register(flags *pflag.FlagSet) {
	flags.StringVar(&o.bind, "bind", "", "listen on this `address` (default 127.0.0.1, or every interface if --join names another host)")
	flags.Uint16Var(&o.port, "port", uint16(config.Default().Network.Port), "listen on port `N`, or on the next free one")
	flags.StringSliceVar(&o.join, "join", nil, "look for other members at each `host:port`, separated by commas")
	flags.BoolVar(&o.lite, "lite", false, "hold no data")
	flags.StringArrayVarP(&o.properties, "property", "D", nil, "set a property, as -D`name=value`; docs/configuration.md lists them")
}

// config applies the properties, and then the flags, which win.
func (o *options) config(flags *pflag.FlagSet, log *slog.Logger) (config.Config, error) {
	cfg := config.Default()
	cfg.Logger = log
	for _, property := range o.properties {
		name, value, ok := strings.Cut(property, "=")
		if !ok {
			return cfg, fmt.Errorf("property %q has no value; write -Dname=value", property)
		}
		err := cfg.Set(name, value)
		if unknown, ok := errors.AsType[*config.UnknownPropertyError](err); ok && !unknown.Misspelt {
			log.Warn("ignoring a property that Cobnut does not have", "name", name, "nearest", unknown.Nearest)
		} else if err != nil {
			return cfg, err
		}
	}
	if flags.Changed("bind") {
		cfg.Network.Bind = o.bind
	}
	if flags.Changed("port") {
		cfg.Network.Port = int(o.port)
		cfg.Network.JoinTakenPorts = false
	}
	if flags.Changed("join") {
		cfg.Network.Join = o.join
	}
	if flags.Changed("lite") {
		cfg.Lite = o.lite
	}
	return cfg, cfg.Validate()
}
