package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/binning"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/folder"
	"github.com/fissure/fissure/internal/progress"
	"github.com/fissure/fissure/internal/report"
	"github.com/fissure/fissure/internal/segy"
	"github.com/fissure/fissure/internal/settings"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

func init() { register(newBinCommand) }

type binOptions struct {
	binning.Options
	horizon                 string
	reach                   float64
	columns, units, headers map[string]string
	origin                  []string
	formatName, lengthUnit  string
	format                  segy.Format
	info                    bool
	folder                  folder.Folder
}

func newBinCommand() *cobra.Command {
	o := binOptions{Options: binning.Defaults()}
	cmd := &cobra.Command{
		Use:     "bin SEGY...",
		GroupID: groupStudy,
		Short:   "Stack pre-stack traces into a reflectivity table",
		Long: `Bin reads one reflection from pre-stack, moveout-corrected traces, and stacks it in
superbins by offset and azimuth. It prints a reflectivity table, or with -o writes
that table, fold maps and a report.

Lengths are in metres and times in seconds, unless they carry a unit: 800ft, 1300ms.`,
		Example: `  fissure bin survey.sgy --info
  fissure bin survey.sgy --time 1.3 --depth 2km --size 800ft > picks.csv
  fissure bin survey.sgy --horizon horizon.csv --velocity 4200 -o bins`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runBin(cmd.Context(), o, args, cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.BoolVar(&o.info, "info", false, "only show how each file is understood")
	f.StringVarP(&o.folder.Dir, "output", "o", "", "`folder` for the table, the fold maps and a report")
	f.BoolVar(&o.folder.Overwrite, "overwrite", false, "replace other results in that folder")

	f.Var(settings.Quantity(&o.Time, units.Time), "time", "two-way time of a flat reflection")
	f.StringVar(&o.horizon, "horizon", "", "`table` of x, y and time, and optionally depth, velocity, interval_velocity")
	f.StringToStringVar(&o.columns, "columns", nil, "the horizon's `columns` by name or number, as in x=1,y=2,time=3")
	f.StringToStringVar(&o.units, "units", nil, "the horizon's `units`, as in time=ms")
	f.Var(settings.Quantity(&o.reach, units.Length), "reach", "how far from a pick the horizon holds (default from their spacing)")
	f.Var(settings.Quantity(&o.Velocity, units.Velocity), "velocity", "rms velocity down to the reflector, for angles of incidence")
	f.Var(settings.Quantity(&o.Depth, units.Length), "depth", "depth of the reflector below the surface, in place of --velocity")
	f.Var(settings.Quantity(&o.IntervalVelocity, units.Velocity), "interval-velocity", "velocity just above the reflector; without it rays are straight")

	f.Var(settings.Quantity(&o.Size, units.Length), "size", "side of a superbin")
	f.StringSliceVar(&o.origin, "origin", nil, "`x,y` of a corner of one superbin (default 0,0)")
	f.Var(settings.Quantity(&o.OffsetStep, units.Length), "offset-step", "width of a class of offsets")
	f.Var(settings.Quantity(&o.MinOffset, units.Length), "min-offset", "leave out shorter offsets")
	f.Var(settings.Quantity(&o.MaxOffset, units.Length), "max-offset", "leave out longer offsets")
	f.IntVar(&o.Sectors, "sectors", o.Sectors, "sectors of azimuth in 180 degrees")
	f.IntVar(&o.MinFold, "min-fold", o.MinFold, "leave out stacks of fewer traces")
	f.Var(settings.Quantity(&o.Scale, units.None), "scale", "factor that makes amplitudes reflection coefficients; negative for reversed polarity")

	f.StringToStringVar(&o.headers, "header", nil, "other `positions` in the trace header, as in source-x=181,source-y=185:ieee")
	f.Var(settings.Quantity(&o.Scalar, units.None), "scalar", "coordinate scalar in place of the traces' own, such as -100 for hundredths")
	f.StringVar(&o.lengthUnit, "length-unit", "", "`unit` of coordinates and offsets in place of the files' own: m or ft")
	f.StringVar(&o.formatName, "format", "", "sample `format` in place of the files' own: ibm, ieee, int16 ...")
	cmd.MarkFlagsMutuallyExclusive("time", "horizon")
	cmd.MarkFlagsMutuallyExclusive("depth", "velocity")
	return cmd
}

// resolve fills in the options that flags give as text.
func (o *binOptions) resolve() error {
	var errs diag.List
	flag := func(name string, err error) {
		if err != nil {
			errs.Add(diag.Errorf("--%s: %w", name, err))
		}
	}
	var err error
	for _, name := range slices.Sorted(maps.Keys(o.headers)) {
		errs.Add(o.Layout.Move(name, o.headers[name]))
	}
	if o.formatName != "" {
		o.format, err = segy.ParseFormat(o.formatName)
		flag("format", err)
	}
	if o.lengthUnit != "" {
		unit, err := units.Lookup(o.lengthUnit, units.Length)
		o.Metres = unit.Convert(1)
		flag("length-unit", err)
	}
	if len(o.origin) == 2 {
		for i, text := range o.origin {
			o.Origin[i], err = units.Parse(text, units.Length)
			flag("origin", err)
		}
	} else if o.origin != nil {
		flag("origin", errors.New("give two coordinates, as in 500000,3500000"))
	}
	if o.reach < 0 {
		flag("reach", errors.New("a distance cannot be negative"))
	}
	if o.horizon != "" {
		errs.Add(o.readHorizon())
	} else if o.reach != 0 || len(o.columns)+len(o.units) > 0 {
		errs.Add(diag.Errorf("--columns, --units and --reach describe a --horizon, and none is given"))
	}
	return errs.Err()
}

func (o *binOptions) readHorizon() error {
	content, err := table.ReadFile(o.horizon, o.horizon)
	if err != nil {
		return unreadable(o.horizon, err)
	}
	if o.Horizon, err = binning.ReadHorizon(o.horizon, content, o.columns, o.units); err == nil && o.reach > 0 {
		o.Horizon.Reach = o.reach
	}
	return err
}

// unreadable makes bad input of a file that cannot be opened.
func unreadable(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return diag.Place{File: path}.Errorf("cannot read it: %w", cause.Err)
	}
	return err
}

// eachSEGY opens the files one after another.
func (o *binOptions) eachSEGY(paths []string, visit func(*segy.File) error) error {
	open := func(path string) error {
		file, err := os.Open(path)
		if err != nil {
			return unreadable(path, err)
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() {
			return diag.Place{File: path}.Errorf("this is not a plain file; name the SEG-Y files themselves")
		}
		f, err := segy.Open(path, file, info.Size(), o.format)
		if err != nil {
			return err
		}
		return visit(f)
	}
	seen := map[string]bool{}
	for _, path := range paths {
		if seen[filepath.Clean(path)] {
			return diag.Errorf("%s is named twice, which would count its traces twice", path)
		}
		seen[filepath.Clean(path)] = true
		if err := open(path); err != nil {
			return err
		}
	}
	return nil
}

func runBin(ctx context.Context, o binOptions, paths []string, stdout, stderr io.Writer) error {
	if err := o.resolve(); err != nil {
		return err
	}
	if o.info {
		return o.eachSEGY(paths, func(f *segy.File) error { return o.Describe(ctx, f, stdout) })
	}
	// Every file's headers are read first, so that a bad one does not show only after hours.
	state := progress.State{Label: "reading", Unit: "bytes"}
	fileErr := o.eachSEGY(paths, func(f *segy.File) error { state.Total += f.Size; return nil })
	stack, err := binning.New(o.Options)
	if err := errors.Join(fileErr, err); err != nil {
		return err
	}
	if o.folder.Owner = "fissure bin"; o.folder.Dir != "" {
		if err := o.folder.Claim(); err != nil {
			return err
		}
		defer o.folder.Release()
	}
	meter := progress.New(stderr)
	meter.Update(state)
	err = o.eachSEGY(paths, func(f *segy.File) error {
		before := state.Done
		return stack.Add(ctx, f, func(bytes int64) {
			state.Done = before + bytes
			meter.Update(state)
		})
	})
	meter.Close()
	if err != nil {
		return err
	}
	r, err := stack.Result()
	if err != nil {
		return err
	}
	var summary strings.Builder
	fmt.Fprintln(&summary, r.Summary.Answer)
	printWarnings(&summary, r.Summary.Warnings)
	if o.folder.Dir == "" {
		fmt.Fprint(stderr, &summary)
		_, err = stdout.Write(r.Table(binning.TableName).CSV())
		return err
	}
	files, err := report.Files(r)
	if err != nil {
		return err
	}
	if err := o.folder.Write(files); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "%s\nTable: %s\nReport: %s\n", &summary,
		filepath.Join(o.folder.Dir, binning.TableName+".csv"), filepath.Join(o.folder.Dir, "report.html"))
	return err
}
