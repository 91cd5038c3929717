package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/table"
)

// A splittingReader holds a table on its way from a sheet to Measurements.
type splittingReader struct {
	Source
	from   *sheet.Sheet
	format splittingFormat
	paths  *paths
	vs     float64 // turns delays into dVs; 0 if dVs does not come from them
}

func readSplitting(s Source) (Table, error) {
	r := &splittingReader{Source: s}
	if err := r.openSheet(); err != nil {
		return nil, err
	}
	r.paths = tracePaths(r.from)
	if err := r.paths.check(s, r.from); err != nil {
		return nil, err
	}
	if err := r.chooseVelocity(); err != nil {
		return nil, err
	}
	if err := r.dropImpossible(); err != nil {
		return nil, err
	}
	m, err := s.measurements(r.from, true)
	if err != nil {
		return nil, err
	}
	if r.format.name != "" {
		m.Notes = slices.Insert(m.Notes, 1, "recognised as the output of "+r.format.name)
	}
	r.format.warn(r.from, m)
	r.paths.explain(r.from, m, r.vs > 0)
	m.Geometry = []Column{{Name: "azimuth", Unit: "deg", Values: r.paths.azimuth.values}, {Name: "inclination", Unit: "deg", Values: r.paths.inclination.values}}
	if r.paths.length.sources != nil {
		m.Geometry = append(m.Geometry, Column{Name: "distance", Unit: "m", Values: r.paths.length.values})
	}
	if err := r.observe(m); err != nil {
		return nil, err
	}
	settings := splittingSettings{otherAzimuth: r.exchanged("azimuth", "back_azimuth"), otherInclination: r.exchanged("inclination", "incidence")}
	if settings.convention, err = r.chooseConvention(m); err != nil {
		return nil, err
	}
	settings.settled = r.format.name != "" && settings.convention == geographic && len(s.Config.Columns) == 0
	if !s.Simulated {
		settings.vs = r.vs
	}
	r.keepStations(m)
	return newSplitting(m, settings), nil
}

func (r *splittingReader) openSheet() error {
	if r.Config.File.Name == "" {
		_, err := r.open(splittingColumns)
		return err
	}
	known := splittingColumns
	for _, f := range splittingFormats {
		known = f.apply(known)
	}
	t, err := sheet.Load(r.Config, r.Bytes, known)
	if err != nil {
		return err
	}
	r.format = recogniseFormat(t)
	r.from, err = sheet.Read(r.Config, t, r.format.apply(splittingColumns), r.Per)
	return err
}

// leftOut reports whether the study asks for a column not to be used.
func (r *splittingReader) leftOut(name string) bool {
	column, _ := r.Config.Columns.Get(name)
	return strings.EqualFold(column, "none") && !r.from.Has(name)
}

// chooseVelocity settles whether dVs comes from delays, and with which S velocity.
func (r *splittingReader) chooseVelocity() error {
	c := r.Config
	if c.Has("vs") && (c.VS < 100 || c.VS > 8000) {
		return c.At("vs").Errorf("vs is %g m/s, which no rock has; give it with its unit, such as 2.6 km/s", c.VS)
	}
	delays := r.from.Has("delay") || r.Simulated && r.from.Errors("delay") != nil
	if !delays || r.from.Has("dvs") || r.leftOut("dvs") || r.paths.length.sources == nil {
		return nil
	}
	if r.vs = c.VS; r.vs == 0 {
		r.vs, _ = r.Rock.Fixed("host.vs")
	}
	if r.vs == 0 {
		return c.Place.Errorf("the delays of %s become dVs by an S velocity, and the host's is not fixed; give the table one, as in `vs: 2600`", r.from.File)
	}
	return nil
}

// toDvs converts delays, or their errors.
func (r *splittingReader) toDvs(delays []float64) []float64 {
	return combined(delays, r.paths.length.values, func(delay, length float64) float64 { return 100 * delay * r.vs / length })
}

// dvs returns the measured splitting, or nil if the table has none.
func (r *splittingReader) dvs() []float64 {
	if r.vs > 0 {
		return r.toDvs(r.from.Floats("delay"))
	}
	return r.from.Floats("dvs")
}

// unitAdvice names the units that make dVs a thousand times too large.
func (r *splittingReader) unitAdvice() string {
	length := "distance"
	if !r.from.Has(length) {
		length = "event_depth"
	}
	return fmt.Sprintf("delays in milliseconds need `units: {delay: ms}`, and lengths in kilometres `units: {%s: km}`", length)
}

// dropImpossible skips the rows that have no ray or no credible measurement.
func (r *splittingReader) dropImpossible() error {
	fast, delay, dvs := r.from.Floats("fast"), r.from.Floats("delay"), r.dvs()
	if fast == nil && dvs == nil && !r.Simulated {
		if delay != nil {
			return r.from.Lacks("distance", "fast")
		}
		return r.from.Lacks("fast", "dvs")
	}
	if most := typical(dvs); most > mostDvs {
		return diag.Place{File: r.from.File}.Errorf("the delays give a dVs of typically %.4g%%, which no rock has; %s", most, r.unitAdvice())
	}
	var fastError []float64
	if r.from.Has("fast_error") {
		fastError = r.from.Errors("fast")
	}
	missing := func(values []float64, row int) bool { return values == nil || math.IsNaN(values[row]) }
	r.from.Drop(func(row int) string {
		switch why := r.paths.unusable(row); {
		case why != "":
			return why
		case r.vs > 0 && r.paths.length.values[row] == 0:
			return "the path has no length"
		case !missing(dvs, row) && dvs[row] > mostDvs:
			return "the delay is longer than the travel time"
		case delay != nil && delay[row] == 0:
			return "the delay is 0, which marks a null"
		case fastError != nil && fastError[row] >= 90:
			return "fast_error takes in every direction"
		case missing(fast, row) && missing(dvs, row) && !r.Simulated:
			return "no measurement"
		}
		return ""
	})
	r.paths = tracePaths(r.from)
	return nil
}

// observe adds the fast direction and dVs, as far as the table has them. To simulate a table of
// geometry alone is to simulate both.
func (r *splittingReader) observe(m *Measurements) error {
	from, dvs := r.from, r.dvs()
	measured := func(values []float64) bool { return !math.IsNaN(typical(values)) }
	bare := !measured(from.Floats("fast")) && !measured(dvs)
	var names []string
	for _, c := range splittingColumns {
		values, period := from.Floats(c.Name), 180.0
		errors := from.Errors(c.Name)
		if c.Name == "dvs" {
			if values, period = dvs, 0; errors == nil && r.vs > 0 {
				errors = r.toDvs(from.Errors("delay"))
			}
		} else if c.Name != "fast" {
			continue
		}
		if !measured(values) && !(r.Simulated && (bare || errors != nil) && !r.leftOut(c.Name)) {
			continue
		}
		m.observe(from, c, period)
		o := &m.Observables[len(m.Observables)-1]
		if values != nil {
			o.Values = values
		}
		if slices.ContainsFunc(errors, func(e float64) bool { return e > 0 }) {
			o.Errors = errors
		}
		names = append(names, c.Name)
	}
	switch {
	case len(names) == 0:
		return r.Config.At("columns").Errorf("both fast and dvs are left out; keep at least one")
	case !slices.Contains(names, "dvs") && !r.leftOut("dvs") && !r.leftOut("delay"):
		why, lacking := "the table has no dvs or delay", "delay"
		if from.Has("delay") {
			why, lacking = "its delays need a path length, from a column distance or the coordinates of event and station", "distance"
		}
		if unused := from.Unused(); unused != "" {
			why += fmt.Sprintf("; if it is among the unused columns (%s), name it, as in `columns: {%s: NAME}`", unused, lacking)
		}
		m.warn("the fast direction is inverted alone, which says little about crack density: %s", why)
	case !slices.Contains(names, "fast") && !r.leftOut("fast"):
		m.warn("dVs is inverted alone, since no column was recognised as the fast direction; if there is one, name it with `columns: {fast: NAME}`")
	case len(names) == 1:
		m.Notes = append(m.Notes, names[0]+" is inverted alone, as the study asks")
	}
	r.checkDvs(m, dvs)
	if m.Estimated {
		return nil // these weights allow for errors of 0, which are common in measured delays
	}
	return r.settleNoise(m, names...)
}

// checkDvs says how dVs was found, and warns of sizes that point to a wrong unit.
func (r *splittingReader) checkDvs(m *Measurements, dvs []float64) {
	middle := typical(dvs)
	switch {
	case math.IsNaN(middle):
	case r.vs > 0:
		m.Notes = append(m.Notes, fmt.Sprintf("dvs: 100 delay vs / path length, with vs %g m/s; typically %.3g %%", r.vs, middle))
		if middle > 25 {
			m.warn("the delays give a dVs of typically %.3g%%, more than fractured rock has; %s", middle, r.unitAdvice())
		} else if middle < 0.02 {
			m.warn("the delays give a dVs of typically %.2g%%, too little to measure; check the units of delay and distance", middle)
		}
		if lost := slices.IndexFunc(r.paths.length.values, math.IsNaN); lost >= 0 {
			m.warn("where the path length is missing, as on line %d, only the fast direction is used", m.Lines[lost])
		}
	case middle > 0 && !r.from.UnitStated("dvs") && middle < 0.15 && !slices.ContainsFunc(dvs, func(x float64) bool { return x > 0.4 }):
		m.warn("dvs is typically %.2g, which looks like a fraction but was read as percent; say which with `units: {dvs: fraction}` or `units: {dvs: percent}`", middle)
	}
	if r.from.Has("dvs") && r.from.Has("delay") {
		m.Notes = append(m.Notes, "the delays are not used, since the table has dvs")
	}
}

// chooseConvention takes the study's word, or else the file's, or else the frame of the ray.
func (r *splittingReader) chooseConvention(m *Measurements) (convention, error) {
	c, why := rayFrame, "assumed"
	if heading := table.Key(r.from.Heading("fast")); r.format.name != "" {
		c, why = geographic, "as in "+r.format.name
	} else if strings.HasPrefix(heading, "fastaz") {
		c, why = geographic, "as its heading says"
	}
	if cells := r.from.Texts("convention"); cells != nil {
		c, why = convention(strings.ToLower(cells[0])), "as the column convention says"
		if row := slices.IndexFunc(cells, func(cell string) bool { return !strings.EqualFold(cell, string(c)) || !slices.Contains(conventions, c) }); row >= 0 {
			return c, m.Place(row).Errorf("the convention is %s; it must be ray, msat or geographic, and the same in every row", diag.Quote(cells[row]))
		}
	}
	if stated := convention(r.Config.Convention); stated != "" {
		if stated != c && why != "assumed" {
			m.warn("the study says convention: %s, which was used, but the file's is %s, %s", stated, c, why)
		}
		c, why = stated, "as the study says"
	} else if why != "assumed" && r.Simulated {
		// Predictions keep the convention but not the headings that showed it.
		m.Extra = append(m.Extra, Column{Name: "convention", Text: slices.Repeat([]string{string(c)}, m.Rows())})
	}
	if m.Observables[0].Name == "fast" {
		m.Notes = append(m.Notes, fmt.Sprintf("convention: %s (%s): fast is %s", c, why, c.meaning()))
	}
	return c, nil
}

// exchanged returns the key that would read the table's column of one name as the other,
// or "" if the table has both, neither, or a format that settles it.
func (r *splittingReader) exchanged(a, b string) string {
	if r.from.Has(b) {
		a, b = b, a
	}
	if !r.from.Has(a) || r.from.Has(b) || r.format.name != "" {
		return ""
	}
	if column, assigned := r.Config.Columns.Get(a); assigned {
		return fmt.Sprintf("`%s: %s` in place of `%s: %[2]s` under columns", b, column, a)
	}
	return fmt.Sprintf("`columns: {%s: %s}`", b, r.from.Heading(a))
}

// keepStations keeps with each row the station's name, for predictions, and its position, for maps.
func (r *splittingReader) keepStations(m *Measurements) {
	heading := r.from.Heading("station")
	isKey := slices.ContainsFunc(m.Keys, func(k Column) bool { return k.Name == "station" || table.Key(k.Name) == table.Key(heading) })
	if r.Simulated && heading != "" && !isKey {
		m.Extra = append(m.Extra, Column{Name: heading, Text: r.from.Texts("station")})
	}
	for _, name := range []string{"x", "y", "longitude", "latitude"} {
		if values := r.from.Floats("station_" + name); values != nil && len(r.Per) > 0 && m.Column(name).Values == nil {
			m.Extra = append(m.Extra, Column{Name: name, Values: values})
		}
	}
}
