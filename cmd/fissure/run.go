package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/folder"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/settings"
	"github.com/fissure/fissure/internal/wire"
)

func init() { register(newRunCommand) }

type runOptions struct {
	output    string
	overwrite bool
	workers   int
	detach    bool
	priority  int
	remote
}

func newRunCommand() *cobra.Command {
	var o runOptions
	cmd := &cobra.Command{
		Use:     "run STUDY",
		GroupID: groupStudy,
		Short:   "Run a study, here or on a cluster",
		Long: `Run carries out a study and writes its results and report to a folder.

Without --server it runs on this machine and opens no port. If it is interrupted or
killed, the same command resumes from the last checkpoint.`,
		Example: `  fissure run study.yaml
  fissure run study.yaml --server nats://cluster:4222 --detach`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), args[0], cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.output, "output", "o", "", "`folder` for the results (default results/NAME, after the study's file or folder)")
	flags.BoolVar(&o.overwrite, "overwrite", false, "replace the results of another study in that folder")
	flags.IntVar(&o.workers, "workers", 0, "tasks at once on this machine; 0 is one for each CPU")
	flags.BoolVar(&o.detach, "detach", false, "with --server: print the job's id and leave it running")
	flags.IntVar(&o.priority, "priority", wire.DefaultPriority, fmt.Sprintf("with --server: the job's share of the workers, from %d to %d", wire.MinPriority, wire.MaxPriority))
	settings.Mark(flags, "workers", "priority")
	o.addFlags(flags)
	return cmd
}

func (o *runOptions) run(ctx context.Context, path string, stdout, stderr io.Writer) error {
	switch {
	case o.workers < 0 || o.workers > wire.MaxSlots:
		return diag.Errorf("--workers is %d; give a number from 1 to %d, or 0 for one on each CPU", o.workers, wire.MaxSlots)
	case o.priority < wire.MinPriority || o.priority > wire.MaxPriority:
		return diag.Errorf("--priority is %d; give a number from %d to %d", o.priority, wire.MinPriority, wire.MaxPriority)
	case o.detach && o.connection.Server == "":
		return diag.Errorf("--detach needs a cluster; add --server URL")
	case o.detach && o.output != "":
		return diag.Errorf("--detach writes no results; give -o to fissure fetch instead")
	}
	study, err := launch.Load(path)
	if err != nil {
		return err
	}
	if o.output == "" {
		o.output = launch.DefaultDir(path)
	}
	out := launch.Folder(o.output, study.Job.Name(), o.overwrite)
	meter := progress.New(stderr)
	defer meter.Close()
	if o.connection.Server != "" {
		err = o.submit(ctx, study, out, meter, stdout)
	} else {
		err = study.Local(ctx, out, local.Options{Workers: o.workers, Progress: showProgress(meter), Log: o.log.Logger("run", meter)})
		if err != nil && ctx.Err() != nil {
			err = fmt.Errorf("interrupted; run the same command to resume from the checkpoint in %s", out.Dir)
		}
	}
	if err != nil || o.detach {
		return err
	}
	meter.Close()
	return printResult(stdout, out.Dir)
}

func (o *runOptions) submit(ctx context.Context, study *launch.Study, out folder.Folder, meter *progress.Meter, stdout io.Writer) error {
	if !o.detach {
		if err := out.Claim(); err != nil {
			return err
		}
		defer out.Release()
	}
	c, err := o.dial(ctx, meter)
	if err != nil {
		return err
	}
	defer c.Close()
	job, err := c.Submit(ctx, client.Submission{Bundle: study.Bundle, Priority: o.priority})
	if err != nil {
		return err
	}
	if o.detach {
		_, err := fmt.Fprintln(stdout, job.ID)
		return err
	}
	fmt.Fprintf(meter, "Submitted as job %s.\n", job.ID)
	err = launch.Collect(ctx, c, job.ID, out, showProgress(meter))
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("interrupted; the job goes on: get it with `fissure fetch %s --wait`, or stop it with `fissure cancel %[1]s`", job.ID)
	}
	return err
}
