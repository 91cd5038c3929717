package laplace

import (
	"cmp"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/lsq"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// A line is the mixture of one quantity. On a circle, the centres lie within half a period of their mean.
type line struct {
	Quantity
	weights, centres, stds []float64
}

func (m *Mixture) line(i int) line {
	l := line{Quantity: m.Quantities[i]}
	for _, k := range m.Peaks {
		l.weights, l.centres, l.stds = append(l.weights, k.Weight), append(l.centres, k.Centre[i]), append(l.stds, k.std(i))
	}
	if l.closed() {
		middle, _ := stats.Moments(l.centres, l.weights, l.Period)
		for k, c := range l.centres {
			l.centres[k], l.stds[k] = middle+l.Period.Diff(c, middle), min(l.stds[k], float64(l.Period)/math.Sqrt(12))
		}
	}
	return l
}

// closed reports whether the quantity goes right round a circle.
func (l line) closed() bool { return l.Period > 0 && math.IsInf(l.High, 1) }

// mean is that of the values. On a circle it is the direction of their resultant, which a
// slight rival on the far side does not drag.
func (l line) mean() (sum float64) {
	if l.closed() && len(l.centres) > 1 {
		sum, _ = stats.Moments(l.centres, l.weights, l.Period)
		return sum
	}
	for k, w := range l.weights {
		sum += w * l.Value(l.centres[k])
	}
	return sum
}

// Spread returns the standard deviation of the position of a quantity within the peaks, and that among them.
func (m *Mixture) Spread(i int) (within, among float64) {
	l := m.line(i)
	_, among = stats.Moments(l.centres, l.weights, stats.Linear)
	for k, w := range l.weights {
		within += w * l.stds[k] * l.stds[k]
	}
	return math.Sqrt(within), among
}

// below returns the probability of a position below x, with no regard to bounds.
func (l line) below(x float64) (sum float64) {
	for k, w := range l.weights {
		switch d := x - l.centres[k]; {
		case d >= 8*l.stds[k]:
			sum += w
		case d > -8*l.stds[k]:
			sum += w * stats.NormalCDF(d/l.stds[k])
		}
	}
	return sum
}

// quantile is the inverse of below, as a value. What lies beyond a bound is put on it, so that the
// interval of an estimate near a bound reaches that.
func (l line) quantile(p float64) float64 {
	z := stats.NormalQuantile(p)
	low, high := math.Inf(1), math.Inf(-1)
	for k, c := range l.centres {
		low, high = min(low, c+z*l.stds[k]), max(high, c+z*l.stds[k])
	}
	for i := 0; i < 48 && low < high; i++ {
		if middle := (low + high) / 2; l.below(middle) < p {
			low = middle
		} else {
			high = middle
		}
	}
	return l.Period.Wrap(l.Value(min(max(high, l.Low), l.High)))
}

// Statistics summarises one quantity. Those of a single peak are its centre and its linearised error.
func (m *Mixture) Statistics(i int, confidence float64) result.Parameter {
	l := m.line(i)
	mean, variance := l.mean(), 0.0
	for k, w := range l.weights {
		away, std := l.Value(l.centres[k])-mean, l.stds[k]*l.slope(l.centres[k])
		variance += w * (away*away + std*std)
	}
	s := result.Parameter{
		Mean: l.Period.Wrap(mean), Std: math.Sqrt(variance), Median: l.quantile(0.5),
		Interval: [2]float64{l.quantile((1 - confidence) / 2), l.quantile((1 + confidence) / 2)},
		Unit:     l.Unit, Period: float64(l.Period), Flags: l.Flags,
	}
	// An interval that would lap itself is all of the circle but a sliver opposite the mean.
	if within, among := m.Spread(i); l.closed() && stats.NormalQuantile((1+confidence)/2)*math.Hypot(within, among) > 0.49*float64(l.Period) {
		s.Interval = [2]float64{l.Period.Wrap(mean - 0.499*float64(l.Period)), l.Period.Wrap(mean + 0.499*float64(l.Period))}
	}
	return s
}

// nodes returns count rising positions that cover the probability: evenly, or else in several windows,
// so that narrow peaks that lie far apart are each resolved.
func (l line) nodes(count int) []float64 {
	const reach = 4.5 // standard deviations
	var windows [][2]float64
	for k, c := range l.centres {
		if l.weights[k] >= 1e-3*slices.Max(l.weights) {
			half := max(reach*l.stds[k], 1e-9*math.Abs(c), 1e-15)
			windows = append(windows, [2]float64{c - half, c + half})
		}
	}
	slices.SortFunc(windows, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	whole, covered := windows[0], 0.0
	apart := windows[:1]
	for _, w := range windows[1:] {
		if last := &apart[len(apart)-1]; w[0] <= last[1] {
			last[1] = max(last[1], w[1])
		} else {
			apart = append(apart, w)
		}
		whole[1] = max(whole[1], w[1])
	}
	for _, w := range apart {
		covered += w[1] - w[0]
	}
	if span := whole[1] - whole[0]; len(apart) > 4 || covered > span/3 {
		if len(l.centres) > 1 {
			// A margin shows a flat-topped family against what it excludes.
			whole = [2]float64{whole[0] - span/8, whole[1] + span/8}
		}
		apart = [][2]float64{whole}
	}
	if first, period := apart[0][0], float64(l.Period); l.closed() && apart[len(apart)-1][1]-first >= period {
		first = (whole[0] + whole[1] - period) / 2
		apart = [][2]float64{{first, first + period}}
	}
	var nodes []float64
	for _, w := range apart {
		low, high, n := max(w[0], l.Low), min(w[1], l.High), count/len(apart)
		for i := range n {
			nodes = append(nodes, low+(float64(i)+0.5)*(high-low)/float64(n))
		}
	}
	return nodes
}

// axis returns the marginal of one quantity, in bins.
func (m *Mixture) axis(i, bins int, confidence float64) summary.Axis {
	l, exact := m.line(i), m.Statistics(i, confidence)
	a := summary.Axis{Name: l.Name, Unit: l.Unit, Period: float64(l.Period), Derived: l.Derived, Binned: true, Exact: &exact, Low: l.Value(l.Low), High: l.Value(l.High)}
	nodes := l.nodes(bins)
	edges := figure.Edges(nodes)
	below := make([]float64, len(edges))
	for j, x := range edges {
		if below[j] = l.below(x); l.closed() {
			below[j] += l.below(x-float64(l.Period)) + l.below(x+float64(l.Period))
		}
	}
	for j, x := range nodes {
		a.Values, a.Probability = append(a.Values, l.Value(x)), append(a.Probability, max(below[j+1]-below[j], 0))
		if l.Prior != nil {
			a.Prior = append(a.Prior, max(l.Prior.CDF(l.Value(edges[j+1]))-l.Prior.CDF(l.Value(edges[j])), 1e-300))
		}
	}
	return a
}

// pair returns the joint distribution of two quantities.
func (m *Mixture) pair(i, j int) summary.Pair {
	const cells = 48
	a, b := m.line(i), m.line(j)
	x, y := a.nodes(cells), b.nodes(cells)
	across, up := figure.Edges(x), figure.Edges(y)
	pair := summary.Pair{A: i, B: j, Probability: make([]float64, len(x)*len(y))}
	for k, peak := range m.Peaks {
		// Half a cell of blur keeps a ridge that is thinner than that from falling between the nodes.
		xx, yy := square(a.stds[k])+square(cell(x, a.centres[k])/2), square(b.stds[k])+square(cell(y, b.centres[k])/2)
		xy := 0.0
		if spread := peak.std(i) * peak.std(j); spread > 0 {
			xy = lsq.Dot(peak.Root[i], peak.Root[j]) / spread * a.stds[k] * b.stds[k]
		}
		rest := yy - xy*xy/xx
		for u := range x {
			dx := a.Period.Diff(x[u], a.centres[k])
			if dx*dx > 36*xx {
				continue
			}
			height := peak.Weight * (across[u+1] - across[u]) * math.Exp(-dx*dx/(2*xx)) / math.Sqrt(xx*rest)
			for v := range y {
				if dy := b.Period.Diff(y[v], b.centres[k]+xy/xx*dx); dy*dy < 36*rest {
					pair.Probability[u*len(y)+v] += height * (up[v+1] - up[v]) * math.Exp(-dy*dy/(2*rest))
				}
			}
		}
	}
	stats.Normalize(pair.Probability)
	for u := range x {
		x[u] = a.Value(x[u])
	}
	for v := range y {
		y[v] = b.Value(y[v])
	}
	pair.X, pair.Y = x, y
	return pair
}

// cell returns the distance between the nodes nearest to a position.
func cell(nodes []float64, position float64) float64 {
	i, _ := slices.BinarySearch(nodes, position)
	i = min(max(i, 1), len(nodes)-2)
	return min(nodes[i]-nodes[i-1], nodes[i+1]-nodes[i])
}

func square(x float64) float64 { return x * x }
