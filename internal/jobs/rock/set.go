package rock

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/prior"
)

// A set is one family of fractures.
type set struct {
	config.Fracture
	name    string
	keys    []string // in the order of their parameters
	numbers map[string]*number
}

// tensorKeys are the components of the model tensor.
var tensorKeys = []string{"alpha11", "alpha12", "alpha22", "beta1111", "beta1112", "beta1122", "beta1222", "beta2222"}

// oriented reports whether the set has a strike.
func (s *set) oriented() bool { return s.numbers["strike"] != nil }

func (s *set) findPeriod() {
	if s.oriented() {
		s.numbers["strike"].period = 360
		if s.numbers["dip"].is(90) {
			s.numbers["strike"].period = 180
		}
	}
}

func (r *reader) add(s *set, key string, c config.Number, k *kind) {
	if !c.Set() {
		c.At = s.Place
	}
	s.keys = append(s.keys, key)
	s.numbers[key] = r.number(s.name+"."+key, c, k)
}

func (r *reader) set(name string, at diag.Place, c config.Fracture) {
	if name == "host" || name == "overburden" || name == "own" {
		r.errors.Addf(at, "a fracture set cannot be called %q; choose another name", name)
	} else if !setName.MatchString(name) {
		r.errors.Addf(at, "a fracture set is called %s; use up to 64 letters, digits and _, starting with a letter, such as set1", diag.Quote(name))
	}
	s := &set{Fracture: c, name: name, numbers: map[string]*number{}}
	r.sets = append(r.sets, s)
	switch {
	case c.Model == "tensor":
		free := r.Linear && !slices.ContainsFunc(tensorKeys, c.Has)
		for i, n := range []config.Number{c.Alpha11, c.Alpha12, c.Alpha22, c.Beta1111, c.Beta1112, c.Beta1122, c.Beta1222, c.Beta2222} {
			if free {
				n = config.Number{Form: config.Range, Low: -1, High: 1, At: c.Place}
			}
			r.add(s, tensorKeys[i], n, component)
		}
		return
	case c.Orientation == "random":
		for _, key := range []string{"strike", "dip"} {
			if c.Has(key) {
				r.errors.Addf(c.At(key), "%s has orientation: random, and so no %s; remove it (in a scenario, write %[2]s: null)", name, key)
			}
		}
	default:
		if !c.Strike.Set() {
			r.errors.Addf(c.Place, "%s.strike is missing; add it, or write orientation: random", name)
		}
		if !c.Dip.Set() {
			c.Dip = config.Number{Form: config.Fixed, Value: 90, At: c.Place}
		}
		r.add(s, "strike", c.Strike, strikeAngle)
		r.add(s, "dip", c.Dip, dipAngle)
	}
	r.theory(s)
	if c.Has("depth") {
		if c.Depth > 0 && c.Depth < 15 {
			r.warn(c.At("depth"), "%s.depth is %g m; if you meant km, write \"%[2]g km\"", name, c.Depth)
		}
		s.numbers["density"].ceiling = prior.CrackDensityBound(c.Depth)
	}
}

// theory adds the numbers that say how compliant the set is.
func (r *reader) theory(s *set) {
	switch s.Model {
	case "penny":
		r.add(s, "density", s.Density, crackDensity)
		if s.Fluid.Set() && s.ZnZt.Set() {
			r.errors.Addf(s.At("zn_zt"), "%s has both fluid and zn_zt, which each set the normal compliance; remove one", s.name)
		}
		if s.ZnZt.Set() {
			r.add(s, "zn_zt", s.ZnZt, znZt)
		} else {
			r.add(s, "fluid", s.Fluid, fraction)
		}
	case "weakness":
		r.add(s, "normal", s.Normal, weakness)
		r.add(s, "tangential", s.Tangential, weakness)
	case "compliance":
		r.add(s, "normal", s.Normal, compliance)
		r.add(s, "tangential", s.Tangential, compliance)
	case "hudson":
		r.add(s, "density", s.Density, crackDensity)
		r.fill(s)
	default: // Hudson's planes
		r.add(s, "open", s.Open, fraction)
		r.add(s, "radius", s.Radius, length)
		r.add(s, "spacing", s.Spacing, length)
		r.fill(s)
	}
}

// fill adds what the fractures hold, and the width that decides how much it stiffens them.
func (r *reader) fill(s *set) {
	f := s.Fill
	key, width, k, example := "aspect", s.Aspect, aspectRatio, "0.01"
	if s.Model == "hudson-welded" {
		key, width, k, example = "aperture", s.Aperture, length, "0.1 mm"
	}
	if width.Set() {
		r.add(s, key, width, k)
	} else if f != nil {
		r.errors.Addf(s.At("fill"), "%s has a fill but no %s, which decides its effect; add one, such as %s", s.name, key, example)
	}
	switch {
	case f == nil:
	case f.Mix == "" && f.First == nil && f.Second == nil && !f.Saturation.Set():
		r.material(s, "fill", f.Place, f.Material)
	case f.Mix == "" || f.First == nil || f.Second == nil || !f.Saturation.Set() || f.Material != config.Material{}:
		r.errors.Addf(f.Place, "%s.fill is either {bulk, shear, rho}, or a mix with all of {mix, saturation, first, second}", s.name)
	default:
		r.add(s, "fill.saturation", f.Saturation, fraction)
		r.material(s, "fill.first", f.First.Place, f.First.Material)
		r.material(s, "fill.second", f.Second.Place, f.Second.Material)
	}
}

func (r *reader) material(s *set, key string, at diag.Place, m config.Material) {
	if !m.Bulk.Set() {
		r.errors.Addf(at, "%s.%s.bulk is missing; add the bulk modulus, such as 2.25 GPa for water", s.name, key)
	}
	r.add(s, key+".bulk", m.Bulk, modulus)
	r.add(s, key+".shear", m.Shear, modulus)
	r.add(s, key+".rho", m.Rho, fillDensity)
	if m.Bulk.Value > 5e8 && m.Rho.Value > 0 && m.Rho.Value < 10 {
		r.errors.Addf(m.Rho.At, "%s.%s.rho is %g kg/m3, too light for so stiff a fill; if you meant g/cm3, write %g", s.name, key, m.Rho.Value, 1000*m.Rho.Value)
	}
}

// checkSets warns of sets that stand outside their theory whatever the data say.
func (r *reader) checkSets() {
	for _, s := range r.sets {
		if s.Model != "penny" && s.Model != "weakness" && s.Model != "compliance" && s.Model != "tensor" && !r.host.isotropic() {
			r.warn(s.At("model"), "%s: Hudson's theory is for an isotropic host, and this one is anisotropic; its weaknesses are taken from the vertical velocities, which is only approximate (model: penny allows for a VTI host)", s.name)
		}
		if s.Model == "compliance" {
			normal, _ := s.numbers["normal"].ends()
			if _, tangential := s.numbers["tangential"].ends(); normal > znZt.unusual*tangential && tangential > 0 {
				r.warn(s.At("normal"), "%s has a normal compliance %.3g times its tangential one; even dry cracks have a ratio near 1, so the two may be swapped", s.name, normal/tangential)
			}
		}
		if s.oriented() && s.numbers["strike"].period == 360 {
			low, high := s.numbers["strike"].ends()
			if _, dip := s.numbers["dip"].ends(); high-low >= 170 && high-low <= 180 && dip <= 90 && !s.numbers["dip"].is(90) {
				r.warn(s.At("strike"), "%s dips to the right of its strike, so strikes from %g to %g leave out the sets that dip the other way; search 0 to 360 to allow both", s.name, low, high)
			}
		}
	}
}

// Beyond warns of crack densities past the range of their theory, in the model with these values.
// With nil it judges the greatest densities that the study allows.
func (m *Model) Beyond(values []float64) (warnings []string) {
	for _, s := range m.sets {
		if s.Model == "penny" {
			warnings = append(warnings, s.beyond(values, 0.15, "the non-interacting cracks of model: penny are")...)
		}
	}
	return warnings
}

// beyondHudson warns of Hudson's sets whose ranges pass the limit of the theory.
// It breaks down there, so that even models that the data disfavour are suspect.
func (r *reader) beyondHudson() {
	for _, s := range r.sets {
		if s.Model == "hudson" {
			r.Warnings = append(r.Warnings, s.beyond(nil, 0.1, "Hudson's first-order theory is")...)
		}
		if open := s.numbers["open"]; open != nil {
			if low, high := open.ends(); s.Model == "hudson-planar" && high > 0.2 {
				r.warn(open.At, "%s reaches %g, but hudson-planar is valid only up to about 0.2; from 0.8 up, use hudson-welded", open.name, high)
			} else if s.Model == "hudson-welded" && low < 0.8 {
				r.warn(open.At, "%s is as low as %g, but hudson-welded is valid only from about 0.8 up; below 0.2, use hudson-planar", open.name, low)
			}
		}
	}
}

func (s *set) beyond(values []float64, limit float64, theory string) []string {
	n := s.numbers["density"]
	_, v := n.ends()
	verb := "reaches"
	if values != nil && n.from != nil {
		v, verb = n.at(values), "is best at"
	} else if n.from == n && math.IsInf(n.High, 0) {
		v = min(v, n.Mean+2*n.SD)
	}
	if v <= limit*(1+1e-9) {
		return nil
	}
	return []string{n.At.Sprintf("%s %s %.3g, but %s valid only up to a crack density of about %g", n.name, verb, v, theory, limit)}
}
