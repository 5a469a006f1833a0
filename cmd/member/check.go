package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/config"
)

func newCheckCommand() *cobra.Command {
	var opts options
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Validate the configuration and print the settings in effect",
		Long: "Validate the configuration as a start would, and print each setting with its source.\n" +
			"Secrets are hidden. Nothing is started.",
		Example: "  member check -c hazelcast.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, report, err := opts.load(cmd.Flags())
			if err == nil {
				err = printSettings(cmd.OutOrStdout(), report.Settings)
			}
			for _, warning := range report.Warnings {
				cmd.PrintErrln("warning:", warning)
			}
			if err == nil {
				cmd.PrintErrf("The configuration is valid. Files read: %s\n", cmp.Or(strings.Join(report.Files, ", "), "none"))
			}
			return err
		},
	}
	opts.register(cmd.Flags())
	return cmd
}

func printSettings(out io.Writer, settings []config.Setting) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "PROPERTY\tVALUE\tSOURCE")
	for _, s := range settings {
		fmt.Fprintf(table, "%s\t%s\t%s\n", cell(s.Name), cell(s.Value), cell(cmp.Or(s.Source, "default")))
	}
	return table.Flush()
}

// cell quotes text that is empty, or that would act on the table or the terminal.
func cell(text string) string {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
