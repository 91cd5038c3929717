package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/result"
)

func init() { register(newCheckCommand) }

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check STUDY",
		GroupID: groupStudy,
		Short:   "Validate a study, and show how it is understood",
		Long: `Check validates a study without running it. It shows the free parameters, how each
column of the data was understood, the rows that were skipped, likely mix-ups, the
size of the job and an estimate of its time.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return check(cmd.Context(), args[0], cmd.OutOrStdout()) },
	}
}

func check(ctx context.Context, path string, stdout io.Writer) error {
	study, err := launch.Load(path)
	if err != nil {
		return err
	}
	job, p := study.Job, study.Job.Problem
	seconds, err := job.Estimate(ctx)
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Study: %s\n", printable(job.Name()))
	printParameters(w, p.Parameters)
	if p.Rock != nil && len(p.Rock.Notes) > 0 {
		fmt.Fprintln(w, "\nWell log:")
		printNotes(w, p.Rock.Notes)
	}
	for _, table := range p.Tables {
		printTable(w, table.Data())
	}
	size, cores := job.Size(), runtime.GOMAXPROCS(0)
	fmt.Fprintf(w, "\nMethod: %s; models: %s; tasks: %s\n", p.Study.Method, result.Count(size.Models), result.Count(size.Tasks))
	if seconds < 1 {
		fmt.Fprintln(w, "Time: a second or two")
	} else {
		fmt.Fprintf(w, "Time: about %s on one core, %s on this machine's %d\n", progress.Duration(seconds), progress.Duration(max(1, seconds/float64(min(int64(cores), size.Tasks)))), cores)
	}
	printWarnings(w, p.Warnings)
	return w.Flush()
}

func printParameters(w io.Writer, parameters []problem.Parameter) {
	if len(parameters) > 0 {
		fmt.Fprintln(w, "\nFree parameters:")
	}
	for _, p := range parameters {
		prior := result.WithUnit(p.Prior.String(), p.Unit)
		if p.Axis != nil {
			prior += fmt.Sprintf("\t%s values", result.Count(len(p.Axis)))
		}
		fmt.Fprintf(w, "  %s\t%s\n", printable(p.Name), prior)
	}
}

func printTable(w io.Writer, m *data.Measurements) {
	fmt.Fprintf(w, "\nData: %s (%s); rows used: %s; skipped: %s", printable(m.Label()), m.Kind, result.Count(m.Rows()), result.Count(len(m.Skipped)))
	if m.Filtered > 0 {
		fmt.Fprintf(w, "; left out by where: %s", result.Count(m.Filtered))
	}
	fmt.Fprintln(w)
	printNotes(w, m.Notes)
	const listed = 20
	for _, skip := range m.Skipped[:min(listed, len(m.Skipped))] {
		fmt.Fprintf(w, "  skipped line %d: %s\n", skip.Line, printable(skip.Reason))
	}
	if more := len(m.Skipped) - listed; more > 0 {
		fmt.Fprintf(w, "  skipped %s more\n", result.Count(more))
	}
}

func printNotes(w io.Writer, notes []string) {
	for _, note := range notes {
		fmt.Fprintf(w, "  %s\n", printable(note))
	}
}
