package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/sheet"
)

const (
	earthRadius = 6371e3 // m
	// farthest is the epicentral distance, in m, beyond which a straight line is no likeness of the ray.
	farthest = 200e3
)

// A quantity is one property of every ray, taken row by row from the first source that has it.
type quantity struct {
	values  []float64 // nil if there is no source
	sources []string  // those that were used, in words
}

// offer fills the gaps in q from another source, which may be absent.
func (q *quantity) offer(values []float64, source string) {
	if q.values == nil && values != nil {
		q.values = slices.Repeat([]float64{math.NaN()}, len(values))
	}
	used := false
	for row, v := range values {
		if math.IsNaN(q.values[row]) && !math.IsNaN(v) {
			q.values[row], used = v, true
		}
	}
	if used {
		q.sources = append(q.sources, source)
	}
}

func (q quantity) source() string { return strings.Join(q.sources, ", or else ") }

// combined applies f to each pair of values. It returns nil if either column is absent.
func combined(a, b []float64, f func(a, b float64) float64) []float64 {
	if a == nil || b == nil {
		return nil
	}
	out := make([]float64, len(a))
	for i := range out {
		out[i] = f(a[i], b[i])
	}
	return out
}

// typical is the median of the values that are not missing, or NaN if there are none.
func typical(values []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(known) == 0 {
		return math.NaN()
	}
	slices.Sort(known)
	return known[len(known)/2]
}

// paths are the straight rays of a sheet's rows.
type paths struct {
	azimuth, inclination, length quantity
	across, rise                 quantity  // from event to station, in m
	bearing                      []float64 // the azimuth that the coordinates give
	rounded                      bool      // across comes from degrees with two decimals
}

func tracePaths(from *sheet.Sheet) *paths {
	p := &paths{}
	column := from.Floats
	across, bearing, source := separation(from)
	p.bearing = bearing

	hundredths := func(name string) bool {
		return from.Has(name) && !slices.ContainsFunc(column(name), func(x float64) bool { return math.Abs(math.Remainder(x, 0.01)) > 1e-9 })
	}
	p.across.offer(column("epicentral_distance"), "the epicentral distance")
	if hundredths("arc") && !hundredths("event_latitude") {
		p.across.offer(across, source)
	}
	p.rounded = p.across.values == nil && (hundredths("arc") || !from.Has("arc") && hundredths("event_latitude"))
	p.across.offer(mapped(column("arc"), func(arc float64) float64 { return arc * degree * earthRadius }), "the distance in degrees")
	p.across.offer(across, source)

	depth := column("event_depth")
	p.rise.offer(combined(depth, column("station_depth"), func(event, station float64) float64 { return event - station }), "the depths of event and station")
	p.rise.offer(combined(depth, column("station_elevation"), func(event, station float64) float64 { return event + station }), "the event's depth and the station's elevation")
	if p.rise.values == nil {
		p.rise.offer(depth, "the event's depth, with the station at depth 0")
	}
	line := fmt.Sprintf("a straight line, by %s and %s", p.across.source(), p.rise.source())
	near := mapped(p.across.values, func(x float64) float64 {
		if x > farthest {
			return math.NaN()
		}
		return x
	})

	p.azimuth.offer(column("azimuth"), "")
	p.azimuth.offer(mapped(column("back_azimuth"), func(back float64) float64 { return compass(back + 180) }), "back_azimuth + 180")
	p.azimuth.offer(bearing, source)

	p.inclination.offer(column("inclination"), "")
	p.inclination.offer(mapped(column("incidence"), func(incidence float64) float64 { return 90 - incidence }), "90 - incidence")
	p.inclination.offer(mapped(column("ray_inc"), func(fromBelow float64) float64 { return fromBelow - 90 }), "ray_inc - 90")
	p.inclination.offer(combined(p.rise.values, near, func(rise, across float64) float64 {
		if rise == 0 && across == 0 {
			return math.NaN()
		}
		return math.Atan2(rise, across) / degree
	}), line)

	p.length.offer(column("distance"), "")
	p.length.offer(combined(p.rise.values, near, math.Hypot), line)
	return p
}

// separation returns the horizontal distance from event to station and the azimuth of travel at the station.
func separation(from *sheet.Sheet) (across, bearing []float64, source string) {
	difference := func(a, b string) []float64 {
		return combined(from.Floats(a), from.Floats(b), func(a, b float64) float64 { return a - b })
	}
	east, north := difference("station_x", "event_x"), difference("station_y", "event_y")
	if east != nil && north != nil {
		bearing = combined(east, north, func(east, north float64) float64 { return compass(math.Atan2(east, north) / degree) })
		return combined(east, north, math.Hypot), bearing, "the coordinates of event and station (x east, y north)"
	}
	event, station, apart := from.Floats("event_latitude"), from.Floats("station_latitude"), difference("event_longitude", "station_longitude")
	if event == nil || station == nil || apart == nil {
		return nil, nil, ""
	}
	across, bearing = make([]float64, from.Len()), make([]float64, from.Len())
	for row := range across {
		// The unit vector to the event, in the station's east, north and up.
		sinEvent, cosEvent := math.Sincos(event[row] * degree)
		sinStation, cosStation := math.Sincos(station[row] * degree)
		sinApart, cosApart := math.Sincos(apart[row] * degree)
		east, north, up := cosEvent*sinApart, cosStation*sinEvent-sinStation*cosEvent*cosApart, sinStation*sinEvent+cosStation*cosEvent*cosApart
		across[row], bearing[row] = earthRadius*math.Atan2(math.Hypot(east, north), up), compass(math.Atan2(east, north)/degree+180)
	}
	return across, bearing, "the latitudes and longitudes of event and station, on a sphere"
}

// check refuses a table that gives no direction for its rays, or two that contradict each other.
func (p *paths) check(s Source, from *sheet.Sheet) error {
	if p.azimuth.values == nil {
		return from.Lacks("azimuth", "back_azimuth")
	}
	if p.inclination.values == nil {
		return fmt.Errorf("%w (inclination is above the horizontal, incidence from the vertical)", from.Lacks("inclination", "incidence"))
	}
	for _, pair := range []struct {
		a, b string
		gap  func(a, b float64) float64
	}{
		{"azimuth", "back_azimuth", func(a, b float64) float64 { return turn(a, b+180) }},
		{"inclination", "incidence", func(a, b float64) float64 { return math.Abs(a + b - 90) }},
	} {
		if gap := typical(combined(from.Floats(pair.a), from.Floats(pair.b), pair.gap)); gap > 5 {
			return s.Config.Place.Errorf("%s has both %s and %s, and they disagree by %.0f degrees; leave one out, as in `columns: {%[2]s: none}`", from.File, pair.a, pair.b, gap)
		}
	}
	return nil
}

// turn is the angle between two azimuths.
func turn(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 360)) }

// unusable says why a row has no ray.
func (p *paths) unusable(row int) string {
	switch {
	case math.IsNaN(p.azimuth.values[row]):
		return "azimuth is missing"
	case !math.IsNaN(p.inclination.values[row]):
		return ""
	case p.across.values != nil && p.across.values[row] > farthest:
		return "the event is over 200 km away, too far for a straight ray, so the table needs a column incidence"
	}
	return "inclination is missing"
}

// explain notes where the rays came from, and warns of what the columns show about one another.
func (p *paths) explain(from *sheet.Sheet, m *Measurements, needsLength bool) {
	note := func(name string, q quantity) {
		if q.sources = slices.DeleteFunc(slices.Clone(q.sources), func(s string) bool { return s == "" }); len(q.sources) > 0 {
			m.Notes = append(m.Notes, fmt.Sprintf("%s: from %s", name, q.source()))
		}
	}
	note("azimuth of travel", p.azimuth)
	note("inclination", p.inclination)
	if needsLength {
		note("path length", p.length)
	}
	if gap := typical(combined(p.azimuth.values, p.bearing, turn)); gap > 30 && !p.rounded {
		m.warn("the azimuths differ by %.0f degrees from those that the coordinates give; azimuth is that of travel, from event to station, and back_azimuth the reverse", gap)
	}
	straight := !from.Has("inclination") && !from.Has("incidence") && !from.Has("ray_inc")
	if !straight && (!needsLength || from.Has("distance")) {
		if needsLength && typical(combined(p.length.values, p.rise.values, func(length, rise float64) float64 { return length / math.Abs(rise) })) < 0.95 {
			m.warn("distance is less than the depth of most events, so it is no path length; if it is epicentral, add `columns: {epicentral_distance: %s}`", from.Heading("distance"))
		}
		return
	}
	slope := typical(combined(p.rise.values, p.across.values, func(rise, across float64) float64 { return math.Abs(rise) / across }))
	if slope < 0.02 && !from.UnitStated("event_depth") {
		m.warn("the events are far shallower than they are distant; if their depths are in km, add `units: {event_depth: km}`")
	} else if slope > 50 && from.Has("epicentral_distance") && !from.UnitStated("epicentral_distance") {
		m.warn("the events are all but straight below the stations; if their distances are in km, add `units: {epicentral_distance: km}`")
	}
	if length := typical(combined(p.rise.values, p.across.values, math.Hypot)); p.rounded && length < 20e3 {
		m.warn("positions are rounded to 0.01 degrees, about a kilometre, which is coarse for paths of %.1f km; columns incidence and path_length would be better", length/1000)
	}
}
