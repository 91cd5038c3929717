package fit

import (
	"context"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
)

// search descends from the starts numbered first up to last.
func (f *misfit) search(ctx context.Context, first, last int64) (h haul) {
	f.solver.Tolerance = sameCost / 100
	for index := first; index < last && ctx.Err() == nil; index++ {
		if u := f.start(index); u != nil {
			if cost, converged := f.solver.Minimize(ctx, f, u); !math.IsInf(cost, 1) {
				f.canonical(u)
				h.add(end{At: u, Cost: cost, Starts: 1, Converged: converged})
			}
		}
	}
	h.Models, h.Rejected = f.models, f.rejected
	return h
}

// start returns the best of a few draws from the priors, or nil if very many are all impossible.
//
// Strikes have the most rival minima, so they are not left to chance: over the starts, each follows
// its own sequence of multiples of an irrational number, which covers its range evenly.
func (f *misfit) start(index int64) []float64 {
	const few, rounds = 16, 8
	source := random.New(f.p.Seed, "start", index)
	for round, count := 0, few; round < rounds; round, count = round+1, lanes.Width {
		shifts, strikes := random.New(f.p.Seed, "strikes"), 0
		for i, parameter := range f.p.Parameters {
			if parameter.Period == 0 || round > 0 {
				parameter.Prior.Draw(&source, f.e.In[i][:count])
				continue
			}
			_, u := math.Modf(shifts.Float64() + float64(index)*strides[strikes%len(strides)])
			lanes.Fill(f.e.In[i][:count], parameter.Prior.Quantile(u))
			strikes++
		}
		f.e.Evaluate(count)
		f.models, f.rejected = f.models+int64(count), f.rejected+int64(f.e.Rejected)
		misfits := f.e.Misfit[:count]
		if least := slices.Min(misfits); !math.IsInf(least, 1) {
			u := make([]float64, len(f.scales))
			for i, s := range f.scales {
				u[i] = min(max(s.unit(f.e.In[i][slices.Index(misfits, least)]), 0), 1)
			}
			return u
		}
	}
	return nil
}

var strides = []float64{math.Phi, math.Sqrt2, math.Sqrt(3), math.Sqrt(7), math.Sqrt(11), math.Sqrt(13)}
