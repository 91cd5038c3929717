// Package azimuthal fits a cosine to reflection amplitudes against azimuth, and carries their noise
// through it by a bootstrap (Sava, 2004, chapter 4). It needs no rock: it gives strike, anisotropy and
// stacks as a table of attributes, which another study can invert.
package azimuthal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/atlas"
	"github.com/fissure/fissure/internal/jobs/groups"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// leastFarAngle is the incidence, in degrees, below which the fill is a poor guide to where on the cosine the strike lies.
const leastFarAngle = 30

// settings are those that all bins share.
type settings struct {
	nearStack, farStack   [2]float64 // the means of sin²θ and sin²θ tan²θ
	nearAngles, farAngles []float64  // the stacks' angles: one, or the ends of a range
	scale                 float64    // amplitude over reflection coefficient
	turn                  float64    // from the maximum of the cosine to the strike, in degrees
	ambiguous             bool
	confidence            float64
	copies                int
}

func (s settings) farAngle() float64 { return math.Asin(math.Sqrt(s.farStack[0])) / radian }

// New plans the fit of a problem's picks, or of each group of them if the study has per.
func New(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	study := p.Study
	if len(p.Tables) != 1 || p.Tables[0].Data().Kind != "reflectivity" {
		return nil, study.At("data").Errorf("method azimuthal needs exactly one table of data, of kind reflectivity")
	}
	for _, key := range []string{"derive", "probabilities", "scenarios"} {
		if study.Has(key) {
			return nil, study.At(key).Errorf("method azimuthal fits no rock, so %s has nothing to use; move it to the study that inverts attributes.csv", key)
		}
	}
	if study.Realizations > 0 {
		return nil, study.At("realizations").Errorf("method azimuthal refits noisy copies by itself; give their number as bootstrap")
	}
	stacks, err := rock.NewStacks(study.Stacks)
	if err != nil {
		return nil, err
	}
	set := settings{scale: 1, ambiguous: study.StrikeAt == "unknown", confidence: study.Confidence, copies: study.Bootstrap}
	if set.nearStack, set.farStack = stacks.Means(); study.StrikeAt == "minimum" {
		set.turn = 90
	}
	if set.nearAngles, set.farAngles = study.Stacks.Near, study.Stacks.Far; len(set.nearAngles) == 0 {
		set.nearAngles = []float64{0}
	}
	if len(set.farAngles) == 0 {
		set.farAngles = []float64{40}
	}
	if table := study.Data[0]; table.Has("scale") {
		if set.scale, err = table.Scale.Float(""); err != nil || set.scale == 0 {
			return nil, table.At("scale").Errorf("method azimuthal has no rock from which to estimate the scale; give a number that is not 0, or leave scale out")
		}
	}
	whole := *p
	if set.ambiguous {
		whole.Warnings = append(slices.Clip(p.Warnings), "The strike is ambiguous by 90 degrees. It is given at the maximum of reflectivity, as is usual for gas-filled cracks; "+
			"with brine it usually lies at the minimum. If you know which holds, set strike_at.")
	} else if math.Round(set.farAngle()) < leastFarAngle {
		whole.Warnings = append(slices.Clip(p.Warnings), fmt.Sprintf("The far stack is at only %.3g degrees, so the strike may be 90 degrees wrong. "+
			"The variation with azimuth can change sign with incidence, and the usual rule for strike_at (maximum for gas, minimum for brine) is for far angles. "+
			"Use a far stack at %d degrees or more, or invert the amplitudes with a rock.", set.farAngle(), leastFarAngle))
	}
	one := func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
		b, err := newBin(set, p.Tables[0].Data())
		if err != nil {
			return nil, err
		}
		return &method{p, b, detail}, nil
	}
	if len(study.Per) == 0 {
		return one(&whole, detail)
	}
	return groups.Amended(&whole, one, func(a *atlas.Atlas) []result.Table {
		a.Quantities[0].Ambiguous = set.ambiguous
		return []result.Table{set.attributes(a)}
	})
}

// attributes returns attributes.csv, with a row for each group that has a result.
func (s settings) attributes(a *atlas.Atlas) result.Table {
	t := result.Table{Name: "attributes"}
	add := func(c result.Column) {
		if t.Column(c.Name) != nil {
			return
		}
		kept := result.Column{Name: c.Name}
		for g, status := range a.Status {
			if status == atlas.OK && c.Text != nil {
				kept.Text = append(kept.Text, c.Text[g])
			} else if status == atlas.OK {
				kept.Numbers = append(kept.Numbers, c.Numbers[g])
			}
		}
		t.Columns = append(t.Columns, kept)
	}
	for _, k := range a.Keys {
		add(k)
	}
	if p := a.Places; p.Kind != atlas.Abstract {
		add(result.Column{Name: p.XName, Numbers: p.X})
		add(result.Column{Name: p.YName, Numbers: p.Y})
	}
	for _, name := range []string{"near", "far", "azimuthal", "strike"} {
		for _, q := range a.Quantities {
			if q.Name == name {
				add(result.Column{Name: name, Numbers: q.Mean})
				add(result.Column{Name: name + "_error", Numbers: q.Std})
			}
		}
	}
	if s.ambiguous {
		other := result.Column{Name: "strike_alternative"}
		for _, strike := range t.Column("strike").Numbers {
			other.Numbers = append(other.Numbers, math.Mod(strike+90, 180))
		}
		t.Columns = append(t.Columns, other)
	}
	// The attributes mean nothing without their angles, so the study that reads them can check its own.
	for i, angle := range []float64{slices.Min(s.nearAngles), slices.Max(s.nearAngles), slices.Min(s.farAngles), slices.Max(s.farAngles)} {
		name := []string{"near_from", "near_to", "far_from", "far_to"}[i]
		t.Columns = append(t.Columns, result.Column{Name: name, Numbers: slices.Repeat([]float64{angle}, t.Rows())})
	}
	return t
}

// A method answers for one bin. That is too quick to be worth a task, so it has no stage.
type method struct {
	problem *problem.Problem
	bin     *bin
	detail  plan.Detail
}

var errNoStage = errors.New("method azimuthal has no tasks")

func (m *method) Size() plan.Size {
	return plan.Size{Models: int64(m.bin.copies), Seconds: 6e-7*float64(m.bin.copies) + 4e-7*float64(m.bin.picks.Rows())}
}

func (m *method) Prepare([]byte) (task.Evaluator, error) { return nil, errNoStage }
func (m *method) Start([]byte) (plan.Reduction, error)   { return m, nil }
func (m *method) Stage() (task.Stage, bool)              { return task.Stage{}, false }
func (m *method) Fold(int64, []byte) error               { return errNoStage }
func (m *method) Advance() error                         { return errNoStage }
func (m *method) Checkpoint() ([]byte, error)            { return []byte{}, nil }

func (m *method) Result() (*result.Result, error) {
	b := m.bin
	r := &result.Result{Summary: result.Summary{Name: m.problem.Study.Name, Method: "azimuthal", Confidence: b.confidence,
		Models: int64(b.copies), Data: groups.Usage(m.problem), Warnings: slices.Clone(m.problem.Warnings)}}
	copies := b.bootstrap(m.problem.Seed)
	if err := b.summarise(&r.Summary, copies); err != nil {
		return nil, err
	}
	if m.detail == plan.Brief {
		return r, nil
	}
	r.Summary.Answer = b.answer(&r.Summary)
	b.illustrate(r, copies)
	a := &atlas.Atlas{Status: []string{atlas.OK}}
	for _, e := range r.Summary.Parameters {
		a.Quantities = append(a.Quantities, atlas.Quantity{Name: e.Name, Mean: []float64{e.Value.Mean}, Std: []float64{e.Value.Std}})
	}
	r.Tables = append(r.Tables, b.attributes(a))
	return r, nil
}

func (b *bin) answer(s *result.Summary) string {
	strike, _ := s.Parameters.Get("strike")
	swing, _ := s.Parameters.Get("azimuthal")
	text := fmt.Sprintf("At an incidence of %.3g°, reflectivity varies with azimuth by %s (%s interval %s to %s). ", b.farAngle(),
		swing.Format(swing.Mean), result.Percent(b.confidence), swing.Format(swing.Interval[0]), swing.Format(swing.Interval[1]))
	if strike.Has(result.Unconstrained) {
		return text + "That is within the noise, so the data do not constrain the strike."
	}
	text += fmt.Sprintf("The fracture strike is %s° (%s° to %s°)", strike.Format(strike.Mean), strike.Format(strike.Interval[0]), strike.Format(strike.Interval[1]))
	if b.ambiguous {
		text += fmt.Sprintf(" if it lies at the maximum, as is usual for gas, or %s° if at the minimum, as for brine", strike.Format(math.Mod(strike.Mean+90, 180)))
	}
	return text + "."
}
