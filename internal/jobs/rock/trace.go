package rock

import (
	"math"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/traced"
)

const radian = math.Pi / 180

// A Traced is the rock as arithmetic on its parameters.
type Traced struct {
	G *lanes.Graph // nil if every value is a constant
	// Medium is the fractured rock in its own frame, where x1 is normal to the first set. That keeps
	// its symmetry high: the moduli that vanish there are constants.
	traced.Medium
	// Turn is the angle, in radians, that takes the own frame to the geographic one:
	// an azimuth in the own frame is the geographic one less Turn.
	Turn             lanes.V
	Host, Overburden traced.Medium
	// Valid is false for a rock that cannot exist.
	Valid lanes.V

	model  *Model
	inputs []lanes.V
	checks []check
}

// A check is one reason for which a rock may be impossible.
type check struct {
	holds   lanes.V
	at      diag.Place
	failure string
}

// Inputs is the number of columns that a traced rock reads: the parameters, then those that Expand fills.
func (m *Model) Inputs() int { return len(m.Parameters) + curves*len(m.logs) }

// Trace builds the rock on a new graph.
func (m *Model) Trace() *Traced {
	t := &Traced{G: lanes.NewGraph(), model: m}
	for range m.Inputs() {
		t.inputs = append(t.inputs, t.G.Input())
	}
	t.build()
	return t
}

// At builds the rock on constants, so that all that is traced from it is a number.
func (m *Model) At(values []float64) *Traced {
	t := m.constants(values)
	t.build()
	return t
}

func (m *Model) constants(values []float64) *Traced {
	columns := make([][]float64, m.Inputs())
	for i := range columns {
		columns[i] = []float64{0}
	}
	for i, v := range values {
		columns[i][0] = v
	}
	m.Expand(1, columns)
	t := &Traced{model: m}
	for _, c := range columns {
		t.inputs = append(t.inputs, lanes.Const(c[0]))
	}
	return t
}

// Impossible says why the rock with these values cannot exist, with the place and the fix. It is nil if it can.
func (m *Model) Impossible(values []float64) error {
	for _, c := range m.At(values).checks {
		if c.holds.IsZero() {
			return c.at.Errorf("%s", c.failure)
		}
	}
	return nil
}

// Geographic returns the stiffness with x1 north and x2 east.
func (t *Traced) Geographic() traced.Stiffness { return t.C.Turn(t.Turn) }

// Orthorhombic reports whether the planes of the own frame are planes of symmetry in every model.
func (t *Traced) Orthorhombic() bool {
	for i := range 6 {
		for j := max(i+1, 3); j < 6; j++ {
			if !t.C[i][j].IsZero() {
				return false
			}
		}
	}
	return true
}

// Value returns one of the model's Names. A strike lies in [0, period), as it does in results.
func (t *Traced) Value(name string) (lanes.V, bool) {
	n := t.model.find(name)
	if n == nil {
		return lanes.V{}, false
	}
	if n.period > 0 {
		return Wrap(t.value(n), 0, n.period), true
	}
	return t.value(n), true
}

// value of a number that the rock lacks is 0.
func (t *Traced) value(n *number) lanes.V {
	switch {
	case n == nil:
		return lanes.V{}
	case n.from == nil:
		return lanes.Const(n.plus)
	}
	return t.inputs[n.from.input].Scale(n.times).Shift(n.plus)
}

func (t *Traced) require(holds lanes.V, at diag.Place, failure string) {
	t.checks = append(t.checks, check{holds, at, failure})
	t.Valid = t.Valid.And(holds)
}

// frame returns the strike that the own frame follows, or nil if it is the geographic one.
func (m *Model) frame() (strike *number) {
	for _, s := range m.sets {
		if s.Model == "tensor" {
			return nil
		}
		if strike == nil {
			strike = s.numbers["strike"]
		}
	}
	return strike
}

// strike returns a strike in the own frame, in radians. It is a constant for a set that is tied to the first.
func (t *Traced) strike(n *number) lanes.V {
	frame := t.model.frame()
	switch {
	case frame == nil:
		return t.value(n).Scale(radian)
	case n.from == frame.from && n.times == frame.times:
		return lanes.Const(math.Remainder(n.plus-frame.plus+90, 360) * radian)
	}
	return t.value(n).Sub(t.value(frame)).Shift(90).Scale(radian)
}

func (t *Traced) build() {
	m := t.model
	t.Valid = lanes.Const(1)
	for _, n := range m.numbers {
		if low, high := n.ends(); n.SameAs != "" && (low < n.kind.low || high > n.kind.high) && n.period == 0 {
			v := t.value(n)
			t.require(v.GreaterEqual(lanes.Const(n.kind.low)).And(v.LessEqual(lanes.Const(n.kind.high))),
				n.At, n.name+" follows "+n.SameAs+" to an impossible value; change its plus or times")
		}
	}
	t.Host = t.medium("host", m.host)
	if m.overburden != nil {
		t.Overburden = t.medium("overburden", *m.overburden)
	}
	if frame := m.frame(); frame != nil {
		t.Turn = t.value(frame).Shift(-90).Scale(radian)
	}

	// Hudson's cracks are first order in stiffness, and every other model adds to the compliance.
	t.Medium = t.Host
	var softening, excess traced.Compliance
	for _, s := range m.sets {
		if s.Model == "hudson" {
			softening = softening.Add(t.compliance(s))
		} else {
			excess = excess.Add(t.compliance(s))
		}
	}
	if softening != (traced.Compliance{}) {
		t.C = t.C.Softened(softening)
		t.require(positive(t.C.Margin()), m.sets[0].Place, "Hudson's cracks leave the rock with no stiffness; lower their density")
	}
	if excess != (traced.Compliance{}) {
		total := t.C.Compliance().Add(excess)
		if !m.Linear {
			t.require(positive(total.Margin()), m.sets[0].Place, "the fractures make the rock unstable; check the signs and sizes of their compliances")
		}
		t.C = total.Stiffness()
	}
}

func positive(v lanes.V) lanes.V { return v.Greater(lanes.V{}) }

func (t *Traced) medium(name string, m medium) traced.Medium {
	h := traced.VTI{
		Vp: t.value(m.vp), Vs: t.value(m.vs), Rho: t.value(m.rho),
		Epsilon: t.value(m.epsilon), Gamma: t.value(m.gamma), Delta: t.value(m.delta),
	}
	medium := h.Medium()
	t.require(h.Vs.Less(h.Vp), m.vs.At, name+".vs is not below "+name+".vp; check both")
	if m.isotropic() {
		t.require(h.Vs.Less(h.Vp.Scale(math.Sqrt(0.75))), m.vs.At, name+".vs is above 0.866 of "+name+".vp, which leaves no bulk modulus; lower it")
		return medium
	}
	at := m.delta.At
	for _, n := range []*number{m.epsilon, m.gamma, m.vs} {
		if at.Line == 0 {
			at = n.At
		}
	}
	t.require(medium.C[0][2].Finite(), at, name+".delta is so negative that C13 has no real value; raise it above (vs²/vp² - 1)/2")
	t.require(positive(medium.C.Margin()), at, "the stiffness of the "+name+" is not positive definite; bring epsilon, gamma and delta nearer to 0 and to one another, or lower vs")
	return medium
}

// compliance returns the excess compliance of a set in the own frame, and takes its pores out of the density.
func (t *Traced) compliance(s *set) traced.Compliance {
	v := func(key string) lanes.V { return t.value(s.numbers[key]) }
	host, fill := t.Host.C, t.fill(s)
	aspect := v("aspect")
	if s.numbers["aspect"] == nil {
		aspect = lanes.Const(1) // dry cracks are as compliant whatever their width
	}
	var slip traced.Slip
	var porosity lanes.V
	switch s.Model {
	case "tensor":
		var tensors traced.Tensors
		for i, key := range tensorKeys {
			if component := v(key).Div(host[3][3]); i < len(tensors.Alpha) {
				tensors.Alpha[i] = component
			} else {
				tensors.Beta[i-len(tensors.Alpha)] = component
			}
		}
		return tensors.Compliance()
	case "penny":
		if s.numbers["zn_zt"] != nil {
			slip = traced.PennyRatio(host, v("density"), v("zn_zt"))
		} else {
			slip = traced.Penny(host, v("density"), v("fluid"))
		}
	case "weakness":
		for _, key := range []string{"normal", "tangential"} {
			t.require(v(key).Less(lanes.Const(1)), s.At(key), s.name+"."+key+" is 1, which is a rock with no cohesion; lower it")
		}
		slip = traced.Weakness{Normal: v("normal"), Tangential: v("tangential")}.Slip(host)
	case "compliance":
		slip = traced.Slip{Normal: v("normal"), Dip: v("tangential"), Strike: v("tangential")}
	case "hudson":
		cracks := traced.Cracks{Density: v("density"), Aspect: aspect, Fill: fill}
		slip = cracks.FirstOrder(host)
		cracks.Aspect = v("aspect")
		porosity = cracks.Porosity()
	case "hudson-planar":
		planes := traced.PlanarCracks{Open: v("open"), Radius: v("radius"), Spacing: v("spacing"), Aspect: aspect, Fill: fill}
		slip = planes.Slip(host)
		planes.Aspect = v("aspect")
		porosity = planes.Cracks().Porosity()
	case "hudson-welded":
		slip = traced.WeldedPlanes{Open: v("open"), Radius: v("radius"), Spacing: v("spacing"), Aperture: v("aperture"), Fill: fill}.Slip(host)
		porosity = v("open").Mul(v("aperture")).Div(v("spacing"))
		t.require(slip.Dip.Finite(), s.At("open"), s.name+".open is 1, so that nothing holds the rock together; lower it")
	}
	t.require(porosity.Less(lanes.Const(1)), s.Place, s.name+" takes up the whole rock; make the fractures thinner or fewer")
	t.Rho = t.Rho.Add(porosity.Mul(fill.Rho.Sub(t.Host.Rho)))
	if !s.oriented() {
		return slip.Random()
	}
	return slip.Compliance(t.strike(s.numbers["strike"]), v("dip").Scale(radian))
}

func (t *Traced) fill(s *set) traced.Material {
	material := func(key string) traced.Material {
		return traced.Material{Bulk: t.value(s.numbers[key+".bulk"]), Shear: t.value(s.numbers[key+".shear"]), Rho: t.value(s.numbers[key+".rho"])}
	}
	if s.Fill == nil || s.Fill.Mix == "" {
		return material("fill")
	}
	mix := traced.MixUniform
	if s.Fill.Mix == "patchy" {
		mix = traced.MixPatchy
	}
	return mix(material("fill.second"), material("fill.first"), t.value(s.numbers["fill.saturation"]))
}

// Follows reports whether v depends on no input but one parameter.
func (t *Traced) Follows(v lanes.V, parameter int) bool {
	for i, input := range t.inputs {
		if i != parameter && v.DependsOn(input) {
			return false
		}
	}
	return true
}
