package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/internal/tools/topology"
)

func newTopologyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "topology",
		Short: "Draw this host's CPUs and print affinity flags for them",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			host, err := affinity.ReadTopology()
			if err != nil {
				return runError{err}
			}
			allowed, err := affinity.Allowed()
			if err != nil {
				return runError{err}
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), topology.Describe(host, allowed))
			return err
		},
	}
}
