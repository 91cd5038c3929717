package main

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

// The distance between the columns of a table: of rays, and of models.
const (
	rayPitch   = 32
	modelPitch = 256 + 8
)

// entries names the Christoffel matrix in the frame of a ray: n along it, u up and r right.
var entries = []string{"NN", "NU", "NR", "UU", "UR", "RR"}

// symmetries lists the moduli (see kernel/moduli.go) that each entry depends on. Each symmetry adds
// to those before it. NN also holds C33, with weight 1.
var symmetries = []struct {
	name   string
	moduli [6]string
}{
	{"Orthorhombic", [6]string{
		"C11Less33 C22Less33 Eta12 Eta13 Eta23",
		"C11Less33 C22Less33 Eta12 Eta13 Eta23",
		"C11Less22 Eta12 Eta13Less23",
		"C44 C55 Eta12 Eta13 Eta23",
		"C44Less55 Eta12 Eta13Less23",
		"C44 C55 C66 Eta12",
	}},
	{"Monoclinic", [6]string{
		"C16 C26 Chi36", "C16 C26 Chi36", "C16 C26 Chi36",
		"C16 C26 Chi36 C45", "C16 C26 Chi36 C45", "C16 C26 C45",
	}},
	{"Triclinic", [6]string{
		"C15 C24 C34 C35 Chi14 Chi25", "C15 C24 C34 C35 Chi14 Chi25", "C15 C24 C34 C35 Chi14 Chi25",
		"C15 C24 C34 C35 Chi14 Chi25", "C15 C24 C34 C35 Chi14 Chi25 C46 C56", "C15 C24 Chi14 Chi25 C46 C56",
	}},
}

// observations names the columns that hold what was measured along each ray.
var observations = []string{"XCos", "XSin", "XOne", "YCos", "YSin", "YOne", "FastWeight", "Dvs", "DvsWeight"}

// leastDvs is the splitting, in percent, below which the fast direction is undefined.
const leastDvs = 1e-6

type term struct {
	entry   int
	modulus string
}

// splitting writes the routines of package kernel, and the layout of their tables.
func (o *output) splitting() {
	moduli := []string{"C33"}
	var terms []term
	var sizes, list strings.Builder
	for _, s := range symmetries {
		for entry, names := range s.moduli {
			for _, name := range strings.Fields(names) {
				if !slices.Contains(moduli, name) {
					moduli = append(moduli, name)
				}
				terms = append(terms, term{entry, name})
				fmt.Fprintf(&list, "{entry%s, modulus%s}, ", entries[entry], name)
			}
			list.WriteString("\n")
		}
		o.routine(misfit(s.name, moduli, terms))
		fmt.Fprintf(&sizes, "{%d, %d, misfit%s},\n", len(moduli), len(terms), s.name)
	}
	o.routine(prediction())

	enumerate := func(prefix string, names []string) {
		o.printf("const (\n%s%s = iota\n", prefix, names[0])
		o.printf("%s%s\n%[1]sCount\n)\n\n", prefix, strings.Join(names[1:], "\n"+prefix))
	}
	enumerate("entry", entries)
	enumerate("modulus", moduli)
	enumerate("observed", observations)
	o.printf("const (\nrayPitch = %d\nmodelPitch = %d\nleastDvs = %g\n)\n\n", rayPitch, modelPitch, leastDvs)
	o.printf("// terms says what each column of weights multiplies, and where the product goes.\n")
	o.printf("var terms = [...]struct{ entry, modulus int }{\n%s}\n\n", &list)
	o.printf("// symmetries gives the leading moduli and terms that each routine takes.\n")
	o.printf("var symmetries = [...]struct {\nmoduli, terms int\nmisfit func(n int, moduli, weights, observed, sums, scratch []float64)\n}{\n%s}\n", &sizes)
}

// misfit returns the routine that takes eight models through a table of rays, one ray to a row.
func misfit(symmetry string, names []string, terms []term) *routine {
	r := &routine{name: "misfit" + symmetry, doc: "adds the weighted squared residuals of n/8 rays to the sums of eight models."}
	modulus, weight := r.table("moduli", opPerLane), r.table("weights", opPerRow)
	table, sum := r.table("observed", opPerRow), r.table("sums", opTotal)
	observed := func(name string) *value { return table(rayPitch * slices.Index(observations, name)) }

	moduli := map[string]*value{}
	for i, name := range names {
		moduli[name] = modulus(modelPitch * i)
	}
	// Taking the terms by modulus interleaves the six chains.
	matrix := [6]*value{moduli["C33"]}
	for _, name := range names {
		for i, t := range terms {
			switch {
			case t.modulus != name:
			case matrix[t.entry] == nil:
				matrix[t.entry] = mul(moduli[name], weight(rayPitch*i))
			default:
				matrix[t.entry] = mulAdd(moduli[name], weight(rayPitch*i), matrix[t.entry])
			}
		}
	}
	w := shearWaves(matrix)

	// Twice the residual of the fast direction is the angle of (x, y), in either convention.
	combine := func(axis string) *value {
		return mulAdd(w.cos, observed(axis+"Cos"), mulAdd(w.sin, observed(axis+"Sin"), mul(w.one, observed(axis+"One"))))
	}
	x, ay := combine("X"), abs(combine("Y"))
	ax := abs(x)
	t, steep := div(lesser(ay, ax), greater(ax, ay)), sub(ax, ay)
	r.cut()
	ratio := func(z float64) *big.Float { return exact(float64(math.Atan(math.Sqrt(z)) / math.Sqrt(z))) }
	angle := mul(t, pairedPolynomial(mul(t, t), fit(ratio, 0, 1, 11))) // to 5e-10
	angle = choose(less(steep, 0), sub(math.Pi/2, angle), angle)
	angle = choose(less(x, 0), sub(math.Pi, angle), angle)
	split := w.split()
	square := choose(less(split, leastDvs/200), math.Pi*math.Pi/3, mul(angle, angle))
	fast, dvs := sum(0), sum(modelPitch)
	fast.store(mulAdd(square, observed("FastWeight"), fast))
	residual := mulSub(split, 200, observed("Dvs"))
	dvs.store(mulAdd(mul(residual, residual), observed("DvsWeight"), dvs))
	return r
}

// prediction returns the routine that solves one Christoffel matrix in each lane.
func prediction() *routine {
	r := &routine{name: "solve", doc: "replaces the first three entries with cos and sin of twice the fast direction, to one scale, and dVs."}
	var matrix [6]*value
	for i, name := range entries {
		matrix[i] = r.column(strings.ToLower(name))
	}
	w := shearWaves(matrix)
	matrix[0].store(w.cos)
	matrix[1].store(w.sin)
	matrix[2].store(mul(w.split(), 200))
	return r
}

// waves describes the two shear waves along a ray.
type waves struct {
	cos, sin, one *value // (cos 2φ, sin 2φ, 1) times a positive number, for the fast direction φ
	mean, h       *value // the squared speeds are as mean ± h
}

// split returns (vs1 - vs2)/(vs1 + vs2).
func (w waves) split() *value {
	return div(w.h, add(w.mean, sqrt(negMulAdd(w.h, w.h, mul(w.mean, w.mean)))))
}

// shearWaves solves the Christoffel matrix, whose UU and RR arrive halved. Less its mean shear term
// s it is [[a, bu, br], [bu, d, o], [br, o, -d]]. With complex B = bu + i br and Z = d + i o, the P
// root λ = a + t is the largest that satisfies
//
//	t (λ² - |Z|²) = λ |B|² + Re(B² Z̄).
//
// The P wave is polarised along (1, w), where w = (λB + Z B̄)/Δ and Δ = λ² - |Z|². Shear waves are
// normal to that, so their parts across the ray are the eigenvectors of the 2 by 2 shear block less
// B wᵀ. Times 2Δ, that matrix has the deviator Z' = (2Δ - |B|²) Z - λB² and the skew part
// e = Im(B² Z̄). Its roots lie ±H about their mean, with H² = |Z'|² - e², and twice the fast
// direction is the argument of Z' (H - i e). Nothing here cancels as the two speeds meet.
//
// All is NaN unless a > 0 and a² > 2 (|Z|² + |B|²), which holds unless an S wave is nearly as fast as P.
func shearWaves(m [6]*value) waves {
	r := m[0].r
	bu, br, o := m[1], m[2], m[4]
	d, s := sub(m[3], m[5]), add(m[3], m[5])
	a := sub(m[0], s)
	bu2 := mul(bu, bu)
	b, pr, pi := mulAdd(br, br, bu2), negMulAdd(br, br, bu2), mul(add(bu, bu), br) // |B|² and B²
	q := mulAdd(d, d, mul(o, o))

	// The cubic is t³ + 2a t² + c1 t - c0. It starts from an estimate with an error of order |w|⁴.
	c0 := mulAdd(a, b, mulAdd(d, pr, mul(o, pi)))
	lead := mulSub(a, abs(a), q)
	c1 := sub(lead, b)
	t := div(c0, choose(less(add(q, b), c1), add(lead, b), notANumber))
	r.cut()

	// A step of Householder's fourth-order method leaves an error of about δ (δ/gap)³, for a step δ
	// and the gap to the next root. Where δ/gap is over 0.002, a second step finishes the job.
	c2 := add(a, a)
	step := func(t *value) (next, unsettled *value) {
		p1 := add(t, c2)
		p2, q1 := mulAdd(p1, t, c1), add(p1, t)
		f, slope, curve := mulSub(p2, t, c0), mulAdd(q1, t, p2), add(q1, t)
		u := mul(f, curve)
		g := mulSub(slope, slope, u)
		unsettled = less(mul(g, 0.002), abs(u))
		return sub(t, div(mul(f, g), mulAdd(slope, sub(g, u), mul(f, f)))), unsettled
	}
	first, unsettled := step(t)
	t = first.rarely(unsettled, func() *value {
		second, _ := step(first)
		return second
	})
	r.cut()

	root := add(a, t)
	delta := mulSub(root, root, q)
	scale := sub(add(delta, delta), b)
	zr, zi := negMulAdd(root, pr, mul(scale, d)), negMulAdd(root, pi, mul(scale, o))
	e := mulSub(pi, d, mul(pr, o))
	one := mulAdd(zr, zr, mul(zi, zi))
	h := sqrt(abs(negMulAdd(e, e, one)))
	mean := mul(delta, sub(add(s, s), t))
	r.cut()

	return waves{mulAdd(zr, h, mul(zi, e)), mulSub(zi, h, mul(zr, e)), one, mean, h}
}
