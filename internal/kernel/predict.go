package kernel

import (
	"math"
	"sync"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/physics"
)

// A predictor takes one rock through many rays, one ray to a lane.
type predictor struct {
	christoffel, angle *lanes.Machine
	inputs             [][]float64 // the directions, then the stiffnesses
	matrix             [][]float64
	view               [][]float64 // each ray's projection, and the azimuth that its angle starts from
	angleIn            [][]float64
	scratch            []float64
}

var predictionPrograms = sync.OnceValues(func() (christoffel, angle *lanes.Program) {
	g := lanes.NewGraph()
	w := termWeights(inputDirections(g))
	m := moduli(triclinic.input(g))
	matrix := [entryCount]lanes.V{entryNN: m[modulusC33]}
	for i, t := range terms {
		matrix[t.entry] = matrix[t.entry].Add(w[i].Mul(m[t.modulus]))
	}
	christoffel = g.Compile(matrix[:]...)

	g = lanes.NewGraph()
	cos, sin := g.Input(), g.Input()
	x := g.Input().Mul(cos)
	y := g.Input().Mul(sin)
	x = x.Add(g.Input().Mul(cos.Hypot(sin)))
	return christoffel, g.Compile(y.Atan2(x).Scale(0.5 / radian).Add(g.Input()))
})

var predictors = sync.Pool{New: func() any {
	christoffel, angle := predictionPrograms()
	p := &predictor{
		christoffel: christoffel.NewMachine(), angle: angle.NewMachine(),
		inputs: lanes.NewColumns(directionColumns + len(voigt)), matrix: lanes.NewColumns(entryCount),
		view: lanes.NewColumns(4), scratch: lanes.NewColumn(solveScratch * lanes.Width),
	}
	p.angleIn = append(p.matrix[:2:2], p.view...)
	return p
}}

// Predict fills fast and dvs, either of which may be nil, with what a stable rock gives along each ray.
// The stiffness is in the geographic frame. Fast directions are in (-90, 90], and 0 where undefined.
func (s *Survey) Predict(c *physics.Stiffness, fast, dvs []float64) {
	s.predict(c, func(ray int, f, d float64) {
		if fast != nil {
			fast[ray] = f
		}
		if dvs != nil {
			dvs[ray] = d
		}
	})
}

// Weigh fills fast and dvs, either of which may be nil, with the Residuals of a stable rock along each ray.
func (s *Survey) Weigh(c *physics.Stiffness, fast, dvs []float64) {
	s.predict(c, func(ray int, f, d float64) {
		f, d = s.Residuals(ray, f, d)
		if fast != nil {
			fast[ray] = f
		}
		if dvs != nil {
			dvs[ray] = d
		}
	})
}

func (s *Survey) predict(c *physics.Stiffness, take func(ray int, fast, dvs float64)) {
	p := predictors.Get().(*predictor)
	defer predictors.Put(p)
	for i, at := range voigt {
		lanes.Fill(p.inputs[directionColumns+i][:min(lanes.Width, (len(s.rays)+block-1)/block*block)], c[at[0]][at[1]])
	}
	m := p.matrix
	for from := 0; from < len(s.rays); from += lanes.Width {
		n := min(lanes.Width, len(s.rays)-from)
		for i, d := range s.directions {
			copy(p.inputs[i], d[from:])
		}
		for i := range n {
			view, start := projection{cos: 1, sin: 1}, 0.0
			if s.geographic {
				view, start = project(s.directions[sinInclination][from+i]), s.rays[from+i].Azimuth
			}
			p.view[0][i], p.view[1][i], p.view[2][i], p.view[3][i] = view.cos, view.sin, view.one, start
		}
		p.christoffel.Run(n, p.inputs, m)
		solve((n+block-1)/block*block, m[0], m[1], m[2], m[3], m[4], m[5], p.scratch)
		p.angle.Run(n, p.angleIn, m[:1])
		for i := range n {
			fast, dvs := m[0][i], m[2][i]
			if math.IsNaN(dvs) {
				fast, dvs = s.exact(c, 0, from+i)
			}
			if dvs < LeastDvs {
				fast = 0
			}
			take(from+i, axial(fast), dvs)
		}
	}
}
