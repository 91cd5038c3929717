package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
)

const (
	// decisive is the gain in ln L beyond which another convention counts as far better.
	decisive = 10
	// trialRows is the most rows on which conventions are compared.
	trialRows = 300
)

// BetterConvention warns of each table that would be fitted far better had it been read another way,
// or whose equation is too rough for it. Data that were simulated by the study itself can have neither fault.
func (p *Problem) BetterConvention(best []float64) (warnings []string) {
	for i := 0; i < len(p.Tables) && p.Truth == nil; i++ {
		warnings = append(warnings, p.betterConvention(p.Tables[i], best)...)
		if table, ok := p.Tables[i].(data.Approximate); ok {
			if r, err := p.rock(best); err == nil {
				warnings = append(warnings, table.TooRough(r)...)
			}
		}
	}
	return warnings
}

func (p *Problem) betterConvention(table data.Table, best []float64) []string {
	ambiguous, ok := table.(data.Ambiguous)
	if !ok {
		return nil
	}
	stated, rows := p.search(table, best)
	least, gain, fix, halfTurn := stated-max(decisive, 0.05*float64(rows)), 0.0, "", false
	for _, rival := range ambiguous.Rivals() {
		if misfit, _ := p.search(rival.Table, best); misfit+rival.Margin*float64(rows) < least {
			least, gain, fix, halfTurn = misfit+rival.Margin*float64(rows), stated-misfit, rival.Fix, rival.HalfTurn()
		}
	}
	if fix == "" || math.IsInf(stated, 0) {
		return nil
	}
	m := table.Data()
	for _, strike := range p.Parameters {
		if halfTurn && strike.Period == 360 && !strike.Wraps { // the file is not at fault: the search misses that rock
			return []string{strike.At.Sprintf("%s fits far better with the rock turned by 180 degrees, to dip the other way (ln L gains %.0f on %d rows), so the answer may be wrong; the strike of a dipping set runs all round, so search %s from 0 to 360",
				m.Label(), gain, rows, strike.Name)}
		}
	}
	return []string{m.At.Sprintf("%s fits far better under another convention (ln L gains %.0f on %d rows), so the answer may be wrong; check how the file was made, and if so write %s; if the file is as stated, the rock may lack something, such as gamma or delta",
		m.Label(), gain, rows, fix)}
}

// search finds a low misfit to an even sample of one table's rows. It draws models from the prior,
// and then in shrinking steps about the best so far, starting with the given one.
func (p *Problem) search(table data.Table, start []float64) (least float64, rows int) {
	if m := table.Data(); m.Rows() > trialRows {
		some := make([]int, trialRows)
		for i := range some {
			some[i] = i * m.Rows() / trialRows
		}
		var err error
		if table, err = table.With(m.Select(some)); err != nil {
			return math.Inf(1), 0
		}
	}
	type model struct {
		values []float64
		misfit float64
	}
	const wide, rounds, survivors = 6, 16, 8
	e := p.with([]data.Table{table}).NewEvaluator()
	source := random.New(p.Seed, "convention")
	leaders := []model{{start, e.At(start)}}
	for round := 0; round < rounds && len(p.Parameters) > 0; round++ {
		step := 0.15 * math.Pow(0.7, float64(round-wide))
		for i, parameter := range p.Parameters {
			parameter.Prior.Draw(&source, e.In[i])
			for lane := 0; lane < lanes.Width && round >= wide; lane++ {
				v := leaders[lane%len(leaders)].values[i] + step*(parameter.High-parameter.Low)*source.Normal()
				if !parameter.Wraps {
					v = min(max(v, parameter.Low), parameter.High)
				}
				e.In[i][lane] = v
			}
		}
		e.Evaluate(lanes.Width)
		for lane, misfit := range e.Misfit {
			if len(leaders) == survivors && misfit >= leaders[survivors-1].misfit {
				continue
			}
			values := make([]float64, len(e.In))
			for i := range values {
				values[i] = e.In[i][lane]
			}
			leaders = append(leaders, model{values, misfit})
			slices.SortStableFunc(leaders, func(a, b model) int { return cmp.Compare(a.misfit, b.misfit) })
			leaders = leaders[:min(len(leaders), survivors)]
		}
	}
	return leaders[0].misfit, table.Data().Rows()
}
