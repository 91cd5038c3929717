package linear

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/laplace"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/physics"
)

// Section is the summary's section "linear". Its matrices are in the order of Parameters.
type Section struct {
	Parameters []string `json:"parameters"`
	Solver     string   `json:"solver"`
	Iterations int      `json:"iterations,omitempty"` // of conjugate gradients
	// Rank counts the combinations that the survey sees at all, and ConditionNumber is among those.
	Rank            int     `json:"rank"`
	ConditionNumber float64 `json:"condition_number"`
	// SingularValues, Damping, Truncation and NoiseLevel are shares of the greatest singular value.
	// A combination of the expected size whose singular value is NoiseLevel is just as strong as its error.
	SingularValues []float64 `json:"singular_values"`
	Damping        float64   `json:"damping"`
	Truncation     float64   `json:"truncation"`
	NoiseLevel     float64   `json:"noise_level"`
	// Resolution is that of the estimate. NoiseResolution is that under the damping that the noise implies.
	Resolution      [][]float64 `json:"resolution"`
	NoiseResolution [][]float64 `json:"noise_resolution"`
	Covariance      [][]float64 `json:"covariance"`
}

const degree = math.Pi / 180

func (r *reduction) Result() (*result.Result, error) {
	s, err := r.solve(r.System)
	if err != nil {
		return nil, err
	}
	p, greatest := r.p, s.values[0]
	root := s.root(p.Study.Expected, p.Study.Confidence)
	section := Section{
		Solver: p.Study.Solver, Iterations: s.iterations, Rank: s.rank, ConditionNumber: greatest / s.values[s.rank-1],
		Damping: s.damping / greatest, Truncation: s.truncation / greatest, NoiseLevel: 1 / (p.Study.Expected * greatest),
		Resolution: s.resolution(s.filter), NoiseResolution: s.resolution(s.filtered(1/p.Study.Expected, 0)), Covariance: lsq.Gram(root),
		SingularValues: make([]float64, len(s.values)),
	}
	lanes.AddScaled(section.SingularValues[:s.rank], s.values[:s.rank], 1/greatest)

	mixture := &laplace.Mixture{Peaks: []laplace.Peak{{Weight: 1, Centre: slices.Clone(s.estimate), Root: root}}}
	var unresolved []string
	for i, parameter := range p.Parameters {
		q := laplace.Quantity{Name: parameter.Name, Low: math.Inf(-1), High: math.Inf(1)}
		// Under the damping that the noise implies, this is a resolution below a half.
		if section.Covariance[i][i] > 0.499*p.Study.Expected*p.Study.Expected {
			q.Flags, unresolved = []result.Flag{result.Unconstrained}, append(unresolved, q.Name)
		}
		mixture.Quantities, section.Parameters = append(mixture.Quantities, q), append(section.Parameters, q.Name)
	}
	e := p.NewEvaluator()
	derived := mixture.Derive(p, e)
	axes := r.addPrincipal(mixture)
	out, err := mixture.Summarise(p, e, summary.Posterior{Method: "linear", Models: r.Size().Models, Best: s.estimate}, r.detail)
	if err != nil {
		return nil, err
	}
	sum := &out.Summary
	if err := r.compare(sum, s.estimate, axes); err != nil {
		return nil, err
	}
	sum.Answer = r.answer(sum, section, len(unresolved))
	if !derived {
		sum.Warn("The derived quantities are left out, since the estimated tensors give no possible rock, or one of them has no value there.")
	}
	if s.rank < len(s.values) {
		sum.Warn("The survey sees only %d of the %d combinations of the tensors, and the others are set to zero. All need five azimuths and three angles of incidence.", s.rank, len(s.values))
	}
	if unresolved != nil {
		sum.Warn("At this noise the inversion does not resolve %s: the error is over 70%% of the expected size, %g. Wider azimuths, longer offsets or more fold would help.",
			summary.List(unresolved, "or"), p.Study.Expected)
	}
	r.judgeFirstOrder(sum, s.estimate)
	if r.detail == plan.Full {
		r.present(out, section, s.estimate)
	}
	return out, sum.Add("linear", section)
}

func (m *method) answer(s *result.Summary, section Section, unresolved int) string {
	strike, _ := s.Parameters.Get(m.set + ".strike")
	greater, _ := s.Parameters.Get(m.set + ".alpha_max")
	lesser, _ := s.Parameters.Get(m.set + ".alpha_min")
	text := "The data do not tell the principal fracture strike."
	if !strike.Has(result.Unconstrained) {
		text = fmt.Sprintf("The principal fracture strike is %s° (%s interval %s° to %s°), and the principal values of α, times the shear modulus, are %s and %s.",
			strike.Format(strike.Mean), result.Percent(s.Confidence), strike.Format(strike.Interval[0]), strike.Format(strike.Interval[1]),
			greater.Format(greater.Mean), lesser.Format(lesser.Mean))
	}
	n := len(section.Parameters)
	return fmt.Sprintf("%s The survey has a condition number of %.0f, and at this noise it resolves %d of the %d tensor components.", text, section.ConditionNumber, n-unresolved, n)
}

// judgeFirstOrder warns where the fractures are too compliant for their reflectivity to be linear in them.
func (m *method) judgeFirstOrder(s *result.Summary, estimate []float64) {
	rock := m.p.Rock.NewBuilder().Rock(estimate)
	if rock == nil || !(rock.C.Margin() > 0) {
		s.Warn("The estimated tensors are those of no stable rock, so nothing derived from its stiffness has a meaning. If noise is the cause, write damping: noise.")
		return
	}
	first, none := physics.FractureAVO(rock.Host.C, rock.C.Compliance()), physics.FractureAVO(rock.Host.C, rock.Host.C.Compliance())
	lanes.AddScaled(first[:], none[:], -1)
	bare, full := physics.PsencikMartins(rock.Overburden, rock.Host), physics.PsencikMartins(rock.Overburden, rock.Medium)
	var signal, missed float64
	for _, table := range m.p.Tables {
		azimuths := table.Data().Column("azimuth").Values
		for row, incidence := range table.Data().Column("incidence").Values {
			basis := physics.AVOBasis(incidence*degree, azimuths[row]*degree)
			linear := lsq.Dot(basis[:], first[:])
			miss := lsq.Dot(basis[:], full[:]) - lsq.Dot(basis[:], bare[:]) - linear
			signal, missed = signal+linear*linear, missed+miss*miss
		}
	}
	if signal > 1e-12 && missed > 0.01*signal {
		s.Warn("Fractures this compliant are beyond first-order theory, which misses %.0f%% of their reflectivity. On real data the tensors are biased by as much or more, "+
			"which the intervals leave out; method: fit has no such bias.", 100*math.Sqrt(missed/signal))
	}
}

// present adds the figures and tables of a full result.
func (m *method) present(r *result.Result, section Section, estimate []float64) {
	var names []string
	var order, errors []float64
	for i, name := range section.Parameters {
		names = append(names, strings.NewReplacer(m.set+".alpha", "α", m.set+".beta", "β").Replace(name))
		order, errors = append(order, float64(i)), append(errors, math.Sqrt(section.Covariance[i][i]))
	}
	tensors := figure.Panel{
		X: figure.Axis{Names: names}, Y: figure.Axis{Label: "component × shear modulus"},
		Rules:  []figure.Rule{{Horizontal: true, Colour: figure.Grey}},
		Points: []figure.Points{{Label: "estimate, with its standard error", X: order, Y: estimate, Error: errors}},
	}
	if m.p.Truth != nil {
		tensors.Points = append(tensors.Points, figure.Points{Label: "truth", X: order, Y: m.p.Truth, Colour: figure.Red, Marker: figure.Cross})
	}

	resolution, caption := section.Resolution, "Each row shows the blend of true components that an estimate stands for. The identity is perfect."
	if m.damping.none() && m.truncation.none() {
		resolution = section.NoiseResolution
		caption += fmt.Sprintf(" The estimate is not damped; this is the resolution under the damping that the noise implies for components of size %g.", m.p.Study.Expected)
	}
	spectrum := figure.Panel{
		X: figure.Axis{Label: "combination"}, Y: figure.Axis{Label: "singular value / greatest", Log: true},
		Points: []figure.Points{{Label: "singular value", Y: section.SingularValues[:section.Rank]}},
	}
	for k := range section.Rank {
		spectrum.Points[0].X = append(spectrum.Points[0].X, float64(k+1))
	}
	if section.NoiseLevel > 1e-5 {
		spectrum.Rules = []figure.Rule{{Label: "level of the noise", At: section.NoiseLevel, Horizontal: true, Dashed: true, Colour: figure.Red}}
	}
	_, correlation := laplace.Correlations(names, section.Covariance)
	r.Figures = append([]figure.Figure{
		{Name: "tensors", Title: "The fracture tensors", Panels: []figure.Panel{tensors},
			Caption: "α holds the tangential compliance of the fractures by direction, and β the excess of their normal compliance over that."},
		{Name: "resolution", Title: "Resolution matrix", Caption: caption,
			Panels: []figure.Panel{figure.Matrix(names, names, resolution, figure.Scale{Label: "resolution", Min: -1, Max: 1, Palette: figure.Diverging})}},
		{Name: "singular-values", Title: "Singular values", Panels: []figure.Panel{spectrum},
			Caption: "How strongly the survey sees each combination of the components. Those below the level of the noise are lost in it."},
		{Name: "correlation", Title: "Trade-offs between the components", Panels: []figure.Panel{correlation},
			Caption: "Correlation of the errors. Near ±1, one component can make up for another."},
	}, r.Figures...)
	r.Tables = append(r.Tables, laplace.MatrixTable("resolution", section.Parameters, section.Resolution), laplace.MatrixTable("covariance", section.Parameters, section.Covariance))
}
