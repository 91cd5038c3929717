package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/wire"
)

// showProgress returns a function that draws a job's progress on the meter.
func showProgress(meter *progress.Meter) func(wire.Job) {
	resumed := false
	return func(job wire.Job) {
		if job.Run.Resumed > 0 && !resumed {
			resumed = true
			fmt.Fprintf(meter, "Resuming after task %d.\n", job.Run.Resumed)
		}
		meter.Update(progress.State{Label: printable(job.Name), Done: job.Done, Total: job.Total, Unit: "tasks"})
	}
}

// printable keeps the user's text from moving the cursor or starting a line of its own.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// printResult writes the gist of the results in a folder.
func printResult(stdout io.Writer, dir string) error {
	text, err := os.ReadFile(filepath.Join(dir, result.SummaryFile))
	if err != nil {
		return err
	}
	var s result.Summary
	if err := s.UnmarshalJSON(text); err != nil {
		return err
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, printable(s.Answer))
	if len(s.Parameters) > 0 {
		fmt.Fprintf(w, "\nparameter\tbest\tmean\tstd\t%g%% interval\n", float32(100*s.Confidence))
	}
	for _, e := range s.Parameters {
		p, best := e.Value, "-"
		if v, ok := s.Best.Get(e.Name); ok {
			best = p.Format(v)
		}
		interval := result.WithUnit(p.Format(p.Interval[0])+" to "+p.Format(p.Interval[1]), p.Unit)
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", printable(e.Name), best, p.Format(p.Mean), p.Format(p.Std), interval)
	}
	if len(s.Probabilities) > 0 {
		fmt.Fprintln(w)
	}
	for _, e := range s.Probabilities {
		fmt.Fprintf(w, "P(%s) = %.3f\n", printable(e.Name), e.Value)
	}
	printWarnings(w, s.Warnings)
	fmt.Fprintln(w, "\nReport:", filepath.Join(dir, "report.html"))
	return w.Flush()
}

func printWarnings(w io.Writer, warnings []string) {
	if len(warnings) > 0 {
		fmt.Fprintln(w)
	}
	for _, warning := range warnings {
		fmt.Fprintln(w, "Warning:", printable(warning))
	}
}
