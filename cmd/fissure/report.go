package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/report"
)

func init() { register(newReportCommand) }

func newReportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "report DIR",
		GroupID: groupStudy,
		Short:   "Draw the figures and the report again from stored results",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := report.Redraw(args[0]); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "Report:", filepath.Join(args[0], "report.html"))
			return err
		},
	}
}
