package binning

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/units"
)

var horizonColumns = []sheet.Column{
	{Name: "x", Aliases: []string{"east", "easting", "cdp_x", "cmp_x"}, Dimension: units.Length, Required: true, Min: -farthest, Max: farthest},
	{Name: "y", Aliases: []string{"north", "northing", "cdp_y", "cmp_y"}, Dimension: units.Length, Required: true, Min: -farthest, Max: farthest},
	{Name: "time", Aliases: []string{"twt", "t0", "t", "two_way_time"}, Dimension: units.Time, Required: true, Min: -latestTime, Max: latestTime},
	{Name: "depth", Dimension: units.Length, Min: leastDepth, Max: longestOffset},
	{Name: "velocity", Aliases: []string{"vrms", "vnmo", "rms_velocity"}, Dimension: units.Velocity, Min: leastVelocity, Max: mostVelocity},
	{Name: "interval_velocity", Aliases: []string{"vint"}, Dimension: units.Velocity, Min: leastVelocity, Max: mostVelocity},
}

// ReadHorizon reads a table of picks. The maps give, by our name of a column, the file's name or number
// for it and its unit, where the file does not say.
func ReadHorizon(name string, file []byte, columns, columnUnits map[string]string) (*Horizon, error) {
	spec := config.Table{File: config.Path{Name: name}, Columns: entries(columns), Units: entries(columnUnits)}
	s, err := sheet.Open(spec, file, horizonColumns, nil)
	if err != nil {
		return nil, diag.Errorf("%s", asFlags(err.Error()))
	}
	at := diag.Place{File: name}
	var warnings []string
	sign := 1.0
	if times := s.Floats("time"); len(times) > 0 && slices.Max(times) <= 0 && slices.Min(times) < 0 {
		sign = -1
		warnings = append(warnings, at.Sprintf("the times are all negative, as for an axis that points up; their signs were dropped"))
	}
	value := func(column string, row int) float64 {
		if values := s.Floats(column); values != nil {
			return values[row]
		}
		return 0
	}
	var picks []pick
	s.Drop(func(row int) string {
		p := pick{x: value("x", row), y: value("y", row), reflector: reflector{
			sign * value("time", row), value("depth", row), value("velocity", row), value("interval_velocity", row),
		}}
		switch {
		case p.time <= 0:
			return "time is not positive"
		case math.IsNaN(p.depth + p.velocity + p.interval):
			return "a depth or velocity is missing"
		}
		// Places are kept to a millimetre, so that two which differ have a distance to divide by.
		p.x, p.y = round(p.x, 1e3), round(p.y, 1e3)
		picks = append(picks, p)
		return ""
	})
	if err := s.Empty(); err != nil {
		return nil, err
	}
	rows := make(map[[2]float64]int, len(picks))
	var distinct []pick
	for row, p := range picks {
		if first, seen := rows[[2]float64{p.x, p.y}]; !seen {
			rows[[2]float64{p.x, p.y}] = row
			distinct = append(distinct, p)
		} else if picks[first].time != p.time {
			return nil, diag.Place{File: name, Line: s.Lines[row]}.Errorf("the time is %g s, but line %d has %g s at the same place; give one horizon to a file",
				p.time, s.Lines[first], picks[first].time)
		}
	}
	if len(distinct) < 2 {
		return nil, at.Errorf("the horizon has one pick; for a flat reflector, give --time")
	}
	h := newHorizon(distinct)
	for _, w := range s.Warnings {
		warnings = append(warnings, asFlags(w))
	}
	if len(s.Skipped) > 0 {
		warnings = append(warnings, at.Sprintf("%d picks skipped: %s", len(s.Skipped), sheet.Summarise(s.Skipped)))
	}
	h.Warnings = warnings
	return h, nil
}

func entries(m map[string]string) (list config.Map[string]) {
	for _, name := range slices.Sorted(maps.Keys(m)) {
		list = append(list, config.Entry[string]{Name: name, Value: m[name]})
	}
	return list
}

var studyKey = regexp.MustCompile("`(columns|units): \\{(\\w+): ([^}`]*)\\}`")

// asFlags rewords advice that is meant for a study, since the keys columns and units are flags here.
func asFlags(message string) string {
	return studyKey.ReplaceAllString(strings.ReplaceAll(message, " in the study", ""), "--$1 $2=$3")
}
