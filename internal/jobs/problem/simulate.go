package problem

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/random"
)

// readTruth returns the study's true values, or nil if it has none.
func (p *Problem) readTruth() ([]float64, error) {
	if len(p.Study.Truth) == 0 {
		return nil, nil
	}
	var errors diag.List
	truth := make([]float64, len(p.Parameters))
	var names []string
	for i, parameter := range p.Parameters {
		names = append(names, parameter.Name)
		if _, ok := p.Study.Truth.Get(parameter.Name); parameter.Row && !ok {
			truth[i] = math.Round(parameter.Prior.Quantile(0.5))
			p.Warnings = append(p.Warnings, parameter.At.Sprintf("truth does not give %s, so the data are simulated from the log's sample of median impedance", parameter.Name))
		} else if !ok {
			errors.Addf(p.Study.At("truth"), "truth has no value for %s; give one for every free parameter", parameter.Name)
		}
	}
	for _, e := range p.Study.Truth {
		i := p.Index(e.Name)
		if i < 0 {
			if slices.Contains(p.Rock.Names(), e.Name) {
				errors.Addf(e.At, "truth gives %s, which the rock does not leave free; remove it here, or give it a range in rock", e.Name)
			} else {
				errors.Addf(e.At, "truth gives %s, which is no free parameter; %s", diag.Quote(e.Name), diag.Suggest(e.Name, names))
			}
			continue
		}
		v, err := p.Rock.Parse(i, e.Value)
		errors.Add(err)
		truth[i] = v
		parameter := p.Parameters[i]
		if parameter.Period > 0 {
			v -= parameter.Period * math.Floor((v-parameter.Low)/parameter.Period)
		}
		if err == nil && (v < parameter.Low || v > parameter.High) {
			p.Warnings = append(p.Warnings, e.At.Sprintf("the true %s, %g, lies outside its range of %g to %g, so it cannot be recovered", e.Name, truth[i], parameter.Low, parameter.High))
		}
	}
	if err := errors.Err(); err != nil {
		return nil, err
	}
	if err := p.Impossible(truth); err != nil {
		return nil, p.Study.At("truth").Errorf("the true rock is impossible: %w", err)
	}
	return truth, nil
}

// rock builds one model.
func (p *Problem) rock(values []float64) (*rock.Rock, error) {
	if r := p.Rock.NewBuilder().Rock(values); r != nil {
		return r, nil
	}
	if err := p.Impossible(values); err != nil {
		return nil, err
	}
	return nil, p.Study.Rock.Place.Errorf("the rock is on the edge of stability; make it less extreme")
}

// Predict returns what one model gives, by table, observable and row.
func (p *Problem) Predict(values []float64) ([][][]float64, error) {
	r, err := p.rock(values)
	if err != nil {
		return nil, err
	}
	return p.predict(r), nil
}

func (p *Problem) predict(r *rock.Rock) [][][]float64 {
	predictions := make([][][]float64, len(p.Tables))
	for i, table := range p.Tables {
		predictions[i] = table.Data().NewPredictions()
		table.Predict(r, predictions[i])
	}
	return predictions
}

// Simulate returns the problem with the noise-free data of one model, which becomes its Truth.
// A value that is missing from a measured column stays missing.
func (p *Problem) Simulate(values []float64) (*Problem, error) {
	r, err := p.rock(values)
	if err != nil {
		return nil, err
	}
	tables := make([]data.Table, len(p.Tables))
	for i, table := range p.clean {
		m := table.Data()
		simulated := m.NewPredictions()
		if s, ok := table.(data.Simulator); ok {
			s.Simulate(r, simulated)
		} else {
			table.Predict(r, simulated)
		}
		for j, o := range m.Observables {
			if slices.ContainsFunc(o.Values, func(v float64) bool { return !math.IsNaN(v) }) {
				for row, v := range o.Values {
					if math.IsNaN(v) {
						simulated[j][row] = v
					}
				}
			}
		}
		if tables[i], err = table.With(m.WithValues(simulated)); err != nil {
			return nil, err
		}
	}
	q := p.with(tables)
	q.Truth = slices.Clone(values)
	p.Canonical(q.Truth)
	return q, nil
}

// Noisy reports whether Perturb changes anything, which takes a table with errors.
func (p *Problem) Noisy() bool {
	for i, table := range p.Tables {
		for _, o := range table.Data().Observables {
			if p.scatter[i] != "none" && slices.ContainsFunc(o.Errors, func(e float64) bool { return e > 0 }) {
				return true
			}
		}
	}
	return false
}

// Perturb returns the problem with noise of the tables' errors added: to the noise-free data if they
// are simulated, and otherwise to those observed. Noise never piles up, however often it is called.
func (p *Problem) Perturb(source *random.Source) (*Problem, error) {
	tables := slices.Clone(p.clean)
	for i, table := range p.clean {
		if p.scatter[i] == "none" {
			continue
		}
		m := table.Data()
		noisy, errors, draws := m.NewPredictions(), make([][]float64, len(m.Observables)), make([]float64, len(m.Observables))
		for j := range errors {
			errors[j] = m.Observables[j].FilledErrors()
		}
		correlated, _ := table.(data.Correlated)
		for row := range m.Rows() {
			if p.scatter[i] == "uniform" {
				source.Uniforms(draws, -math.Sqrt(3), math.Sqrt(3))
			} else {
				source.Normals(draws, 0, 1)
			}
			if correlated != nil {
				correlated.Correlate(draws)
			}
			for j, o := range m.Observables {
				noisy[j][row] = o.Values[row] + errors[j][row]*draws[j]
				if o.Period > 0 {
					noisy[j][row] = math.Remainder(noisy[j][row], o.Period)
				}
			}
		}
		var err error
		if tables[i], err = table.With(m.WithValues(noisy)); err != nil {
			return nil, err
		}
	}
	q := p.with(tables)
	q.clean = p.clean
	return q, nil
}

// WithData returns the problem with the tables of another of the same study, so that rival rocks
// can be judged on the same simulated data. It has no Truth, since its parameters may differ.
func (p *Problem) WithData(other *Problem) *Problem {
	q := p.with(other.Tables)
	q.clean, q.scatter, q.Truth = other.clean, other.scatter, nil
	return q
}

// Admit checks that the rock suits the tables that WithData gave it, as New does for the study's own rock.
// It may add to Warnings.
func (p *Problem) Admit() error {
	for _, table := range p.Tables {
		if c, ok := table.(data.Choosy); ok {
			if err := c.Admit(p.Rock); err != nil {
				return err
			}
		}
	}
	if len(p.Study.Per) > 0 {
		return nil
	}
	return p.enough()
}

// WithSeed returns the problem with another seed, for a method that runs many times inside another.
func (p *Problem) WithSeed(seed uint64) *Problem {
	q := *p
	q.Seed = seed
	return &q
}
