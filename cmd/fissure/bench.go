package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/workload"
)

func init() { register(newBenchCommand) }

type benchOptions struct {
	time time.Duration
}

func newBenchCommand() *cobra.Command {
	var o benchOptions
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure how many models one core of this machine evaluates",
		Long: `Bench times the tasks of synthetic studies on one core: building each rock, its misfit,
and the fold into marginals. A run goes about as fast on each of its workers.

FISSURE_KERNEL=portable, avx2 or avx512 chooses another kernel. All give the same results.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	cmd.Flags().DurationVar(&o.time, "time", 500*time.Millisecond, "how long to time each study")
	return cmd
}

func (o *benchOptions) run(ctx context.Context, stdout io.Writer) error {
	if o.time <= 0 {
		return diag.Errorf("--time is %v; give a time above 0, such as 2s", o.time)
	}
	if _, err := jobs.Engine(); err != nil {
		return err
	}
	supported := isa.Supported()
	slices.Reverse(supported)
	fmt.Fprintf(stdout, "Kernel %v, of %v; %d CPUs. Millions per second on one core:\n\n", isa.Current(), supported, runtime.NumCPU())
	const row, models = "%-38s %8s %12s\n", 1e9
	fmt.Fprintf(stdout, row, "study", "models", "predictions")
	for _, s := range []struct {
		name  string
		rays  float64
		study *bundle.Bundle
	}{
		{"splitting, 100 rays", 100, workload.Splitting(100, models)},
		{"splitting, 20 rays", 20, workload.Splitting(20, models)},
		{"splitting, 100 rays, two oblique sets", 100, workload.Oblique(100, models)},
		{"stiffness", 0, workload.Stiffness(models)},
		{"reflectivity, any number of picks", 0, workload.Reflectivity(500, models)},
		{"NMO ellipses", 0, workload.NMO(models)},
		{"forward Monte Carlo", 0, workload.Forward(models)},
	} {
		rate, err := o.rate(ctx, s.study)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		predictions := "-"
		if s.rays > 0 {
			predictions = fmt.Sprintf("%.0f", rate*s.rays/1e6)
		}
		if _, err := fmt.Fprintf(stdout, row, s.name, fmt.Sprintf("%.2f", rate/1e6), predictions); err != nil {
			return err
		}
	}
	return nil
}

// rate returns the models that a study's tasks get through in a second.
func (o *benchOptions) rate(ctx context.Context, study *bundle.Bundle) (float64, error) {
	job, err := jobs.Open(study)
	if err != nil {
		return 0, err
	}
	next, err := workload.Tasks(ctx, job.Method)
	if err != nil {
		return 0, err
	}
	var models float64
	for start := time.Now(); ; {
		done, err := next(ctx)
		if models += done; err != nil || time.Since(start) >= o.time {
			return models / time.Since(start).Seconds(), err
		}
	}
}
