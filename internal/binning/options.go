// Package binning stacks pre-stack, moveout-corrected traces at one reflection into superbins, by
// offset and azimuth (Sava 2004, chapter 4). Its memory is set by the bins, not by the traces.
//
// Lengths are in metres and times in seconds. X is east and Y north, in the survey's own grid.
package binning

import (
	"cmp"
	"math"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/segy"
)

const (
	longestOffset = 50e3 // of any reflection survey; a longer one means a wrong scalar
	farthest      = 1e9  // of any projected coordinate, likewise
	mostSectors   = 180
	mostCells     = 20_000_000 // the limit on the rows of a table

	// A value beyond these has the wrong unit.
	latestTime    = 30.0
	leastDepth    = 10.0
	leastVelocity = 100.0
	mostVelocity  = 8000.0
)

// Options say what to measure and how to gather it. Errors name them by the flags of fissure bin.
type Options struct {
	// The reflection lies at Time, or along the Horizon if that is not nil.
	Time    float64
	Horizon *Horizon
	// Depth or else Velocity, the rms velocity down to the reflector, turns offset into incidence by
	// straight rays. IntervalVelocity, just above the reflector, bends them. Zero leaves each to the Horizon.
	Depth, Velocity, IntervalVelocity float64

	Size                 float64    // side of a superbin
	Origin               [2]float64 // a corner of one
	OffsetStep           float64    // width of a class of offsets
	MinOffset, MaxOffset float64    // 0 means no limit
	Sectors              int        // of azimuth in 180 degrees; the first is centred on north
	MinFold              int        // stacks of fewer traces are left out
	Scale                float64    // factor on amplitudes

	Layout Layout
	Scalar float64 // for coordinates, as in the standard; 0 leaves it to each trace
	Metres float64 // in the files' unit of length; 0 leaves it to each file
}

// Defaults returns options that lack only the reflection and the rays.
// The superbin is near the 800 ft at which Sava's survey lost its footprint.
func Defaults() Options {
	return Options{Size: 250, OffsetStep: 250, Sectors: 12, MinFold: 1, Scale: 1, Layout: StandardLayout()}
}

func (o *Options) check() error {
	var errs diag.List
	need := func(ok bool, format string, args ...any) {
		if !ok {
			errs.Add(diag.Errorf(format, args...))
		}
	}
	need(o.Horizon != nil || o.Time != 0, "say where the reflection is, with --time or --horizon")
	need(o.Time >= 0 && o.Time <= latestTime, "--time is %g s; if you meant milliseconds, write %gms", o.Time, math.Abs(o.Time))
	need(o.Depth != 0 || o.Velocity != 0 || o.Horizon != nil && o.Horizon.hasRays(),
		"angles of incidence need --velocity (the rms velocity down to the reflector) or --depth, or such a column in the horizon")
	need(o.Depth == 0 || o.Depth >= leastDepth, "--depth is %g m; it counts down from the surface, and kilometres are written %gkm", o.Depth, math.Abs(o.Depth))
	for i, v := range []float64{o.Velocity, o.IntervalVelocity} {
		need(v == 0 || v >= leastVelocity && v <= mostVelocity, "--%s is %g m/s, outside %g to %g; add the unit if it is another, as in 4.2km/s or 13800ft/s",
			[]string{"velocity", "interval-velocity"}[i], v, leastVelocity, mostVelocity)
	}
	need(o.Size >= 1 && o.Size <= farthest, "--size is %g m; a superbin is at least 1 m wide", o.Size)
	need(math.Abs(o.Origin[0]) <= farthest && math.Abs(o.Origin[1]) <= farthest, "--origin lies beyond %g m", farthest)
	need(o.OffsetStep >= 1, "--offset-step is %g m; a class of offsets is at least 1 m wide", o.OffsetStep)
	need(o.MinOffset >= 0 && (o.MaxOffset == 0 || o.MaxOffset > o.MinOffset), "no offset lies between --min-offset %g m and --max-offset %g m", o.MinOffset, o.MaxOffset)
	need(o.Sectors >= 3 && o.Sectors <= mostSectors, "--sectors is %d; give 3 to %d, since a cosine has three unknowns", o.Sectors, mostSectors)
	need(o.MinFold >= 1, "--min-fold is %d; give 1 or more", o.MinFold)
	need(o.Scale != 0, "--scale is 0, which leaves no amplitude")
	need(o.Layout.Azimuth.Byte != 0 || o.Layout.MidpointX == segy.MidpointX && o.Layout.MidpointY == segy.MidpointY,
		"--header: the midpoint is read only with an azimuth; give azimuth=BYTE too, or the positions of source and receiver")
	return errs.Err()
}

// A Layout says where a trace header holds the geometry. That is the source and the receiver or, if
// Azimuth is set, as for migrated gathers, the midpoint, the offset and the azimuth in degrees.
type Layout struct {
	SourceX, SourceY, ReceiverX, ReceiverY segy.Field
	MidpointX, MidpointY, Offset, Azimuth  segy.Field
	Scalar                                 segy.Field
}

// StandardLayout returns the positions of the standard, which has none for the azimuth.
func StandardLayout() Layout {
	return Layout{
		SourceX: segy.SourceX, SourceY: segy.SourceY, ReceiverX: segy.ReceiverX, ReceiverY: segy.ReceiverY,
		MidpointX: segy.MidpointX, MidpointY: segy.MidpointY, Offset: segy.Offset, Scalar: segy.Scalar,
	}
}

type namedField struct {
	name   string
	field  *segy.Field
	scaled bool // by the coordinate scalar
}

func (l *Layout) fields() []namedField {
	return []namedField{
		{"source-x", &l.SourceX, true}, {"source-y", &l.SourceY, true},
		{"receiver-x", &l.ReceiverX, true}, {"receiver-y", &l.ReceiverY, true},
		{"midpoint-x", &l.MidpointX, true}, {"midpoint-y", &l.MidpointY, true},
		{"offset", &l.Offset, false}, {"azimuth", &l.Azimuth, false}, {"scalar", &l.Scalar, false},
	}
}

// Move puts the field of that name at a position such as "181" or "181:ieee".
func (l *Layout) Move(name, position string) error {
	var names []string
	for _, f := range l.fields() {
		if f.name == name {
			field, err := segy.ParseField(position, cmp.Or(f.field.Format, segy.Int32))
			if err != nil {
				return diag.Errorf("--header %s: %w", name, err)
			}
			*f.field = field
			return nil
		}
		names = append(names, f.name)
	}
	return diag.Errorf("--header: unknown field %s; %s", diag.Quote(name), diag.Suggest(name, names))
}
