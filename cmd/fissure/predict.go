package main

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/folder"
	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/task"
)

func init() { register(newPredictCommand) }

type predictOptions struct {
	noise     bool
	output    string
	overwrite bool
}

func newPredictCommand() *cobra.Command {
	var o predictOptions
	cmd := &cobra.Command{
		Use:     "predict STUDY",
		GroupID: groupStudy,
		Short:   "Compute the data that one rock would give",
		Long: `Predict prints the study's first table as CSV, with the values that a fixed rock, or the
study's truth, gives. The table needs only its geometry. The output is in degrees and SI
units and in the table's convention, and a study can read it back as data.`,
		Example: "  fissure predict study.yaml --noise > synthetic.csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(args[0], cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	cmd.Flags().BoolVar(&o.noise, "noise", false, "add noise of the tables' errors, drawn from the study's seed")
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "write every table to this `folder`, named after its kind")
	cmd.Flags().BoolVar(&o.overwrite, "overwrite", false, "replace other output of fissure in that folder")
	return cmd
}

func (o *predictOptions) run(path string, stdout, stderr io.Writer) error {
	if err := isa.Check(); err != nil {
		return err
	}
	b, err := bundle.Read(path)
	if err != nil {
		return err
	}
	p, err := jobs.Pose(b)
	if err != nil {
		return err
	}
	tables, err := jobs.Predict(p, o.noise)
	if err != nil {
		return err
	}
	printWarnings(stderr, p.Warnings)
	if o.output == "" {
		_, err := stdout.Write(tables[0].CSV())
		return err
	}
	files := task.Files{}
	for i, table := range tables {
		name := table.Name + ".csv"
		if files[name] != nil {
			name = fmt.Sprintf("%s-%d.csv", table.Name, i+1)
		}
		files[name] = table.CSV()
	}
	out := folder.Folder{Dir: o.output, Owner: "predict for " + diag.Quote(p.Study.Name), Overwrite: o.overwrite}
	if err := out.Write(files); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintln(stdout, filepath.Join(o.output, name))
	}
	return nil
}
