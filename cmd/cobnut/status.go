package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

func (t *tool) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show the members, the maps and what is slow; exit with 1 unless the cluster is safe",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := fetch[status.Status](cmd.Context(), t, "/api/status", nil)
			switch {
			case err != nil:
			case t.json:
				err = printJSON(cmd.OutOrStdout(), s)
			default:
				err = printStatus(cmd.OutOrStdout(), &s)
			}
			if err == nil && !s.Safe {
				return exitError{exitNo, errors.New("the cluster is not safe: a copy is missing or a partition is moving")}
			}
			return err
		},
	}
}

func printStatus(w io.Writer, s *status.Status) error {
	state := "safe"
	if !s.Safe {
		state = fmt.Sprintf("not safe, %d partitions to move", s.Migration.Pending)
	}
	fmt.Fprintf(w, "Cluster %s: %s\n", printable(s.Cluster), state)
	for _, warning := range s.Warnings {
		fmt.Fprintln(w, "Warning:", printable(warning))
	}
	for _, rows := range [][][]string{memberRows(s), mapRows(s), slowRows(s)} {
		if len(rows) > 1 {
			fmt.Fprintln(w)
			if err := printTable(w, rows); err != nil {
				return err
			}
		}
	}
	return nil
}

func memberRows(s *status.Status) [][]string {
	rows := [][]string{{"MEMBER", "ROLE", "OWNS", "BACKS UP", "ENTRIES", "SHARE", "MEMORY", "CLIENTS", "UP"}}
	for _, m := range s.Members {
		role := "data"
		if m.Leaving {
			role = "leaving"
		} else if m.Lite {
			role = "lite"
		}
		row := []string{m.Address, role, count(m.OwnedPartitions), count(m.BackupPartitions)}
		if r := m.Report; r == nil {
			row = append(row, "no answer: "+m.Error)
		} else {
			row = append(row, count(r.Owned.Entries), fmt.Sprintf("%.0f%%", 100*m.EntryShare),
				size(r.Memory.UsedBytes)+" of "+size(r.Memory.LimitBytes), count(r.Clients), (time.Duration(r.UptimeSeconds) * time.Second).String())
		}
		rows = append(rows, row)
	}
	return rows
}

func mapRows(s *status.Status) [][]string {
	rows := [][]string{{"MAP", "ENTRIES", "BYTES", "BACKUP ENTRIES"}}
	for _, m := range s.Maps {
		rows = append(rows, []string{m.Name, count(m.Owned.Entries), size(m.Owned.Bytes), count(m.Backup.Entries)})
	}
	return rows
}

func slowRows(s *status.Status) [][]string {
	rows := [][]string{{"SLOW OPERATION", "MEMBER", "TIMES", "LATEST ON MAP", "TOOK"}}
	for _, m := range s.Members {
		if m.Report == nil {
			continue
		}
		for _, group := range m.Report.Slow {
			if len(group.Invocations) == 0 {
				continue
			}
			latest := group.Invocations[0]
			took := fmt.Sprintf("%.1fs", latest.Seconds)
			if latest.Running {
				took += " so far"
			}
			rows = append(rows, []string{group.Operation, m.Address, count(group.Total), latest.Map, took})
		}
	}
	return rows
}

func (t *tool) whereCommand() *cobra.Command {
	var keyType string
	cmd := &cobra.Command{
		Use:     "where KEY",
		Short:   "Show a key's hash, partition, owner and backups",
		Example: "  cobnut where alice\n  cobnut where 1 --type long",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := status.ParseKey(args[0], keyType); err != nil {
				return err
			}
			l, err := fetch[status.Location](cmd.Context(), t, "/api/where", url.Values{"key": {args[0]}, "type": {keyType}})
			if err != nil {
				return err
			}
			if t.json {
				return printJSON(cmd.OutOrStdout(), l)
			}
			return printTable(cmd.OutOrStdout(), [][]string{
				{"KEY", "TYPE", "HASH", "PARTITION", "OWNER", "BACKUPS"},
				{l.Key, l.Type, strconv.Itoa(int(l.Hash)), strconv.Itoa(l.Partition), cmp.Or(l.Owner, "none"), cmp.Or(strings.Join(l.Backups, " "), "none")},
			})
		},
	}
	addKeyTypeFlag(cmd, &keyType)
	return cmd
}
