package kernel

import (
	"sync"

	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
)

// A symmetry says which stiffnesses may differ from zero. It indexes symmetries.
type symmetry int

const (
	orthorhombic symmetry = iota
	monoclinic            // with a horizontal mirror plane, as any number of vertical sets leave
	triclinic
)

// voigt lists the stiffnesses, from the highest symmetry to the lowest.
var voigt = [21][2]int{
	{0, 0}, {1, 1}, {2, 2}, {3, 3}, {4, 4}, {5, 5}, {0, 1}, {0, 2}, {1, 2},
	{0, 5}, {1, 5}, {2, 5}, {3, 4},
	{0, 3}, {0, 4}, {1, 3}, {1, 4}, {2, 3}, {2, 4}, {3, 5}, {4, 5},
}

func (s symmetry) stiffnesses() [][2]int { return voigt[:[...]int{9, 13, 21}[s]] }

// turned is the symmetry that remains after any turn about the vertical.
func (s symmetry) turned() symmetry { return max(s, monoclinic) }

func symmetryOf(c *traced.Stiffness) symmetry {
	s := orthorhombic
	for i, at := range voigt {
		for !c[at[0]][at[1]].IsZero() && i >= len(s.stiffnesses()) {
			s++
		}
	}
	return s
}

// input adds the stiffnesses of a symmetry to a graph's inputs.
func (s symmetry) input(g *lanes.Graph) (c traced.Stiffness) {
	for _, at := range s.stiffnesses() {
		v := g.Input()
		c[at[0]][at[1]], c[at[1]][at[0]] = v, v
	}
	return c
}

// moduli returns the combinations of stiffnesses in which the Christoffel matrix of any ray has the
// fewest terms: 25, 45 and 83 for the three symmetries, where the stiffnesses themselves need 54, 78
// and 126. Each Eta vanishes if P waves are elliptical in that plane, to first order.
func moduli(stiffness traced.Stiffness) (m [modulusCount]lanes.V) {
	c := func(ij int) lanes.V { return stiffness[ij/10-1][ij%10-1] }
	paired := func(ij, kl int) lanes.V { return c(ij).Add(c(kl).Scale(2)) }
	eta := func(ij, kk, ii, jj int) lanes.V { return paired(ij, kk).Sub(c(ii).Add(c(jj)).Scale(0.5)) }
	for i, ij := range plainModuli {
		if ij != 0 {
			m[i] = c(ij)
		}
	}
	m[modulusC33], m[modulusC44], m[modulusC55], m[modulusC66] = c(33), c(44), c(55), c(66)
	m[modulusC45], m[modulusC46], m[modulusC56] = c(45), c(46), c(56)
	m[modulusC11Less33], m[modulusC22Less33] = c(11).Sub(c(33)), c(22).Sub(c(33))
	m[modulusC11Less22], m[modulusC44Less55] = c(11).Sub(c(22)), c(44).Sub(c(55))
	m[modulusEta12], m[modulusEta13], m[modulusEta23] = eta(12, 66, 11, 22), eta(13, 55, 11, 33), eta(23, 44, 22, 33)
	m[modulusEta13Less23] = m[modulusEta13].Sub(m[modulusEta23])
	m[modulusChi14], m[modulusChi25], m[modulusChi36] = paired(14, 56), paired(25, 46), paired(36, 45)
	return m
}

// plainModuli gives the Voigt subscript of each modulus that is a stiffness with its own weight.
var plainModuli = [modulusCount]int{modulusC15: 15, modulusC16: 16, modulusC24: 24, modulusC26: 26, modulusC34: 34, modulusC35: 35}

// weights returns the weight of each of the moduli in pᵀ C q, for two strains.
func weights(p, q [6]lanes.V) (w [modulusCount]lanes.V) {
	of := func(ij int) lanes.V {
		i, j := ij/10-1, ij%10-1
		if i == j {
			return p[i].Mul(q[i])
		}
		return p[i].Mul(q[j]).Add(p[j].Mul(q[i]))
	}
	shear := func(kl, ij int) lanes.V { return of(kl).Sub(of(ij).Scale(2)) }
	axis := func(ii, ij, ik int) lanes.V { return of(ii).Add(of(ij).Add(of(ik)).Scale(0.5)) }
	for i, ij := range plainModuli {
		if ij != 0 {
			w[i] = of(ij)
		}
	}
	w[modulusC44], w[modulusC55], w[modulusC66] = shear(44, 23), shear(55, 13), shear(66, 12)
	w[modulusC45], w[modulusC46], w[modulusC56] = shear(45, 36), shear(46, 25), shear(56, 14)
	w[modulusC11Less33], w[modulusC22Less33] = axis(11, 12, 13), axis(22, 12, 23)
	w[modulusEta12], w[modulusEta13], w[modulusEta23] = of(12), of(13), of(23)
	w[modulusChi14], w[modulusChi25], w[modulusChi36] = of(14), of(25), of(36)
	// These serve the entries in which the two moduli have opposite weights, since right is horizontal.
	w[modulusC11Less22], w[modulusC44Less55], w[modulusEta13Less23] = w[modulusC11Less33], w[modulusC44], w[modulusEta13]
	return w
}

// termWeights returns the weight of each of the terms, for a ray's direction.
func termWeights(d [directionColumns]lanes.V) (all [len(terms)]lanes.V) {
	sinA, cosA, sinI, cosI := d[sinAzimuth], d[cosAzimuth], d[sinInclination], d[cosInclination]
	n := [3]lanes.V{cosI.Mul(cosA), cosI.Mul(sinA), sinI.Neg()}
	strain := func(u [3]lanes.V) [6]lanes.V {
		shear := func(i, j int) lanes.V { return u[i].Mul(n[j]).Add(u[j].Mul(n[i])) }
		return [6]lanes.V{u[0].Mul(n[0]), u[1].Mul(n[1]), u[2].Mul(n[2]), shear(1, 2), shear(0, 2), shear(0, 1)}
	}
	along := strain(n)
	up := strain([3]lanes.V{sinI.Mul(cosA).Neg(), sinI.Mul(sinA).Neg(), cosI.Neg()})
	right := strain([3]lanes.V{sinA.Neg(), cosA})
	byEntry := [entryCount][modulusCount]lanes.V{
		entryNN: weights(along, along), entryNU: weights(along, up), entryNR: weights(along, right),
		entryUU: weights(up, up), entryUR: weights(up, right), entryRR: weights(right, right),
	}
	for i, t := range terms {
		all[i] = byEntry[t.entry][t.modulus]
		if t.entry == entryUU || t.entry == entryRR {
			all[i] = all[i].Scale(0.5) // the kernel wants their mean and half their difference
		}
	}
	return all
}

func inputDirections(g *lanes.Graph) (d [directionColumns]lanes.V) {
	for i := range d {
		d[i] = g.Input()
	}
	return d
}

// programs lead from a symmetry's stiffnesses, and from rays, to the tables of its kernel.
type programs struct {
	moduli  *lanes.Program // of the stiffnesses
	turned  *lanes.Program // the moduli after a turn, which follows the stiffnesses
	weights *lanes.Program // of the directions, and a turn of the rock
}

var programsOf = [...]func() *programs{
	sync.OnceValue(orthorhombic.compile), sync.OnceValue(monoclinic.compile), sync.OnceValue(triclinic.compile),
}

func (s symmetry) compile() *programs {
	g := lanes.NewGraph()
	c := s.input(g)
	own, turned := moduli(c), moduli(c.Turn(g.Input()))
	p := &programs{moduli: g.Compile(own[:symmetries[s].moduli]...), turned: g.Compile(turned[:symmetries[s.turned()].moduli]...)}

	g = lanes.NewGraph()
	d := inputDirections(g)
	sin, cos := g.Input().Sincos()
	sinA, cosA := d[sinAzimuth], d[cosAzimuth]
	d[sinAzimuth], d[cosAzimuth] = sinA.Mul(cos).Sub(cosA.Mul(sin)), cosA.Mul(cos).Add(sinA.Mul(sin))
	w := termWeights(d)
	p.weights = g.Compile(w[:symmetries[s].terms]...)
	return p
}
