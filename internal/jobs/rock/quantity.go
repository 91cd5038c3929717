package rock

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
	"github.com/fissure/fissure/internal/units"
	"github.com/fissure/fissure/physics"
)

// A Quantity is a property of the fractured rock, which a table may measure and derive may use.
type Quantity struct {
	Name      string
	Dimension units.Dimension
	Kind      string // of the table that measures it; "" if none does
	Reflects  bool   // whether it needs an overburden
	trace     func(*Signature) lanes.V
}

// Quantities lists them all.
var Quantities = quantities()

// FindQuantity returns the quantity of that name.
func FindQuantity(name string) (Quantity, bool) {
	if i := slices.IndexFunc(Quantities, func(q Quantity) bool { return q.Name == name }); i >= 0 {
		return Quantities[i], true
	}
	return Quantity{}, false
}

// A Signature holds what the quantities of one rock share. What no output needs costs nothing.
type Signature struct {
	geographic traced.Medium
	tsvankin   traced.Tsvankin
	eta        [3]lanes.V
	fast, slow lanes.V    // moduli of the vertical S waves
	own        traced.AVO // in the rock's own frame
	t          *Traced
	stacks     Stacks
}

// Signature prepares the quantities of the rock.
func (t *Traced) Signature(stacks Stacks) *Signature {
	s := &Signature{geographic: traced.Medium{C: t.Geographic(), Rho: t.Rho}, t: t, stacks: stacks}
	s.tsvankin = s.geographic.Tsvankin()
	s.eta[0], s.eta[1], s.eta[2] = s.tsvankin.Eta()
	c := t.C
	s.fast, s.slow = c[3][3].Max(c[4][4]), c[3][3].Min(c[4][4])
	if !c[3][4].IsZero() {
		mean, radius := c[3][3].Add(c[4][4]).Scale(0.5), c[3][3].Sub(c[4][4]).Scale(0.5).Hypot(c[3][4])
		s.fast, s.slow = mean.Add(radius), mean.Sub(radius)
	}
	if !t.Overburden.Rho.IsZero() {
		s.own = traced.PsencikMartins(t.Overburden, t.Medium)
	}
	return s
}

// unturned is the signature in the rock's own frame, where x1 is normal to the first set.
func (s *Signature) unturned() *Signature {
	t := *s.t
	t.Turn = lanes.V{}
	return t.Signature(s.stacks)
}

// Of returns the value of a quantity.
func (s *Signature) Of(q Quantity) lanes.V { return q.trace(s) }

func quantities() (all []Quantity) {
	kind, reflects := "stiffness", false
	add := func(name string, d units.Dimension, trace func(*Signature) lanes.V) {
		all = append(all, Quantity{name, d, kind, reflects, trace})
	}
	for i := range 6 {
		for j := i; j < 6; j++ {
			add(fmt.Sprintf("c%d%d", i+1, j+1), units.Pressure, func(s *Signature) lanes.V { return s.geographic.C[i][j] })
		}
	}
	add("vp0", units.Velocity, func(s *Signature) lanes.V { return s.speed(s.t.C[2][2]) })
	add("vs1", units.Velocity, func(s *Signature) lanes.V { return s.speed(s.fast) })
	add("vs2", units.Velocity, func(s *Signature) lanes.V { return s.speed(s.slow) })
	add("epsilon1", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Epsilon1 })
	add("epsilon2", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Epsilon2 })
	add("delta1", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Delta1 })
	add("delta2", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Delta2 })
	add("delta3", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Delta3 })
	add("gamma1", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Gamma1 })
	add("gamma2", units.Ratio, func(s *Signature) lanes.V { return s.tsvankin.Gamma2 })
	for i := range 3 {
		add(fmt.Sprint("eta", i+1), units.Ratio, func(s *Signature) lanes.V { return s.eta[i] })
	}

	kind, reflects = "attributes", true
	add("near", units.Ratio, func(s *Signature) lanes.V { return s.stack(s.stacks.near) })
	add("far", units.Ratio, func(s *Signature) lanes.V { return s.stack(s.stacks.far) })
	add("near_minus_far", units.Ratio, func(s *Signature) lanes.V { return s.stack(s.stacks.near).Sub(s.stack(s.stacks.far)) })
	add("azimuthal", units.Ratio, (*Signature).azimuthal)
	add("intercept", units.Ratio, func(s *Signature) lanes.V { return s.own[0] })
	add("gradient", units.Ratio, func(s *Signature) lanes.V { return s.own[1] })
	reflects = false
	add("impedance", units.Impedance, func(s *Signature) lanes.V { return s.t.Rho.Mul(s.t.C[2][2]).Sqrt() })
	add("poisson", units.Ratio, func(s *Signature) lanes.V {
		p, twice := s.t.C[2][2], s.t.C[3][3].Add(s.t.C[4][4])
		return p.Sub(twice).Div(p.Scale(2).Sub(twice))
	})

	kind = ""
	for _, q := range all {
		if q.Kind == "stiffness" && q.Dimension != units.Velocity {
			add("own."+q.Name, q.Dimension, func(s *Signature) lanes.V { return q.trace(s.unturned()) })
		}
	}
	add("rho", units.Density, func(s *Signature) lanes.V { return s.t.Rho })
	add("dvs", units.Percent, func(s *Signature) lanes.V {
		fast, slow := s.fast.Sqrt(), s.slow.Sqrt()
		return fast.Sub(slow).Scale(200).Div(fast.Add(slow))
	})
	reflects = true // In the own frame the first set strikes along x2, where cos 2φ is -1.
	add("gradient_along", units.Ratio, func(s *Signature) lanes.V { return s.own[1].Sub(s.own[2]) })
	add("gradient_across", units.Ratio, func(s *Signature) lanes.V { return s.own[1].Add(s.own[2]) })
	add("far_along", units.Ratio, func(s *Signature) lanes.V { return s.stack(s.stacks.far).Add(s.variation(math.Pi / 2)) })
	add("far_across", units.Ratio, func(s *Signature) lanes.V { return s.stack(s.stacks.far).Add(s.variation(0)) })
	return all
}

func (s *Signature) speed(modulus lanes.V) lanes.V { return modulus.Div(s.t.Rho).Sqrt() }

// stack is the reflection coefficient averaged over azimuth.
func (s *Signature) stack(a stack) lanes.V {
	return s.own[0].Add(s.own[1].Scale(a.second)).Add(s.own[4].Scale(a.fourth))
}

// harmonics gives the far stack's terms in cos 2φ, sin 2φ, cos 4φ and sin 4φ.
func (s *Signature) harmonics() (c2, s2, c4, s4 lanes.V) {
	r, a := s.own, s.stacks.far
	return r[2].Scale(a.second).Add(r[5].Scale(a.fourth)), r[3].Scale(a.second).Add(r[6].Scale(a.fourth)), r[7].Scale(a.fourth), r[8].Scale(a.fourth)
}

// variation is the far stack at an azimuth in the own frame, less its mean.
func (s *Signature) variation(azimuth float64) lanes.V {
	c2, s2, c4, s4 := s.harmonics()
	sin2, cos2 := math.Sincos(2 * azimuth)
	sin4, cos4 := math.Sincos(4 * azimuth)
	return c2.Scale(cos2).Add(s2.Scale(sin2)).Add(c4.Scale(cos4)).Add(s4.Scale(sin4))
}

// azimuthal is the greatest less the least far stack over azimuth (Sava 2004, eq. 5.18).
func (s *Signature) azimuthal() lanes.V {
	c2, s2, c4, s4 := s.harmonics()
	if s2.IsZero() && s4.IsZero() {
		// A parabola in cos 2φ, which has its vertex within ±1 if 4|c4| > |c2|.
		a, b := c2.Abs(), c4.Abs().Scale(4)
		return lanes.Select(b.Greater(a), a.Add(b).Square().Div(b.Scale(2)), a.Scale(2))
	}
	const steps = 90 // of 2 degrees, which miss an extreme by under 0.25%
	high := s.variation(0)
	low := high
	for i := 1; i < steps; i++ {
		v := s.variation(math.Pi * float64(i) / steps)
		high, low = high.Max(v), low.Min(v)
	}
	return high.Sub(low)
}

// Stacks are the angles at which the attributes near and far are taken.
type Stacks struct{ near, far stack }

// A stack holds the means of sin²θ and sin²θ tan²θ over its angles.
type stack struct {
	second, fourth float64
	ends           [2]float64 // degrees
}

// Angles returns the least and the greatest incidence of each stack, in degrees.
func (s Stacks) Angles() (near, far [2]float64) { return s.near.ends, s.far.ends }

// NewStacks reads the angles, which are 0 and 40 degrees by default.
func NewStacks(c config.Stacks) (Stacks, error) {
	var errors diag.List
	read := func(key string, angles []float64, standard float64) (s stack) {
		if len(angles) == 0 {
			angles = []float64{standard}
		}
		low, high := angles[0], angles[len(angles)-1]
		if len(angles) > 2 || low < 0 || low > high || high > 60 || key == "far" && high < 2 {
			errors.Addf(c.At(key), "stacks.%s is %v; give one angle of incidence in degrees, or the two ends of a range, from 0 to 60", key, angles)
		}
		s.ends = [2]float64{low, high}
		const points = 256
		for i := range points {
			basis := physics.AVOBasis((low+(high-low)*(float64(i)+0.5)/points)*radian, 0)
			s.second += basis[1] / points
			s.fourth += basis[4] / points
		}
		return s
	}
	return Stacks{read("near", c.Near, 0), read("far", c.Far, 40)}, errors.Err()
}
