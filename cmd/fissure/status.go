package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/wire"
)

func init() { register(newStatusCommand) }

type statusOptions struct{ json bool }

func newStatusCommand() *cobra.Command {
	var o statusOptions
	cmd := &cobra.Command{
		Use:   "status [JOB]",
		Short: "Show a cluster's jobs and workers, or one job",
		Args:  cobra.MaximumNArgs(1),
	}
	cmd.Flags().BoolVar(&o.json, "json", false, "print JSON")
	return onCluster(cmd, o.run)
}

func (o *statusOptions) run(ctx context.Context, c *client.Client, args []string, stdout, _ io.Writer) (err error) {
	var status any
	if len(args) == 1 {
		status, err = c.Job(ctx, args[0])
	} else {
		status, err = c.Status(ctx)
	}
	if err != nil {
		return err
	}
	if o.json {
		out := json.NewEncoder(stdout)
		out.SetIndent("", "  ")
		return out.Encode(status)
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	switch s := status.(type) {
	case wire.Job:
		printJob(w, s)
	case wire.Status:
		printCluster(w, s)
	}
	return w.Flush()
}

// jobTime is the time left to a running job, or the time that an ended one took.
func jobTime(job wire.Job) string {
	switch {
	case job.State != wire.Running:
		return "took " + progress.Duration(job.Run.Finished.Sub(job.Run.Submitted).Seconds())
	case job.SecondsLeft > 0:
		return progress.Duration(job.SecondsLeft) + " left"
	}
	return "-"
}

func printCluster(w io.Writer, s wire.Status) {
	if len(s.Jobs) == 0 {
		fmt.Fprintln(w, "No jobs.")
	} else {
		fmt.Fprintln(w, "job\tstate\tpriority\ttasks\ttime\tstudy")
	}
	for _, job := range s.Jobs {
		fmt.Fprintf(w, "%s\t%s\t%d\t%d of %d\t%s\t%s\n", job.ID, job.State, job.Priority, job.Done, job.Total, jobTime(job), printable(job.Name))
	}
	if len(s.Workers) == 0 {
		fmt.Fprintln(w, "\nNo workers; start one with fissure worker.")
		return
	}
	fmt.Fprintln(w, "\nworker\tkernel\tbusy\ttasks")
	for _, worker := range s.Workers {
		fmt.Fprintf(w, "%s\t%s\t%d of %d\t%d", printable(worker.Name), printable(worker.Kernel), worker.Busy, worker.Slots, worker.Tasks)
		if worker.Problem != "" {
			fmt.Fprintf(w, "\tgets no work: %s", printable(worker.Problem))
		}
		fmt.Fprintln(w)
	}
}

func printJob(w io.Writer, job wire.Job) {
	fmt.Fprintf(w, "job\t%s\nstudy\t%s\nstate\t%s\npriority\t%d\nsubmitted\t%s\n",
		job.ID, printable(job.Name), job.State, job.Priority, job.Run.Submitted.Local().Format(time.DateTime))
	if job.Stage != "" {
		fmt.Fprintf(w, "stage\t%s\n", printable(job.Stage))
	}
	fmt.Fprintf(w, "tasks\t%d of %d\ntime\t%s\n", job.Done, job.Total, jobTime(job))
	label := "error"
	for line := range strings.Lines(job.Error) {
		fmt.Fprintf(w, "%s\t%s\n", label, strings.TrimSpace(printable(line)))
		label = ""
	}
}
