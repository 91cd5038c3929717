package tally

import (
	"cmp"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A Distribution is what a tally says of its quantities.
type Distribution struct {
	Axes  []summary.Axis
	Pairs []summary.Pair
	// Correlation is Pearson's, by quantity twice. It is 0 with a constant.
	Correlation [][]float64
}

// Of counts draws that are all at hand, given by quantity, and takes the statistics from the draws themselves.
func Of(quantities []Quantity, draws [][]float64, confidence float64, pairs bool) Distribution {
	if len(quantities) == 0 {
		return Distribution{}
	}
	var dependent func(a, b int) bool
	if pairs {
		dependent = Dependent
	}
	l := NewLayout(quantities, draws, confidence, dependent)
	c := l.NewCounter()
	c.Count(draws, len(draws[0]))
	d := l.Distribution(quantities, c.Tally(), confidence)
	for i, q := range quantities {
		d.Axes[i].Exact = exact(stats.OfDraws(draws[i], nil, q.Period, confidence))
	}
	return d
}

func exact(s stats.Summary) *result.Parameter {
	return &result.Parameter{Mean: s.Mean, Std: s.Std, Median: s.Median, Interval: s.Interval}
}

// Distribution summarises a tally of at least one draw.
func (l Layout) Distribution(quantities []Quantity, t *Tally, confidence float64) Distribution {
	var d Distribution
	n := float64(t.Count)
	spread := make([]float64, len(quantities))
	for i, q := range quantities {
		b, shift := l.Bins[i], t.Sums[i]/n
		spread[i] = math.Sqrt(max(t.Squares[i]/n-shift*shift, 0))
		a := summary.Axis{Name: q.Name, Unit: q.Unit, Period: float64(q.Period), Derived: q.Derived, Binned: true}
		a.Values, a.Probability = []float64{b.Centre}, []float64{1}
		s := stats.Summary{Median: b.Centre, Mean: b.Centre, Interval: [2]float64{b.Centre, b.Centre}}
		if !b.constant() {
			s = stats.OfAxis(b.centres(fineBins), t.marginal(i, fineBins), q.Period, confidence)
			a.Values = b.centres(shownBins)
			a.Probability = histogram{counts: t.marginal(i, shownBins), width: shownBins, closedAlong: b.closed(), grain: q.Grain}.smooth()
		}
		if !b.closed() {
			s.Mean, s.Std = q.Period.Wrap(b.Centre+shift), spread[i]
		}
		a.Exact = exact(s)
		if q.Prior != nil {
			a.Low, a.High = q.Prior.Bounds()
			a.Prior = b.masses(q, len(a.Values))
		}
		d.Axes = append(d.Axes, a)

		d.Correlation = append(d.Correlation, make([]float64, len(quantities)))
		d.Correlation[i][i] = 1
	}
	for k, pair := range l.multiplied() {
		if a, b := pair[0], pair[1]; spread[a] > 0 && spread[b] > 0 {
			r := min(max((t.Products[k]/n-t.Sums[a]/n*t.Sums[b]/n)/spread[a]/spread[b], -1), 1)
			d.Correlation[a][b], d.Correlation[b][a] = r, r
		}
	}
	add := func(a, b int, probability []float64) {
		x, y := l.Bins[a].centres(coarseBins), l.Bins[b].centres(coarseBins)
		d.Pairs = append(d.Pairs, summary.Pair{A: a, B: b, X: x, Y: y, Probability: probability})
	}
	const cells = coarseBins * coarseBins
	for k, pair := range l.Pairs {
		a, b := pair[0], pair[1]
		h := histogram{make([]float64, cells), coarseBins, l.Bins[a].closed(), l.Bins[b].closed(), quantities[b].Grain}
		for i, count := range t.Joint[k*cells:][:cells] {
			h.counts[i] = float64(count)
		}
		if h.grain > 0 && quantities[a].Grain == 0 { // a has all the detail it needs, and perhaps sharp ends
			for row := range slices.Chunk(h.counts, coarseBins) {
				copy(row, histogram{counts: row, width: coarseBins, closedAlong: h.closedAlong, grain: h.grain}.smooth())
			}
			h.grain = 0
		}
		add(a, b, h.smooth())
	}
	for _, pair := range l.Independent {
		a, b := pair[0], pair[1]
		product, second := make([]float64, 0, cells), l.Bins[b].masses(quantities[b], coarseBins)
		for _, x := range l.Bins[a].masses(quantities[a], coarseBins) {
			for _, y := range second {
				product = append(product, x*y)
			}
		}
		add(a, b, product)
	}
	slices.SortFunc(d.Pairs, func(p, q summary.Pair) int { return cmp.Or(p.A-q.A, p.B-q.B) })
	return d
}

// marginal gathers the fine histogram of a quantity into n bins.
func (t *Tally) marginal(quantity, n int) []float64 {
	counts := make([]float64, n)
	for i, c := range t.Fine[quantity*fineBins:][:fineBins] {
		counts[i*n/fineBins] += float64(c)
	}
	return counts
}

// masses gives the prior's probability in each of n bins.
func (b Bins) masses(q Quantity, n int) []float64 {
	masses, turns := make([]float64, n), 0
	if q.Period != stats.Linear {
		turns = 3 // the prior may lie whole periods away, and have tails that go round
	}
	for i := range masses {
		low, high := b.at(float64(i)/float64(n)), b.at(float64(i+1)/float64(n))
		for turn := -turns; turn <= turns; turn++ {
			away := float64(turn) * float64(q.Period)
			masses[i] += q.Prior.CDF(high+away) - q.Prior.CDF(low+away)
		}
	}
	return masses
}

// AddCorrelations gives a result the correlations: as the section "correlations", a table and a figure.
func (d Distribution) AddCorrelations(r *result.Result) error {
	if len(d.Axes) < 2 {
		return nil
	}
	var (
		names   []string
		section result.Named[result.Named[float64]]
	)
	for _, a := range d.Axes {
		names = append(names, a.Name)
	}
	table := result.Table{Name: "correlations", Columns: []result.Column{{Name: "quantity", Text: names}}}
	for i, row := range d.Correlation {
		var known result.Named[float64]
		for j, r := range row {
			known.Set(names[j], r)
		}
		section.Set(names[i], known)
		table.Columns = append(table.Columns, result.Column{Name: names[i], Numbers: row})
	}
	r.Tables = append(r.Tables, table)
	r.Figures = append(r.Figures, figure.Figure{
		Name: "correlations", Title: "Correlations",
		Caption: "Pearson's coefficient between each pair. Angles are taken as turns from their mean.",
		Panels:  []figure.Panel{figure.Matrix(names, names, d.Correlation, figure.Scale{Label: "correlation", Min: -1, Max: 1, Palette: figure.Diverging})},
	})
	return r.Summary.Add("correlations", section)
}
