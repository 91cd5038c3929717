// Package well turns a well log into the rocks that a host or an overburden is drawn from.
//
// Each rock is one depth sample, so vp, vs and rho keep their correlation. The steps come in this
// order: select the rows, supply a missing shear log, replace the pore fluid, and upscale.
package well

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/las"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

// A Log is the usable part of a well.
type Log struct {
	File       string
	Rows       []Row    // at least one, from the top down
	Understood []string // how the file was read and what was done to it, in words
	Warnings   []string
}

// A Row is a stable isotropic rock.
type Row struct {
	Depth  float64 // m; 0 if the file has no depths
	Vp, Vs float64 // m/s
	Rho    float64 // kg/m³
}

// Open reads the log that a study names from the bytes of its file, which is LAS or any table.
func Open(spec config.Log, file []byte) (*Log, error) {
	within, err := interval(spec)
	if err != nil {
		return nil, err
	}
	log := &Log{File: spec.File.Name}
	s, err := log.read(spec, file, within)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(checkSlowness(s), s.Doubt("depth", spec.Top), s.Doubt("depth", spec.Base)); err != nil {
		return nil, err
	}
	log.Understood = s.Understood
	log.Warnings = append(log.Warnings, s.Warnings...)
	if spec.Shear == "castagna" {
		log.Understood = append(log.Understood, "vs: from Castagna's line for brine-saturated limestone, wherever the log has none")
	}
	logged := rowsOf(s, spec.Shear == "castagna")
	log.Understood = append(log.Understood, describe("complete", logged))
	if err := log.checkVelocities(s, logged); err != nil {
		return nil, err
	}
	convert := func(r Row, _ int) (Row, string) { return r, "" }
	if spec.Substitute != nil {
		if convert, err = log.substitution(spec.Substitute, s); err != nil {
			return nil, err
		}
	}
	s.Drop(func(i int) string {
		if why := impossible(logged[i]); why != "" {
			return why
		}
		r, why := convert(logged[i], i)
		if why == "" {
			log.Rows = append(log.Rows, r)
		}
		return why
	})
	if err := s.Empty(); err != nil {
		return nil, err
	}
	log.noteSkipped(s.Skipped)
	slices.SortStableFunc(log.Rows, func(a, b Row) int { return cmp.Compare(a.Depth, b.Depth) })
	if spec.Upscale > 0 {
		log.upscale(spec)
	}
	if !slices.Equal(log.Rows, logged) {
		log.Understood = append(log.Understood, describe("used", log.Rows))
	}
	return log, nil
}

// interval returns the test of a depth against top and base, or nil if the study gives neither.
func interval(spec config.Log) (within func(depth float64) bool, err error) {
	if !spec.Has("top") && !spec.Has("base") {
		return nil, nil
	}
	top, base := math.Inf(-1), math.Inf(1)
	if spec.Has("top") {
		top, err = spec.Top.Float(units.Length)
	}
	if spec.Has("base") && err == nil {
		base, err = spec.Base.Float(units.Length)
	}
	if err == nil && top >= base {
		err = spec.At("base").Errorf("base (%g m) must be deeper than top (%g m); depths count downwards", base, top)
	}
	return func(depth float64) bool { return top <= depth && depth <= base }, err
}

// curves describes what a study needs of a log. Aliases are in order of preference.
func curves(spec config.Log, within func(float64) bool) []sheet.Column {
	nulls := []float64{0, 999, 999.25, 9999, 9999.25, 99999}
	depth := sheet.Column{Name: "depth", Dimension: units.Length, Ranked: true, Min: -9000, Max: 20000,
		Aliases:  []string{"dept", "md", "tdep", "dep", "measured depth", "tvd", "tvdss", "z"},
		Required: within != nil || spec.Upscale > 0, Within: within}
	all := []sheet.Column{
		{Name: "vp", Dimension: units.Velocity, Required: true, Ranked: true, Slowness: true, Min: 700, Max: 9000, Nulls: nulls,
			Aliases: []string{"pvel", "velp", "p velocity", "p wave", "vel", "dtco", "dtc", "dtp", "dt", "dt4p", "dt24", "dtln", "ac", "sonic", "p slowness"}},
		{Name: "vs", Dimension: units.Velocity, Required: spec.Shear != "castagna", Ranked: true, Slowness: true, Min: 100, Max: 5500, Nulls: []float64{0, 9999, 9999.25, 99999},
			Aliases: []string{"svel", "vels", "s velocity", "s wave", "dtsm", "dts", "dtsh", "dt4s", "dtsd", "acs", "s slowness"}},
		{Name: "rho", Dimension: units.Density, Required: true, Ranked: true, Min: 500, Max: 6000, Nulls: nulls,
			Aliases: []string{"rhob", "rhoz", "zden", "den", "dens", "density", "bulk density", "rho8", "bden", "denb"}},
		depth,
	}
	if spec.Substitute != nil && !spec.Substitute.Has("porosity") {
		all = append(all, sheet.Column{Name: "porosity", Dimension: units.Ratio, Required: true, Ranked: true, Min: 0, Max: 0.8,
			Aliases: []string{"phit", "phie", "phi", "por", "poro", "port", "pore"}})
	}
	return all
}

// read gives the rows that the study selects.
func (log *Log) read(spec config.Log, file []byte, within func(float64) bool) (*sheet.Sheet, error) {
	keys := config.Table{Source: spec.Source, File: spec.File, Sheet: spec.Sheet, Decimal: spec.Decimal, Columns: spec.Columns, Units: spec.Units, Where: spec.Where}
	columns := curves(spec, within)
	var t *table.Table
	if las.Is(file) {
		read, err := las.Read(log.File, file)
		if err != nil {
			return nil, err
		}
		t, log.Warnings = read.Table, read.Warnings
	} else {
		var err error
		if t, err = sheet.Load(keys, file, columns); err != nil {
			return nil, err
		}
	}
	s, err := sheet.Read(keys, t, columns, nil)
	switch {
	case errors.Is(err, sheet.ErrNoneWithin):
		keys.Where = nil
		if whole, err := sheet.Read(keys, t, curves(spec, func(float64) bool { return true }), nil); err == nil {
			depths := whole.Floats("depth")
			return nil, spec.At("top").Errorf("no sample of %s lies between top and base; it has complete samples from %g to %g m", log.File, slices.Min(depths), slices.Max(depths))
		}
	case err != nil && strings.Contains(err.Error(), "no column vs"):
		err = errors.Join(err, spec.Place.Errorf("if the well has no shear log and the rock is limestone, `shear: castagna` estimates vs from vp"))
	}
	return s, err
}

// checkSlowness refuses a sonic curve that has no unit, since us/m and m/s overlap.
func checkSlowness(s *sheet.Sheet) error {
	var errs diag.List
	for _, name := range []string{"vp", "vs"} {
		key := table.Key(s.Heading(name))
		if sonic := strings.HasPrefix(key, "dt") || strings.HasPrefix(key, "ac") || key == "sonic" || strings.Contains(key, "slow"); sonic && !s.UnitStated(name) {
			errs.Addf(diag.Place{File: s.File}, "the slowness %s has no unit; add `units: {%s: us/ft}` or `units: {%s: us/m}`", diag.Quote(s.Heading(name)), name, name)
		}
	}
	return errs.Err()
}

func rowsOf(s *sheet.Sheet, estimateShear bool) []Row {
	depth, vp, vs, rho := s.Floats("depth"), s.Floats("vp"), s.Floats("vs"), s.Floats("rho")
	rows := make([]Row, s.Len())
	for i := range rows {
		rows[i] = Row{Vp: vp[i], Rho: rho[i]}
		if depth != nil && !math.IsNaN(depth[i]) {
			rows[i].Depth = depth[i]
		}
		if vs != nil && !math.IsNaN(vs[i]) {
			rows[i].Vs = vs[i]
		} else if estimateShear {
			rows[i].Vs = castagna(vp[i])
		}
	}
	return rows
}

// impossible says why a sample is no stable rock.
func impossible(r Row) string {
	switch {
	case !(r.Vs >= 100):
		return "vp is too low for Castagna's line"
	case 3*r.Vp*r.Vp <= 4*r.Vs*r.Vs:
		return "vp/vs is below 1.155, which no solid has"
	}
	return ""
}

// checkVelocities catches the wrong units and exchanged curves that leave each value possible on its own.
func (log *Log) checkVelocities(s *sheet.Sheet, rows []Row) error {
	at := diag.Place{File: log.File}
	median := func(of func(Row) float64) float64 {
		values := make([]float64, len(rows))
		for i, r := range rows {
			values[i] = of(r)
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	ratio, vp, rho := median(func(r Row) float64 { return r.Vp / r.Vs }), median(func(r Row) float64 { return r.Vp }), median(func(r Row) float64 { return r.Rho })
	const fix = "us/m and us/ft, like m/s and ft/s, differ by a factor of 3.28, and `units` can say which is right"
	switch {
	case ratio > 0 && ratio < 1.155:
		return at.Errorf("vp/vs is typically %.2f, which no solid has; check that %s and %s are not exchanged; %s", ratio, diag.Quote(s.Heading("vp")), diag.Quote(s.Heading("vs")), fix)
	case ratio > 4.5:
		log.Warnings = append(log.Warnings, at.Sprintf("vp/vs is typically %.1f, which only loose sediment has; %s", ratio, fix))
	case vp < 1600 && rho > 2100:
		log.Warnings = append(log.Warnings, at.Sprintf("vp is typically %.0f m/s, too slow for rock of %.0f kg/m3; %s", vp, rho, fix))
	}
	return nil
}

// noteSkipped counts the gaps that every log has, and warns of the other samples that were lost.
func (log *Log) noteSkipped(skipped []sheet.Skip) {
	isGap := func(s sheet.Skip) bool { return strings.HasSuffix(s.Reason, " is missing") }
	lost := slices.DeleteFunc(slices.Clone(skipped), isGap)
	if len(lost) < len(skipped) {
		gaps := slices.DeleteFunc(slices.Clone(skipped), func(s sheet.Skip) bool { return !isGap(s) })
		log.Understood = append(log.Understood, fmt.Sprintf("skipped %d with gaps: %s", len(gaps), sheet.Summarise(gaps)))
	}
	if len(lost) > 0 {
		log.Warnings = append(log.Warnings, diag.Place{File: log.File}.Sprintf("skipped %d of the samples: %s", len(lost), sheet.Summarise(lost)))
	}
}

func mean(rows []Row) (m Row) {
	for _, r := range rows {
		m = Row{m.Depth + r.Depth, m.Vp + r.Vp, m.Vs + r.Vs, m.Rho + r.Rho}
	}
	n := float64(len(rows))
	return Row{m.Depth / n, m.Vp / n, m.Vs / n, m.Rho / n}
}

func describe(which string, rows []Row) string {
	m := mean(rows)
	return fmt.Sprintf("%s samples: %d, with mean vp %.1f m/s, vs %.1f m/s and rho %.1f kg/m3", which, len(rows), m.Vp, m.Vs, m.Rho)
}
