package kernel

import (
	"math"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/physics"
)

const (
	block = 8 // models that the kernel takes at a time
	// shortestRun is the mean number of models with one turn below which it is cheaper to turn the
	// rocks than the rays.
	shortestRun = 48
	// cachedChunks bounds the memory for weights. Beyond it, computing them again costs about 1%.
	cachedChunks = 16
)

// Trace returns what a Summer needs to know of a rock, and the means to make one. The stiffness is in
// a frame of the rock's own, where an azimuth is the geographic one less turn, in radians.
func (s *Survey) Trace(c traced.Stiffness, turn lanes.V) (columns []lanes.V, newSummer func() *Summer) {
	own := symmetryOf(&c)
	for _, at := range own.stiffnesses() {
		columns = append(columns, c[at[0]][at[1]])
	}
	return append(columns, turn), func() *Summer { return s.newSummer(own) }
}

// A Summer computes misfits for batches of rocks, without allocating. Each goroutine needs its own.
type Summer struct {
	survey *Survey
	// Rocks that share a turn keep their own frame, and the rays turn. Others go to the geographic frame.
	own, geographic frame

	moduli, sums, scratch, turn []float64
	inputs, outputs             [][]float64 // room for the views that machines take
}

// A frame holds what the kernel of one symmetry needs.
type frame struct {
	symmetry        symmetry
	moduli, weights *lanes.Machine
	cache           []weightTable // chunk i is at i % cachedChunks
}

type weightTable struct {
	chunk   int
	turn    float64
	weights []float64
}

func (s *Survey) newSummer(own symmetry) *Summer {
	newFrame := func(kind symmetry, moduli *lanes.Program) frame {
		f := frame{symmetry: kind, moduli: moduli.NewMachine(), weights: programsOf[kind]().weights.NewMachine()}
		for range min(cachedChunks, len(s.observed)/(observedCount*rayPitch)) {
			f.cache = append(f.cache, weightTable{chunk: -1, weights: make([]float64, symmetries[kind].terms*rayPitch)})
		}
		return f
	}
	p := programsOf[own]()
	return &Summer{
		survey: s, own: newFrame(own, p.moduli), geographic: newFrame(own.turned(), p.turned),
		moduli: lanes.NewColumn(symmetries[own.turned()].moduli * modelPitch), sums: lanes.NewColumn(2 * modelPitch),
		scratch: lanes.NewColumn(max(misfitOrthorhombicScratch, misfitMonoclinicScratch, misfitTriclinicScratch) * block * s.chunk),
		turn:    make([]float64, rayPitch), inputs: make([][]float64, len(voigt)+1), outputs: make([][]float64, len(terms)),
	}
}

// Sums fills fast[:n] and dvs[:n], either of which may be nil, with the weighted sums of squared
// residuals of up to lanes.Width rocks. The columns are those of Trace. A rock that is NaN in all of
// them is skipped, and its sums mean nothing. Any other must be stable.
func (u *Summer) Sums(n int, columns [][]float64, fast, dvs []float64) {
	turns := columns[len(columns)-1][:n]
	runs := 0
	for from := 0; from < n && runs <= n/shortestRun+1; runs++ {
		length, _ := run(turns[from:])
		from += length
	}
	for from := 0; from < n; {
		f, length, turn := &u.geographic, n, 0.0
		if runs <= max(1, n/shortestRun) {
			f = &u.own
			length, turn = run(turns[from:])
		}
		u.sum(f, turn, columns, from, length)
		sumFast, sumDvs := u.sums[:length], u.sums[modelPitch:][:length]
		if math.IsNaN(lanes.Sum(sumDvs)) {
			for i, sum := range sumDvs {
				if math.IsNaN(sum) && !math.IsNaN(turns[from+i]) {
					sumFast[i], sumDvs[i] = u.exact(columns, from+i)
				}
			}
		}
		if fast != nil {
			copy(fast[from:], sumFast)
		}
		if dvs != nil {
			copy(dvs[from:], sumDvs)
		}
		from += length
	}
}

// run returns how many of the leading turns are the same, or NaN, and what they are.
func run(turns []float64) (length int, turn float64) {
	turn = turns[0]
	if lanes.Uniform(turns) {
		return len(turns), turn
	}
	for i, t := range turns {
		switch {
		case t == turn || math.IsNaN(t):
		case math.IsNaN(turn):
			turn = t
		default:
			return i, turn
		}
	}
	return len(turns), turn
}

// sum leaves in u.sums the sums of n rocks from a lane on. They are NaN for one that the kernel declines.
func (u *Summer) sum(f *frame, turn float64, columns [][]float64, from, n int) {
	kind, s := &symmetries[f.symmetry], u.survey
	window(u.inputs, columns, from)
	f.moduli.Run(n, u.inputs, columnsOf(u.outputs, u.moduli, modelPitch, kind.moduli))
	clear(u.sums[:n])
	clear(u.sums[modelPitch:][:n])
	turns := columns[len(columns)-1][from:][:n]
	for chunk := 0; chunk*s.chunk < len(s.rays); chunk++ {
		rays := min(s.chunk, len(s.rays)-chunk*s.chunk)
		weights, observed := u.weights(f, chunk, rays, turn), s.table(chunk)
		for i := 0; i < n; i += block {
			if !skipped(turns[i:min(i+block, n)]) {
				kind.misfit(block*rays, u.moduli[i:], weights, observed, u.sums[i:], u.scratch)
			}
		}
	}
}

func skipped(turns []float64) bool {
	for _, t := range turns {
		if !math.IsNaN(t) {
			return false
		}
	}
	return true
}

func (u *Summer) weights(f *frame, chunk, rays int, turn float64) []float64 {
	t := &f.cache[chunk%cachedChunks]
	if t.chunk != chunk || math.Float64bits(t.turn) != math.Float64bits(turn) {
		t.chunk, t.turn = chunk, turn
		lanes.Fill(u.turn, turn)
		window(u.inputs, u.survey.directions[:], chunk*u.survey.chunk)
		u.inputs[directionColumns] = u.turn
		f.weights.Run(rays, u.inputs, columnsOf(u.outputs, t.weights, rayPitch, symmetries[f.symmetry].terms))
	}
	return t.weights
}

// exact returns the sums of one rock, by eigensolver.
func (u *Summer) exact(columns [][]float64, lane int) (sumFast, sumDvs float64) {
	var c physics.Stiffness
	for i, at := range u.own.symmetry.stiffnesses() {
		c[at[0]][at[1]], c[at[1]][at[0]] = columns[i][lane], columns[i][lane]
	}
	for ray := range u.survey.rays {
		fast, dvs := u.survey.exact(&c, columns[len(columns)-1][lane], ray)
		fast, dvs = u.survey.Residuals(ray, fast, dvs)
		sumFast, sumDvs = sumFast+fast*fast, sumDvs+dvs*dvs
	}
	return sumFast, sumDvs
}
