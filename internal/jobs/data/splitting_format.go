package data

import (
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/table"
	"github.com/fissure/fissure/internal/units"
)

// splittingColumns are those of a plain table. "inc" is no alias, since people use it for both
// inclination and incidence.
var splittingColumns = func() []sheet.Column {
	angle := func(name string, low, high float64, aliases string) sheet.Column {
		return sheet.Column{Name: name, Aliases: strings.Fields(aliases), Dimension: units.Angle, Min: low, Max: high}
	}
	length := func(name string, low, high float64, aliases string) sheet.Column {
		return sheet.Column{Name: name, Aliases: strings.Fields(aliases), Dimension: units.Length, Min: low, Max: high}
	}
	observable := func(c sheet.Column) sheet.Column {
		c.Observable = true
		return c
	}
	position := func(c sheet.Column) sheet.Column {
		c.Unit = "degrees" // small latitudes are no sign of radians
		return c
	}
	return []sheet.Column{
		angle("azimuth", -360, 360, "az azi azim ray_azimuth"),
		angle("back_azimuth", -360, 360, "baz back_az back_azi bazi"),
		angle("inclination", -90, 90, "incl ray_inclination"),
		angle("incidence", 0, 180, "incidence_angle angle_of_incidence aoi"),
		observable(angle("fast", -360, 360, "phi psi φ ψ fast_direction fast_dir fast_axis fast_polarisation fast_polarization fast_pol fpd fast_azimuth fast_az")),
		observable(sheet.Column{Name: "dvs", Aliases: []string{"δvs", "delta_vs", "avs", "anisotropy", "percent_anisotropy"}, Dimension: units.Percent, Max: mostDvs}),
		observable(sheet.Column{Name: "delay", Aliases: []string{"dt", "δt", "delta_t", "tlag", "lag", "delay_time", "time_delay", "time_lag", "lag_time", "split_time", "splitting_time", "splitting_delay"}, Dimension: units.Time, Max: 10}),
		length("distance", 0, 2e7, "dist path_length ray_length hypocentral_distance hypocentral_dist hypo_distance hypo_dist hyp_dist rhyp rhypo ray_path_length slant_distance"),
		length("epicentral_distance", 0, 2.1e7, "epicentral epicentral_dist epi_distance epi_dist repi horizontal_distance offset"),
		length("event_depth", -1e4, 8e5, "depth evdp source_depth src_depth"),
		position(angle("event_latitude", -90, 90, "evla event_lat ev_lat source_latitude source_lat src_lat")),
		position(angle("event_longitude", -360, 360, "evlo event_lon ev_lon source_longitude source_lon src_lon")),
		length("event_x", 0, 0, "event_east event_easting ev_x source_x source_easting src_x"),
		length("event_y", 0, 0, "event_north event_northing ev_y source_y source_northing src_y"),
		position(angle("station_latitude", -90, 90, "stla slat station_lat sta_lat receiver_latitude receiver_lat rec_lat")),
		position(angle("station_longitude", -360, 360, "stlo slon station_lon sta_lon receiver_longitude receiver_lon rec_lon")),
		length("station_x", 0, 0, "station_east station_easting sta_x receiver_x receiver_easting rec_x"),
		length("station_y", 0, 0, "station_north station_northing sta_y receiver_y receiver_northing rec_y"),
		length("station_depth", -1e4, 2e4, "receiver_depth rec_depth sta_depth"),
		length("station_elevation", -2e4, 1e4, "stel station_elev receiver_elevation"),
		{Name: "station", Aliases: []string{"stat", "sta", "stn"}, Text: true, Ranked: true},
		{Name: "convention", Text: true},
	}
}()

// mostDvs is the largest splitting that is believed, in percent. Single crystals of mica come near it.
const mostDvs = 100

// A splittingFormat is the output of a program that measures splitting. All give geographic fast directions.
type splittingFormat struct {
	name    string
	marks   []string       // headings that together identify it
	columns []sheet.Column // further names and units for the columns of a plain table, and further columns
}

var splittingFormats = []splittingFormat{
	{"MFAST", []string{"anginc", "tlag", "fast"}, []sheet.Column{
		{Name: "incidence", Aliases: []string{"anginc"}, Unit: "degrees"},
		{Name: "epicentral_distance", Aliases: []string{"dist(ev-stat)", "10dist(ev-stat)"}, Unit: "km"},
		{Name: "grade", Aliases: []string{"gradeABCNR"}, Text: true},
	}},
	{"SWSPy", []string{"phifromn", "dt"}, []sheet.Column{
		{Name: "fast", Aliases: []string{"phi_from_N"}},
		{Name: "back_azimuth", Aliases: []string{"ray_back_azi"}},
		{Name: "ray_inc", Dimension: units.Angle, Max: 180, Unit: "degrees"}, // from straight down, as NonLinLoc gives it
		{Name: "phi_from_U", Dimension: units.Angle, Unit: "degrees"},
		{Name: "Q_w"},
	}},
	{"SHEBA", []string{"evdp", "tlag", "fast", "dfast"}, []sheet.Column{
		{Name: "event_depth", Unit: "km"},
		{Name: "arc", Aliases: []string{"dist", "gcarc"}, Dimension: units.Angle, Max: 180, Unit: "degrees", Ranked: true},
		{Name: "azimuth_at_event", Aliases: []string{"azi"}, Text: true}, // BAZ gives the ray where it arrives
	}},
}

// recogniseFormat returns the format that a table's header shows, which for a plain table has no name.
func recogniseFormat(t *table.Table) splittingFormat {
	lacks := func(mark string) bool {
		return !slices.ContainsFunc(t.Headings, func(h table.Heading) bool { return table.Key(h.Name) == mark })
	}
	for _, f := range splittingFormats {
		if !slices.ContainsFunc(f.marks, lacks) {
			return f
		}
	}
	return splittingFormat{}
}

// apply returns the given columns as this format has them.
func (f splittingFormat) apply(plain []sheet.Column) []sheet.Column {
	columns := slices.Clone(plain)
	for _, own := range f.columns {
		for i, c := range columns {
			columns[i].Aliases = slices.DeleteFunc(slices.Clone(c.Aliases), func(alias string) bool { return slices.Contains(own.Aliases, alias) })
		}
		if i := slices.IndexFunc(columns, func(c sheet.Column) bool { return c.Name == own.Name }); i < 0 {
			columns = append(columns, own)
		} else {
			columns[i].Aliases, columns[i].Unit = append(columns[i].Aliases, own.Aliases...), own.Unit
		}
	}
	for i, c := range columns {
		if f.name != "" && c.Unit == "" && (c.Dimension == units.Angle || c.Dimension == units.Time) {
			columns[i].Unit = c.Dimension.Symbol()
		}
	}
	return columns
}

// warn speaks of the rows that the measuring program itself doubts.
func (f splittingFormat) warn(from *sheet.Sheet, m *Measurements) {
	lines := func(doubted func(row int) bool) (some []int) {
		for row, line := range from.Lines {
			if doubted(row) {
				some = append(some, line)
			}
		}
		return some
	}
	if grade := from.Texts("grade"); grade != nil {
		if poor := lines(func(row int) bool { return grade[row] != "" && grade[row][0] != 'A' && grade[row][0] != 'B' }); poor != nil {
			m.warn("%d of the rows in use are graded below B, or as nulls (%s); `where: grade in [ACl, BCl]` leaves them out", len(poor), sheet.ListLines(poor))
		}
	}
	if quality := from.Floats("Q_w"); quality != nil {
		if nulls := lines(func(row int) bool { return quality[row] < 0 }); nulls != nil {
			m.warn("%d of the rows in use have a negative Q_w, which marks a null (%s); `where: Q_w >= 0` leaves them out", len(nulls), sheet.ListLines(nulls))
		}
	}
	if plane := from.Floats("phi_from_U"); plane != nil {
		if tilted := lines(func(row int) bool { return plane[row] < 89 || plane[row] > 91 }); tilted != nil {
			m.warn("phi_from_U is not 90 in %d of the rows (%s), so they were not measured in the horizontal plane, and phi_from_N is their geographic direction only for steep rays", len(tilted), sheet.ListLines(tilted))
		}
	}
}
