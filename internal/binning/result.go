package binning

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/result"
)

// TableName names the table of stacks in a result.
const TableName = "reflectivity"

// counts is the section "traces" of summary.json.
type counts struct {
	Read      int64               `json:"read"`
	Used      int64               `json:"used"`
	Skipped   result.Named[int64] `json:"skipped"`
	Superbins int                 `json:"superbins"`
	Stacks    int                 `json:"stacks"`
}

// Result returns the table of stacks, with the fold maps and warnings. With no stack to give, it says why.
func (s *Stack) Result() (*result.Result, error) {
	if s.tallies[used].count == 0 {
		return nil, diag.Errorf("no trace can be binned\n%s", strings.Join(s.skipped(), "\n"))
	}
	bins := slices.SortedFunc(maps.Values(s.bins), func(a, b *superbin) int {
		return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column))
	})
	stacks := s.stacks(bins)
	if stacks.Rows() == 0 {
		return nil, diag.Errorf("no stack has the --min-fold of %d traces; lower it, or give a larger --size", s.MinFold)
	}
	r := &result.Result{Tables: []result.Table{stacks, s.folds(bins)}, Figures: s.figures(bins)}
	r.Summary.Name, r.Summary.Method = "Superbins of "+s.files[0].Name, "bin"
	if len(s.files) > 1 {
		r.Summary.Name += fmt.Sprintf(" and %d more", len(s.files)-1)
	}
	incidence := stacks.Column("incidence").Numbers
	r.Summary.Answer = fmt.Sprintf("%d of %d traces give %d stacks in %d superbins of %.4g m, at %.0f° to %.0f° of incidence.",
		s.tallies[used].count, s.traces, stacks.Rows(), len(bins), s.Size, slices.Min(incidence), slices.Max(incidence))
	s.warn(&r.Summary, bins, &stacks)
	r.Notes = []result.Note{{Title: "How the traces were read", Paragraphs: s.method()}}
	c := counts{Read: s.traces, Used: s.tallies[used].count, Superbins: len(bins), Stacks: stacks.Rows()}
	for why := used + 1; why < reasons; why++ {
		if n := s.tallies[why].count; n > 0 {
			c.Skipped.Set(reasonText[why].what, n)
		}
	}
	return r, r.Summary.Add("traces", c)
}

func (s *Stack) centre(b *superbin) (x, y float64) {
	return round(s.Origin[0]+(float64(b.column)+0.5)*s.Size, 1e3), round(s.Origin[1]+(float64(b.row)+0.5)*s.Size, 1e3)
}

// round keeps whole multiples of 1/per.
func round(x, per float64) float64 { return math.Round(x*per) / per }

// figures7 keeps the seven figures that a sample has.
func figures7(x float64) float64 {
	var buffer [32]byte
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', 6, 64)), 64)
	return x
}

// A scatter pools the variance of traces about their stacks.
type scatter struct{ squares, freedom float64 }

func (v *scatter) add(cells []cell) {
	for _, c := range cells {
		if c.fold > 1 {
			// What rounding leaves of equal amplitudes is no scatter.
			if squares := c.squares - c.sum*c.sum/float64(c.fold); squares > 1e-12*c.squares {
				v.squares += squares
			}
			v.freedom += float64(c.fold - 1)
		}
	}
}

// stacks makes the reflectivity table. The error of a stack is the scatter of traces in its superbin over
// the root of its fold. The whole survey's scatter counts for a few traces, and so steadies a thin superbin.
func (s *Stack) stacks(bins []*superbin) result.Table {
	const steadying = 10
	var survey scatter
	for _, b := range bins {
		survey.add(b.cells)
	}
	t := result.Table{Name: TableName}
	for _, name := range []string{"x", "y", "incidence", "azimuth", "amplitude", "amplitude_error", "fold", "offset"} {
		t.Columns = append(t.Columns, result.Column{Name: name})
	}
	for _, b := range bins {
		x, y := s.centre(b)
		local := scatter{steadying * survey.squares / max(survey.freedom, 1), steadying}
		local.add(b.cells)
		for _, c := range b.cells {
			if c.fold < int64(s.MinFold) {
				continue
			}
			n := float64(c.fold)
			for i, v := range [...]float64{
				x, y,
				round(math.Asin(math.Sqrt(c.sinSquared/n))*180/math.Pi, 1e4),
				float64((int(math.Round(math.Atan2(c.sin, c.cos)*90/math.Pi*1e4))+180e4)%180e4) / 1e4,
				figures7(s.Scale * c.sum / n),
				figures7(math.Abs(s.Scale) * math.Sqrt(local.squares/local.freedom/n)),
				n,
				round(c.offset/n, 10),
			} {
				t.Columns[i].Numbers = append(t.Columns[i].Numbers, v)
			}
		}
	}
	if survey.freedom < steadying || survey.squares == 0 {
		t.Columns = slices.DeleteFunc(t.Columns, func(c result.Column) bool { return c.Name == "amplitude_error" })
	}
	return t
}

// total sums the cells of a superbin.
func (b *superbin) total() (t cell) {
	for _, c := range b.cells {
		t.fold += c.fold
		t.sum += c.sum
	}
	return t
}

// sectors counts the sectors in which a superbin has a stack.
func (s *Stack) sectors(b *superbin) (n int) {
	var seen [mostSectors]bool
	for i, c := range b.cells {
		if c.fold >= int64(s.MinFold) && !seen[i%s.Sectors] {
			seen[i%s.Sectors] = true
			n++
		}
	}
	return n
}

// folds makes the table of superbins.
func (s *Stack) folds(bins []*superbin) result.Table {
	t := result.Table{Name: "fold", Columns: []result.Column{{Name: "x"}, {Name: "y"}, {Name: "fold"}, {Name: "sectors"}}}
	for _, b := range bins {
		x, y := s.centre(b)
		for i, v := range [...]float64{x, y, float64(b.total().fold), float64(s.sectors(b))} {
			t.Columns[i].Numbers = append(t.Columns[i].Numbers, v)
		}
	}
	return t
}

func (s *Stack) warn(summary *result.Summary, bins []*superbin, stacks *result.Table) {
	for _, f := range s.files {
		for _, note := range f.Notes {
			summary.Warn("%s: %s", f.Name, note)
		}
	}
	if s.Horizon != nil {
		summary.Warnings = append(summary.Warnings, s.Horizon.Warnings...)
	}
	summary.Warnings = append(summary.Warnings, s.skipped()...)
	if p := s.disagreement; 10*s.disagreeing > s.stated {
		summary.Warn("in %d of %d traces the header's offset is not the distance between the coordinates, such as %.0f m against %.0f m; "+
			"the coordinates were used, so check their scalar (--scalar) and positions (--header)", s.disagreeing, s.stated, p.stated, p.offset)
	}
	var narrow int
	var thin int64
	var kept, whole float64 // of the variation with azimuth
	for _, b := range bins {
		if s.sectors(b) < 3 {
			narrow++
		}
		for _, c := range b.cells {
			if c.fold < int64(s.MinFold) {
				thin += c.fold
				continue
			}
			kept, whole = kept+math.Hypot(c.cos, c.sin), whole+c.sinSquared
		}
	}
	if thin > 0 {
		summary.Warn("%d traces lie in stacks below --min-fold, which the table leaves out", thin)
	}
	if narrow > 0 {
		summary.Warn("%d of %d superbins have fewer than three sectors of azimuth, and cannot give a strike", narrow, len(bins))
	}
	if loss := 1 - kept/whole; loss > 0.03 {
		summary.Warn("stacking over sectors of %.0f° takes %.0f%% off the variation with azimuth, and so off crack densities; give more --sectors", 180/float64(s.Sectors), 100*loss)
	}
	var steep, large int
	for i, incidence := range stacks.Column("incidence").Numbers {
		if incidence > 45 {
			steep++
		}
		if math.Abs(stacks.Column("amplitude").Numbers[i]) > 1 {
			large++
		}
	}
	if steep > 0 {
		summary.Warn("%d of %d stacks lie beyond 45° of incidence, where weak-contrast theory fails and moveout stretches the wavelet; consider --max-offset", steep, stacks.Rows())
	}
	if large > 0 {
		summary.Warn("amplitudes pass 1, so they are not reflection coefficients; calibrate them with --scale, or write scale: estimated in the study")
	}
}

// method says in words how the table was made.
func (s *Stack) method() (paragraphs []string) {
	const mostFiles = 20
	for _, f := range s.files[:min(len(s.files), mostFiles)] {
		paragraphs = append(paragraphs, fmt.Sprintf("%s: %s; lengths in %s.", f.Name, encoding(f), unitName(cmp.Or(s.Metres, f.Metres))))
	}
	where := fmt.Sprintf("at %g s", s.Time)
	if s.Horizon != nil {
		where = fmt.Sprintf("along a horizon of %d picks, each holding for up to %.0f m", len(s.Horizon.picks), s.Horizon.Reach)
	}
	rays := "the horizon's depths or velocities"
	if s.Depth != 0 {
		rays = fmt.Sprintf("a depth of %g m", s.Depth)
	} else if s.Velocity != 0 {
		rays = fmt.Sprintf("an rms velocity of %g m/s", s.Velocity)
	}
	if s.IntervalVelocity != 0 || s.Horizon != nil && s.Horizon.picks[0].interval != 0 {
		rays += ", with rays bent by the interval velocity"
	} else {
		rays += ", with straight rays"
	}
	return append(paragraphs, fmt.Sprintf("Amplitudes were read %s, multiplied by %g, and averaged in classes of %.4g m of offset and sectors of %.3g°. "+
		"Angles of incidence come from %s. Coordinates are in metres, x east and y north, and azimuths run clockwise from the north of the survey's grid.",
		where, s.Scale, s.OffsetStep, 180/float64(s.Sectors), rays))
}
