package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/internal/units"
	"github.com/fissure/fissure/physics"
)

func init() { kinds["reflectivity"] = readReflectivity }

const degree = math.Pi / 180

// reflectivity holds PP amplitudes from the top of the rock. By itself it serves the equations weak and ruger.
type reflectivity struct {
	m        *Measurements
	equation string
	linear   bool    // whether equation: weak is taken to first order in the fractures
	scale    float64 // of the amplitudes; 0 if it is estimated
	warned   bool    // whether the range of the equation was spoken of when the table was read

	incidence, azimuth, weights []float64
	term                        Term
	form                        form // in the nine functions of physics.AVO
}

var amplitudeColumn = sheet.Column{Name: "amplitude", Aliases: []string{"amp", "reflectivity", "rpp", "reflection_coefficient"}, Dimension: units.Ratio, Observable: true}

// readAmplitudes reads the rows of a reflectivity table, for which no rock is needed.
func readAmplitudes(s Source) (*Measurements, error) {
	c := s.Config
	angle := sheet.Column{Name: "incidence", Aliases: []string{"angle", "incidence_angle", "angle_of_incidence", "theta", "inc"}, Dimension: units.Angle, Required: true, Max: 89}
	depth := c.Depth
	if c.Survey != nil && c.Survey.Has("depth") {
		depth = c.Survey.Depth
	}
	if depth > 0 && (c.Survey == nil || c.Survey.Has("offset")) {
		angle = sheet.Column{Name: "offset", Dimension: units.Length, Required: true, Min: -1e5, Max: 1e5}
	}
	amplitude := amplitudeColumn
	amplitude.Required = !s.Simulated
	columns := []sheet.Column{angle, {Name: "azimuth", Aliases: []string{"az", "azi", "azim", "phi"}, Dimension: units.Angle, Required: true, Min: -360, Max: 360}, amplitude}
	from, err := s.openSurvey(columns, depth)
	if err != nil {
		return nil, err
	}
	m, err := s.measurements(from, true)
	if err != nil {
		return nil, err
	}
	incidence := from.Floats("incidence")
	if angle.Name == "offset" {
		for _, offset := range from.Floats("offset") {
			incidence = append(incidence, math.Atan(math.Abs(offset)/(2*depth))/degree)
		}
		if _, widest := figure.Values(incidence).Range(); widest < 1 || widest > 85 {
			return nil, c.Place.Errorf("at a depth of %g m the offsets give angles up to %.3g degrees; are both in the same unit?", depth, widest)
		}
		m.Notes = append(m.Notes, fmt.Sprintf("incidence is that of straight rays to a depth of %g m", depth))
	}
	m.Geometry = []Column{{Name: "incidence", Unit: units.Angle.Symbol(), Values: incidence}, {Name: "azimuth", Unit: units.Angle.Symbol(), Values: from.Floats("azimuth")}}
	if angle.Name == "offset" {
		m.Geometry = append(m.Geometry, Column{Name: "offset", Unit: "m", Values: from.Floats("offset")})
	}
	m.observe(from, amplitude, 0)
	return m, s.settleNoise(m, "amplitude")
}

// maxSurvey is the most rows that a table may have.
const maxSurvey = 20_000_000

// openSurvey opens the file, or lays out the regular survey that stands in for one.
func (s Source) openSurvey(columns []sheet.Column, depth float64) (*sheet.Sheet, error) {
	c := s.Config
	switch v := c.Survey; {
	case v == nil:
		return s.open(columns)
	case c.File.Name != "":
		return nil, v.Place.Errorf("the table has both file and survey; remove one")
	case !s.Simulated:
		return nil, v.Place.Errorf("a survey has no amplitudes; add truth to simulate them, or give a file in its place")
	case v.Has("incidence") == v.Has("offset") || v.Has("offset") && !(depth > 0):
		return nil, v.Place.Errorf("a survey needs either incidence, or offset and depth")
	}
	var axes [2][]float64
	for i, n := range []config.Number{c.Survey.Incidence, c.Survey.Azimuth} {
		if !n.Set() {
			n = c.Survey.Offset
		}
		if axes[i] = []float64{n.Value}; n.Form == config.Range && n.Count > 0 {
			axes[i] = n.Values()
		} else if n.Form != config.Fixed {
			return nil, n.At.Errorf("the survey's %s must be a number or a range with a step, such as {from: 0, to: 40, step: 2}", columns[i].Name)
		}
		if low, high := axes[i][0], axes[i][len(axes[i])-1]; low < columns[i].Min || high > columns[i].Max {
			return nil, n.At.Errorf("the survey's %s runs from %g to %g; keep it within %g to %g", columns[i].Name, low, high, columns[i].Min, columns[i].Max)
		}
	}
	if rows := int64(len(axes[0])) * int64(len(axes[1])); rows > maxSurvey {
		return nil, c.Survey.Place.Errorf("the survey has %d rows; the limit is 20 million, so use larger steps", rows)
	}
	values := make([][]float64, 2)
	for _, angle := range axes[0] {
		for _, azimuth := range axes[1] {
			values[0], values[1] = append(values[0], angle), append(values[1], azimuth)
		}
	}
	return sheet.FromColumns(c, []string{columns[0].Name, columns[1].Name}, values, columns, s.Per)
}

func readReflectivity(s Source) (Table, error) {
	c := s.Config
	t := &reflectivity{equation: c.Equation, scale: 1, linear: s.Rock != nil && s.Rock.Linear}
	if strings.EqualFold(strings.TrimSpace(c.Scale.Text), "estimated") {
		t.scale = 0
	} else if c.Has("scale") {
		var ok bool
		if t.scale, ok = units.Number(c.Scale.Text); !ok || t.scale == 0 {
			return nil, c.Scale.At.Errorf("scale is %q; give the amplitude of a reflection coefficient of 1, or write estimated", c.Scale.Text)
		}
	}
	if s.Rock == nil {
		m, err := readAmplitudes(s)
		if err != nil {
			return nil, err
		}
		return t.With(m)
	}
	t.m = &Measurements{At: c.Place}
	if err := t.Admit(s.Rock); err != nil {
		return nil, err
	}
	m, err := readAmplitudes(s)
	if err != nil {
		return nil, err
	}
	amplitudes := m.Observables[0].Values
	if row := slices.IndexFunc(amplitudes, func(a float64) bool { return math.Abs(a) > 1.5*math.Abs(t.scale) }); row >= 0 && t.scale != 0 && !s.Simulated {
		return nil, m.Place(row).Errorf("amplitude is %g, but a reflection coefficient lies within ±1; give the table's scale, or write scale: estimated", amplitudes[row])
	}
	if len(s.Per) == 0 && s.Inverted {
		if n := directions(m.Geometry[1].Values); n < 3 {
			m.warn("there are only %d distinct azimuths, and a strike needs three", n)
		}
	}
	t.m, t.incidence, t.azimuth = m, m.Geometry[0].Values, m.Geometry[1].Values
	if r := s.Rock.NewBuilder().Rock(s.Rock.Medians()); r != nil {
		warnings := t.beyond(r)
		m.Warnings, t.warned = append(m.Warnings, warnings...), len(warnings) > 0
	}
	return t.With(m)
}

func (t *reflectivity) Admit(r *rock.Model) error {
	if !r.HasOverburden() {
		return t.m.At.Errorf("reflectivity needs the rock above the reflector; add rock.overburden, with vp, vs and rho")
	}
	if t.equation == "ruger" && !r.Trace().Orthorhombic() {
		return t.m.At.Errorf("Rüger's equation needs vertical sets that are parallel or at right angles; use equation: weak, which allows any rock")
	}
	return nil
}

// directions counts distinct axial directions, up to three.
func directions(azimuths []float64) int {
	var seen []float64
	for _, a := range azimuths {
		if !slices.ContainsFunc(seen, func(b float64) bool { return math.Abs(math.Remainder(a-b, 180)) < 0.5 }) {
			if seen = append(seen, a); len(seen) == 3 {
				break
			}
		}
	}
	return len(seen)
}

func (t *reflectivity) Data() *Measurements { return t.m }

func (t *reflectivity) Terms() []Term { return []Term{t.term} }

func (t *reflectivity) With(m *Measurements) (Table, error) {
	u := &reflectivity{
		m: m, equation: t.equation, linear: t.linear, scale: t.scale, warned: t.warned,
		incidence: m.Geometry[0].Values, azimuth: m.Geometry[1].Values, weights: m.Weights(0), form: newForm(len(physics.AVO{})),
	}
	u.term = m.Term(0, u.weights)
	if u.scale == 0 && u.term.Count > 0 {
		u.term.Count--
	}
	equation := make([]float64, len(u.form))
	for row, w := range u.weights {
		if w > 0 {
			basis := physics.AVOBasis(u.incidence[row]*degree, u.azimuth[row]*degree)
			equation[copy(equation, basis[:])] = m.Observables[0].Values[row]
			lanes.Scale(equation, math.Sqrt(w))
			u.form.add(equation)
		}
	}
	if u.equation == "exact" {
		return exactReflectivity{u}, nil
	}
	u.term.Size = len(u.form)
	return u, nil
}

// coefficients gives the weights of the nine functions, in the geographic frame.
func (t *reflectivity) coefficients(r *rock.Traced) traced.AVO {
	if t.equation == "ruger" {
		return traced.Ruger(r.Overburden, r.Medium).Turn(r.Turn)
	}
	if !t.linear {
		return traced.PsencikMartins(r.Overburden, r.Medium).Turn(r.Turn)
	}
	// The term is linear in the compliance, so that of the excess is a difference.
	avo := traced.PsencikMartins(r.Overburden, r.Host)
	with, without := traced.FractureAVO(r.Host.C, r.C.Compliance()), traced.FractureAVO(r.Host.C, r.Host.C.Compliance())
	for i := range avo {
		avo[i] = avo[i].Add(with[i].Sub(without[i]))
	}
	return avo.Turn(r.Turn)
}

func (t *reflectivity) Trace(r *rock.Traced) Misfit {
	features := t.coefficients(r)
	if t.scale == 0 {
		residuals, _ := t.form.fitted(nil, features[:])
		return Misfit{Residuals: [][]lanes.V{residuals}}
	}
	for i := range features {
		features[i] = features[i].Scale(t.scale)
	}
	return Misfit{Residuals: [][]lanes.V{t.form.residuals(features[:])}}
}

func (t *reflectivity) Seconds() float64 { return 200*OperationSeconds + t.form.seconds() }

// reflector returns the reflection coefficient of a rock, for angles in degrees.
// Past a critical angle it is the real part.
func (t *reflectivity) reflector(r *rock.Rock) func(incidence, azimuth float64) float64 {
	if t.equation == "exact" {
		return func(incidence, azimuth float64) float64 {
			return real(physics.ExactPP(r.Overburden, r.Medium, incidence*degree, azimuth*degree))
		}
	}
	var avo physics.AVO
	for i, v := range t.coefficients(r.Traced()) {
		avo[i] = number(v)
	}
	return func(incidence, azimuth float64) float64 { return avo.At(incidence*degree, azimuth*degree) }
}

func (t *reflectivity) reflect(r *rock.Rock, coefficients []float64) {
	at := t.reflector(r)
	for row := range coefficients {
		coefficients[row] = at(t.incidence[row], t.azimuth[row])
	}
}

// bestScale is the factor that brings the coefficients nearest to the amplitudes, or 1 if there are none.
func (t *reflectivity) bestScale(coefficients []float64) float64 {
	var along, length float64
	for row, w := range t.weights {
		if w > 0 {
			along += w * coefficients[row] * t.m.Observables[0].Values[row]
			length += w * coefficients[row] * coefficients[row]
		}
	}
	if length == 0 {
		return 1
	}
	return along / length
}

func (t *reflectivity) factor(coefficients []float64) float64 {
	if t.scale == 0 {
		return t.bestScale(coefficients)
	}
	return t.scale
}

func (t *reflectivity) Predict(r *rock.Rock, predicted [][]float64) {
	t.reflect(r, predicted[0])
	lanes.Scale(predicted[0], t.factor(predicted[0]))
}

func (t *reflectivity) Simulate(r *rock.Rock, values [][]float64) {
	if t.reflect(r, values[0]); t.scale != 0 {
		lanes.Scale(values[0], t.scale)
	}
}

func (t *reflectivity) Scale(r *rock.Rock) float64 {
	if t.scale != 0 {
		return 0
	}
	coefficients := make([]float64, t.m.Rows())
	t.reflect(r, coefficients)
	return t.bestScale(coefficients)
}

// exactReflectivity solves for the reflection of each pick, so its cost grows with their number.
type exactReflectivity struct{ *reflectivity }

func (t exactReflectivity) Seconds() float64 { return 4e-6 * float64(t.m.Rows()) }

func (t exactReflectivity) Trace(r *rock.Traced) Misfit {
	columns := slices.Concat([]lanes.V{r.Turn}, rock.Flatten(r.Overburden), rock.Flatten(r.Medium))
	return Misfit{Columns: columns, NewSummer: func() Summer {
		coefficients := make([]float64, t.m.Rows())
		return func(n int, columns, sums [][]float64) {
			for lane, turn := range columns[0][:n] {
				if !math.IsNaN(turn) {
					t.weigh(rock.Gather(columns[1:], lane), rock.Gather(columns[1+rock.MediumColumns:], lane), turn, coefficients)
					sums[0][lane] = lanes.Dot(coefficients, coefficients)
				}
			}
		}
	}}
}

func (t exactReflectivity) Residuals(r *rock.Rock, _, residuals [][]float64) {
	t.weigh(r.Overburden, physics.Medium{C: r.Own, Rho: r.Rho}, r.Turn, residuals[0])
}

// weigh fills residuals for a lower medium that is given in its own frame.
func (t exactReflectivity) weigh(upper, lower physics.Medium, turn float64, residuals []float64) {
	for row := range residuals {
		residuals[row] = real(physics.ExactPP(upper, lower, t.incidence[row]*degree, t.azimuth[row]*degree-turn))
	}
	lanes.Scale(residuals, t.factor(residuals))
	t.m.Observables[0].Weigh(t.weights, residuals, residuals)
}
