package problem

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A Description says how the best model fits the data.
type Description struct {
	Data []result.Data
	// Predictions are by table, observable and row. They are NaN where a row has none.
	Predictions [][][]float64
	// Scores are what else the tables tell, in the units of files, such as misalignment_s1 in degrees.
	Scores   result.Named[float64]
	Figures  []figure.Figure
	Warnings []string
	// ByChance says that some observable is fitted no better than chance, as one of the Warnings tells.
	ByChance bool

	rock *rock.Rock
}

// Assess is the part of Describe that is cheap enough for each of many groups or realizations:
// it draws no figure and tries no other convention.
func (p *Problem) Assess(best []float64) *Description {
	d := &Description{}
	var err error
	if d.rock, err = p.rock(best); err != nil {
		d.Warnings = append(d.Warnings, "the best model is impossible: "+err.Error())
		return d
	}
	d.Predictions = p.predict(d.rock)
	if len(p.Tables) > 0 && len(p.Parameters) > 0 {
		d.Warnings = p.Rock.Beyond(best)
	}

	// A term of estimated noise has, by construction, a χ² equal to its count.
	chi2, stated, count := make([]float64, len(p.Tables)), make([]float64, len(p.Tables)), make([]int, len(p.Tables))
	var total float64
	if len(p.Tables) > 1 || len(p.Terms) > 0 && !p.Terms[0].Estimated {
		e := p.NewTermEvaluator()
		canonical := append([]float64(nil), best...)
		p.Canonical(canonical)
		e.At(canonical)
		for i, t := range p.Terms {
			part := float64(t.Count)
			if sum := e.Sums[i][0]; !t.Estimated && !math.IsInf(sum, 0) {
				part, stated[t.Table], count[t.Table] = sum, stated[t.Table]+sum, count[t.Table]+t.Count
			}
			chi2[t.Table] += part
			total += part
		}
	}
	for i, table := range p.Tables {
		m := table.Data()
		entry := result.Data{Kind: m.Kind, File: m.File, Used: m.Rows(), Skipped: len(m.Skipped), Filtered: m.Filtered}
		for _, skip := range m.Skipped {
			n, _ := entry.Reasons.Get(skip.Reason)
			entry.Reasons.Set(skip.Reason, n+1)
		}
		if len(p.Tables) > 1 && total > 0 {
			entry.Share = chi2[i] / total
		}
		if s, ok := table.(data.Scaled); ok {
			entry.Scale = s.Scale(d.rock)
		}
		for j := range m.Observables {
			o := &m.Observables[j]
			f := measure(o, d.Predictions[i][j])
			if f.count == 0 {
				continue
			}
			entry.RMS.Set(o.Name, math.Sqrt(f.residual))
			entry.Units.Set(o.Name, o.Unit)
			if m.Estimated {
				warnings := f.judge(m, o, len(p.Parameters))
				d.Warnings, d.ByChance = append(d.Warnings, warnings...), d.ByChance || warnings != nil
			}
		}
		if dof := float64(max(count[i]-len(p.Parameters), 1)); count[i] > 0 && stats.ChiSquareTail(stated[i], dof) < 1e-3 && stats.ChiSquareTail(stated[i], float64(count[i])) < 5e-3 {
			d.Warnings = append(d.Warnings, fmt.Sprintf("%s is fitted worse than its errors allow (χ² %.3g for %d values), so the intervals are too narrow: the errors are understated, the grid is too coarse, or the rock lacks something", m.Label(), stated[i], count[i]))
		}
		if s, ok := table.(data.Scorer); ok {
			for _, score := range s.Scores(d.rock) {
				d.Scores.Set(score.Name, score.Value)
			}
		}
		if a, ok := table.(data.Assessor); ok {
			d.Warnings = append(d.Warnings, a.Assess(d.rock)...)
		}
		d.Data = append(d.Data, entry)
	}
	return d
}

// Describe compares the data with the best model, in numbers, figures and warnings.
func (p *Problem) Describe(best []float64) *Description {
	d := p.Assess(best)
	if d.rock == nil {
		return d
	}
	for i, table := range p.Tables {
		figures, warnings := table.Describe(d.rock, d.Predictions[i])
		for j := 0; j < len(figures) && len(p.Tables) > 1; j++ {
			figures[j].Title += " (" + table.Data().Label() + ")"
		}
		d.Figures, d.Warnings = append(d.Figures, figures...), append(d.Warnings, warnings...)
	}
	d.Warnings = append(d.Warnings, p.BetterConvention(best)...)
	return d
}

// A fit holds mean squares over the rows of one observable.
type fit struct {
	count                      int
	residual, value, deviation float64 // about the prediction, about 0, and about the mean
}

func measure(o *data.Observable, predicted []float64) (f fit) {
	var mean float64
	for row, v := range o.Values {
		if r := o.Residual(row, predicted[row]); !math.IsNaN(r) {
			f.count++
			f.residual += r * r
			f.value += v * v
			mean += v
		}
	}
	n := float64(max(f.count, 1))
	f.residual, f.value, mean = f.residual/n, f.value/n, mean/n
	f.deviation = f.value - mean*mean
	return f
}

// judge warns of a fit that is no better than chance. Estimating the noise would otherwise hide it.
func (f fit) judge(m *data.Measurements, o *data.Observable, parameters int) []string {
	rms := math.Sqrt(f.residual)
	if o.Period > 0 {
		// The square of a uniform angle has this mean and spread, and a search gains a little on chance.
		chance := o.Period * o.Period / 12
		spread := chance * math.Sqrt(0.8/float64(f.count))
		if f.residual > chance/3 && f.residual > chance-spread*(1.65+0.6*math.Sqrt(float64(parameters))) {
			return []string{fmt.Sprintf("the fit to %s in %s is no better than chance: its rms is %.1f degrees, and random directions give %.1f; check the conventions, and do not trust the strike", o.Name, m.Label(), rms, math.Sqrt(chance))}
		}
	} else if f.count >= 8 && f.value > 0 && f.residual > 0.9*f.value {
		return []string{fmt.Sprintf("the fit to %s in %s is no better than chance: the residuals (rms %.3g) are as large as the values (%.3g); check the unit, the sign and the ranges of the rock", o.Name, m.Label(), rms, math.Sqrt(f.value))}
	}
	return nil
}
