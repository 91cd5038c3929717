package rock

import (
	"cmp"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/jobs/well"
	"github.com/fissure/fissure/internal/prior"
)

// curves is the number of values that a log gives: vp, vs and rho.
const curves = 3

// A wellLog supplies a medium from one sample of a well, which keeps the correlation of its curves.
type wellLog struct {
	row       Parameter
	parameter int
	numbers   [curves]*number
	samples   [][curves]float64 // by rising impedance, so that a sampler's small steps make small changes
}

func (r *reader) log(name string, c *config.Log) (vp, vs, rho *number) {
	l := &wellLog{}
	if w, err := well.Open(*c, r.files[c.File.Name]); err != nil {
		r.errors.Add(err)
	} else {
		r.Notes = append(r.Notes, w.Understood...)
		r.Warnings = append(r.Warnings, w.Warnings...)
		for _, row := range w.Rows {
			l.samples = append(l.samples, [curves]float64{row.Vp, row.Vs, row.Rho})
		}
	}
	slices.SortStableFunc(l.samples, func(a, b [curves]float64) int { return cmp.Compare(a[0]*a[2], b[0]*b[2]) })
	for i, key := range []string{"vp", "vs", "rho"} {
		n := r.number(name+"."+key, config.Number{At: c.Place}, []*kind{pVelocity, sVelocity, rockDensity}[i])
		n.from, n.times, n.low, n.high = n, 1, math.Inf(1), math.Inf(-1)
		for _, s := range l.samples {
			n.low, n.high = min(n.low, s[i]), max(n.high, s[i])
		}
		l.numbers[i] = n
	}
	count := float64(len(l.samples))
	l.row = Parameter{Name: name + ".row", At: c.Place, Low: -0.5, High: count - 0.5, Row: true}
	l.row.Prior, _ = prior.Uniform(l.row.Low, l.row.High) // an empty log has failed already
	for i := range l.samples {
		l.row.Axis, l.row.Mass = append(l.row.Axis, float64(i)), append(l.row.Mass, 1/count)
	}
	r.logs = append(r.logs, l)
	return l.numbers[0], l.numbers[1], l.numbers[2]
}

// Logged lists the numbers that are drawn from well logs, such as host.vp.
func (m *Model) Logged() (names []string) {
	for _, l := range m.logs {
		for _, n := range l.numbers {
			names = append(names, n.name)
		}
	}
	return names
}

// Expand fills the first n lanes of the input columns that follow the parameters, from the rows of the logs.
func (m *Model) Expand(n int, inputs [][]float64) {
	for _, l := range m.logs {
		first := l.numbers[0].input
		vp, vs, rho := inputs[first][:n], inputs[first+1][:n], inputs[first+2][:n]
		for i, row := range inputs[l.parameter][:n] {
			s := &l.samples[min(max(int(row+0.5), 0), len(l.samples)-1)]
			vp[i], vs[i], rho[i] = s[0], s[1], s[2]
		}
	}
}
