package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	_ "github.com/fissure/fissure/examples" // fills the gallery
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/gallery"
)

func init() { register(newInitCommand) }

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init [EXAMPLE] [DIR]",
		GroupID: groupStudy,
		Short:   "List the built-in examples, or write one out",
		Long: `Init lists the built-in examples, or writes one out as study.yaml and its data.
DIR is a folder named after the example unless you give another. No file is ever replaced.`,
		Example: "  fissure init splitting my-study",
		Args:    cobra.MaximumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listExamples(cmd.OutOrStdout())
			}
			return writeExample(cmd.OutOrStdout(), args[0], args[len(args)-1])
		},
	}
}

func listExamples(stdout io.Writer) error {
	examples, err := gallery.List()
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	for _, e := range examples {
		fmt.Fprintf(w, "%s\t%s\n", e.Name, e.Description)
	}
	return w.Flush()
}

func writeExample(stdout io.Writer, name, dir string) error {
	files, err := gallery.Files(name)
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return diag.Place{File: filepath.Join(dir, name)}.Errorf("the file exists, and init replaces nothing; name another folder")
		}
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return diag.Errorf("%w; name another folder", err)
		}
		if err := os.WriteFile(path, files[name], 0o666); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(stdout, "Wrote %s in %s.\nNext: fissure run %s\n", strings.Join(names, ", "), dir, filepath.Join(dir, "study.yaml"))
	return err
}
