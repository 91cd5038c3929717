package rock_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/physics"
)

const (
	degree    = math.Pi / 180
	limestone = "vp: 4500, vs: 2600, rho: 2500"
)

// study has its host on line 2 and its sets, called a, b and so on, from line 4.
func study(host string, sets ...string) string {
	text := "rock:\n  host: {" + host + "}\n"
	for i, s := range sets {
		if i == 0 {
			text += "  fractures:\n"
		}
		text += fmt.Sprintf("    %c: {%s}\n", 'a'+i, s)
	}
	return text + "method: sample\n"
}

func model(t *testing.T, host string, sets ...string) *rock.Model {
	t.Helper()
	return studytest.Problem(t, study(host, sets...)).Rock
}

// The traced rock is built in its own frame and then turned. Here each is built in place from plain physics.
func TestEveryModelIsThatOfPhysics(t *testing.T) {
	host := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2500}.Medium().C
	brine, gas := physics.Material{Bulk: 2.5e9, Rho: 1000}, physics.Material{Bulk: 5e7, Rho: 200}
	slipped := func(k physics.Slip) physics.Stiffness { return host.Fractured(k.Compliance(35*degree, 70*degree)) }
	cracked := func(fill physics.Material) physics.Slip {
		return physics.Cracks{Density: 0.05, Aspect: 0.01, Fill: fill}.FirstOrder(host)
	}
	const placed, mix = ", strike: 35, dip: 70", "saturation: 0.8, first: {bulk: 2.5 GPa, rho: 1000}, second: {bulk: 50 MPa, rho: 200}}"
	porosity, mu := 4*math.Pi/3*0.01*0.05, host[3][3]
	for _, c := range []struct {
		sets []string
		c    physics.Stiffness
		rho  float64
	}{
		{[]string{"model: penny, density: 0.05, fluid: 0.3" + placed}, slipped(physics.Penny(host, 0.05, 0.3)), 2500},
		{[]string{"model: penny, density: 0.05, zn_zt: 0.4" + placed}, slipped(physics.PennyRatio(host, 0.05, 0.4)), 2500},
		{[]string{"model: weakness, normal: 0.2, tangential: 0.1" + placed}, slipped(physics.Weakness{Normal: 0.2, Tangential: 0.1}.Slip(host)), 2500},
		{[]string{"model: compliance, normal: 2e-12, tangential: 5e-12" + placed}, slipped(physics.Slip{Normal: 2e-12, Dip: 5e-12, Strike: 5e-12}), 2500},
		{[]string{"model: hudson, density: 0.05" + placed}, host.Softened(cracked(physics.Material{}).Compliance(35*degree, 70*degree)), 2500},
		{[]string{"model: hudson, density: 0.05, aspect: 0.01, orientation: random, fill: {mix: uniform, " + mix},
			host.Softened(cracked(physics.Material{Bulk: 1 / (0.8/brine.Bulk + 0.2/gas.Bulk)}).Random()), 2500 + porosity*(840-2500)},
		{[]string{"model: hudson, density: 0.05, aspect: 0.01, orientation: random, fill: {mix: patchy, " + mix},
			host.Softened(cracked(physics.Material{Bulk: 0.8*brine.Bulk + 0.2*gas.Bulk}).Random()), 2500 + porosity*(840-2500)},
		{[]string{"model: hudson-planar, open: 0.15, radius: 0.2, spacing: 0.5" + placed},
			slipped(physics.PlanarCracks{Open: 0.15, Radius: 0.2, Spacing: 0.5, Aspect: 1}.Slip(host)), 2500},
		{[]string{"model: hudson-welded, open: 0.9, radius: 1 cm, spacing: 2, aperture: 1 mm, fill: {bulk: 2.5e9, rho: 1000}" + placed},
			slipped(physics.WeldedPlanes{Open: 0.9, Radius: 0.01, Spacing: 2, Aperture: 0.001, Fill: brine}.Slip(host)), 2500 - 0.00045*1500},
		{[]string{"model: penny, density: 0.03, strike: 10", "model: tensor, alpha11: 0.1, alpha12: -0.03, beta1222: 0.01"},
			host.Fractured(physics.Penny(host, 0.03, 0).Compliance(10*degree, 90*degree).Add(
				physics.Tensors{Alpha: [3]float64{0.1 / mu, -0.03 / mu}, Beta: [5]float64{3: 0.01 / mu}}.Compliance())), 2500},
		{[]string{"model: penny, density: 0.03, strike: 200", "model: hudson, density: 0.05" + placed},
			host.Softened(cracked(physics.Material{}).Compliance(35*degree, 70*degree)).Fractured(physics.Penny(host, 0.03, 0).Compliance(20*degree, 90*degree)), 2500},
	} {
		r := model(t, limestone, c.sets...).NewBuilder().Rock(nil)
		for i := range 36 {
			if got, want := r.C[i/6][i%6], c.c[i/6][i%6]; !(math.Abs(got-want) < 0.01) { // Pa, of 5e10
				t.Errorf("%s: C%d%d is %g, want %g", c.sets, i/6+1, i%6+1, got, want)
			}
		}
		if !(math.Abs(r.Rho-c.rho) < 1e-9) {
			t.Errorf("%s: rho is %g, want %g", c.sets, r.Rho, c.rho)
		}
	}
}

func quantity(m *rock.Model, name string) float64 {
	q, _ := rock.FindQuantity(name)
	v, _ := m.At(nil).Signature(rock.Stacks{}).Of(q).Constant()
	return v
}

// The values are those of the model in Bakulin, Grechka and Tsvankin (2002), computed independently.
func TestTsvankinParametersOfTwoOrthogonalSets(t *testing.T) {
	at := func(strike int) *rock.Model {
		return model(t, "vp: 4000, vs: 2000, rho: 2500, epsilon: 0.1, delta: 0.1, gamma: 0.1",
			fmt.Sprint("model: weakness, normal: 0.2, tangential: 0.2, strike: ", strike), "model: weakness, normal: 0.1, tangential: 0.1, strike: {same_as: a.strike, plus: -90}")
	}
	aligned, turned := at(90), at(33)
	for name, want := range map[string]float64{
		"epsilon1": 0.0621, "epsilon2": 0.0128, "delta1": 0.0181, "delta2": -0.0661, "delta3": -0.0667,
		"gamma1": 0.0510, "gamma2": -0.0102, "eta1": 0.0425, "eta2": 0.0909, "eta3": 0.1324,
	} {
		if a, b := quantity(aligned, name), quantity(turned, "own."+name); !(math.Abs(a-want) < 6e-5 && math.Abs(b-want) < 6e-5) {
			t.Errorf("%s is %.5f, and %.5f in the frame of turned sets; want %g", name, a, b, want)
		}
	}
	if got, want := quantity(turned, "vs2"), 2000*math.Sqrt(0.8); !(math.Abs(got-want) < 1e-9) {
		t.Errorf("vs2 is %g, want %g", got, want)
	}
}

func TestAttributesAreThoseOfTheReflectionCoefficient(t *testing.T) {
	for _, sets := range [][]string{
		{"model: penny, density: 0.08, strike: 30"},
		{"model: penny, density: 0.08, strike: 30, fluid: 0.45"}, // the extreme lies between the axes
		{"model: penny, density: 0.08, strike: 30", "model: penny, density: 0.05, strike: 85, fluid: 0.9"},
	} {
		text := strings.Replace(study(limestone, sets...), "rock:", "rock:\n  overburden: {vp: 4000, vs: 2100, rho: 2450}", 1)
		p := studytest.Problem(t, text+"stacks: {near: [0, 10]}\nderive: {n: near, f: far, z: azimuthal, along: far_along, across: far_across}")
		r := p.Rock.NewBuilder().Rock(nil)
		avo := physics.PsencikMartins(r.Overburden, r.Medium)
		var near, far float64
		var curve []float64
		for i := range 720 {
			curve = append(curve, avo.At(40*degree, float64(i)/4*degree))
			far += curve[i] / 720
			for j := range 50 {
				near += avo.At((float64(j)+0.5)/5*degree, float64(i)/4*degree) / 720 / 50
			}
		}
		got, _ := p.Derive(nil)
		for i, want := range []float64{near, far, slices.Max(curve) - slices.Min(curve), curve[120], curve[480]} {
			if !(math.Abs(got[i]-want) < 5e-6) {
				t.Errorf("%s: %s is %.7f, want %.7f", sets, p.Derived[i].Name, got[i], want)
			}
		}
	}
}

func TestStrikesKnowTheirPeriod(t *testing.T) {
	for _, c := range []struct {
		set    string
		period float64
		wraps  bool
		count  int
	}{
		{"strike: {from: 0, to: 180, step: 5}", 180, true, 36},
		{"strike: {from: 0, to: 175, step: 5}", 180, true, 36},
		{"strike: {from: 0, to: 360, step: 5}", 180, true, 36},
		{"strike: {uniform: [-90, 90], count: 19}", 180, true, 18},
		{"strike: {from: 160, to: 200, step: 5}", 180, false, 9},
		{"strike: {normal: [40, 50], count: 19}", 180, false, 18},
		{"strike: {from: 0, to: 180, step: 5}, dip: 60", 360, false, 37},
		{"strike: {from: 0, to: 360, step: 5}, dip: {from: 60, to: 90}", 360, true, 72},
	} {
		p := model(t, limestone, "model: penny, density: 0.05, "+c.set).Parameters[0]
		if p.Period != c.period || p.Wraps != c.wraps || len(p.Axis) != c.count || !(math.Abs(lanes.Sum(p.Mass)-1) < 1e-12) {
			t.Errorf("%s gives period %g, wraps %v, %d values of mass %g", c.set, p.Period, p.Wraps, len(p.Axis), lanes.Sum(p.Mass))
		}
	}
	m := model(t, limestone, "model: penny, density: 0.05, strike: {from: 0, to: 360}", "model: penny, density: 0.05, dip: 50, strike: {same_as: a.strike}")
	if m.Parameters[0].Period != 360 || m.Turn != 0 {
		t.Errorf("a strike that a dipping set follows has period %g, and the turn is parameter %d", m.Parameters[0].Period, m.Turn)
	}
}

func TestTiedSetsKeepTheSymmetryHigh(t *testing.T) {
	const first = "model: penny, density: {from: 0, to: 0.1}, strike: {from: 0, to: 180}"
	for plus, want := range map[int]bool{90: true, -90: true, 180: true, 60: false} {
		m := model(t, limestone, first, fmt.Sprintf("model: penny, density: 0.02, strike: {same_as: a.strike, plus: %d}", plus))
		if r := m.Trace(); r.Orthorhombic() != want || !r.Follows(r.C[0][0], m.Index("a.density")) {
			t.Errorf("sets %d degrees apart: orthorhombic is %v, or the strike enters the stiffness", plus, !want)
		}
	}
}

func TestInterchangeableSetsAreOrdered(t *testing.T) {
	const free, across = "{from: 0, to: 180}", "{same_as: a.strike, plus: 90}"
	set := func(strike, density string) string {
		return "model: penny, strike: " + strike + ", density: " + density
	}
	const narrow, wide = "{from: 0, to: 0.1}", "{from: 0, to: 0.15}"
	for _, c := range []struct {
		name       string
		sets       []string
		from, want []float64
	}{
		{"orthogonal", []string{set(free, narrow), set(across, narrow)}, []float64{130, 0.02, 0.08}, []float64{40, 0.08, 0.02}},
		{"in order already", []string{set(free, narrow), set(across, narrow)}, []float64{190, 0.08, 0.02}, []float64{10, 0.08, 0.02}},
		{"any strikes", []string{set(free, narrow), set(free, narrow)}, []float64{130, 0.02, 15, 0.08}, []float64{15, 0.08, 130, 0.02}},
		{"three", []string{set(free, narrow), set(free, narrow), set(free, narrow)}, []float64{1, 0.01, 2, 0.02, 3, 0.03}, []float64{3, 0.03, 2, 0.02, 1, 0.01}},
		{"twin out of range", []string{set(free, narrow), set(across, wide)}, []float64{130, 0.02, 0.12}, []float64{130, 0.02, 0.12}},
		{"twin in range", []string{set(free, narrow), set(across, wide)}, []float64{130, 0.02, 0.08}, []float64{40, 0.08, 0.02}},
		{"half the strikes", []string{set("{from: 0, to: 80}", narrow), set(across, narrow)}, []float64{30, 0.02, 0.08}, []float64{30, 0.02, 0.08}},
		{"oblique", []string{set(free, narrow), set("{same_as: a.strike, plus: 60}", narrow)}, []float64{130, 0.02, 0.08}, []float64{130, 0.02, 0.08}},
		{"fixed strikes", []string{set("0", narrow), set("90", narrow)}, []float64{0.02, 0.08}, []float64{0.02, 0.08}},
		{"other fills", []string{set(free, narrow), set(across, narrow) + ", fluid: 0.5"}, []float64{130, 0.02, 0.08}, []float64{130, 0.02, 0.08}},
		{"one fill", []string{set(free, narrow) + ", fluid: {from: 0, to: 1}", set(across, narrow) + ", fluid: {same_as: a.fluid}"}, []float64{130, 0.02, 0.3, 0.08}, []float64{40, 0.08, 0.3, 0.02}},
	} {
		m, got := model(t, limestone, c.sets...), slices.Clone(c.from)
		m.Canonical(got)
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("%s: %v becomes %v, want %v", c.name, c.from, got, c.want)
		}
		if !m.At(got).Mirrored().IsZero() {
			t.Errorf("%s: the form that is kept counts as mirrored", c.name)
		}
		a, b := m.NewBuilder().Rock(c.from).C, m.NewBuilder().Rock(got).C
		if !(math.Abs(a[0][0]-b[0][0])+math.Abs(a[0][5]-b[0][5])+math.Abs(a[3][4]-b[3][4]) < 0.01) {
			t.Errorf("%s: the order changed the rock", c.name)
		}
	}
}

func TestLogsKeepTheirSamplesWhole(t *testing.T) {
	p := studytest.Problem(t, study("log: well.csv"), "well.csv", "depth,vp,vs,rho\n1000,5000,2500,2600\n1001,3000,1400,2200\n1002,4000,2300,2400\n")
	if len(p.Parameters) != 1 || !p.Parameters[0].Row {
		t.Fatalf("the parameters are %v", p.Parameters)
	}
	for row, want := range map[float64][]float64{-0.5: {3000, 1400, 2200}, 1.3: {4000, 2300, 2400}, 2.5: {5000, 2500, 2600}} {
		if got, _ := p.Derive([]float64{row}); !slices.Equal(got, want) {
			t.Errorf("row %g gives %v, want %v", row, got, want)
		}
	}
}

func TestDepthCutsTheDensityOff(t *testing.T) {
	// Sava (2004, chapter 2) gives 0.04 at about 5 km and 0.02 at 6 km.
	p := model(t, limestone, "model: penny, strike: 0, density: {from: 0, to: 0.1, step: 0.01}, depth: 5 km").Parameters[0]
	if top := p.Prior.Quantile(1); top < 0.025 || top > 0.045 || slices.Max(p.Axis) > top || p.High != top {
		t.Errorf("the prior ends at %g, the range at %g and the grid at %g", top, p.High, slices.Max(p.Axis))
	}
}

func TestMistakesHaveAPlaceAndAFix(t *testing.T) {
	const penny = "model: penny, strike: 30, "
	many := slices.Repeat([]string{"model: penny, strike: {from: 0, to: 90}, dip: {from: 50, to: 90}, density: {from: 0, to: 0.01}"}, 22)
	for _, c := range []struct{ text, want string }{
		{study("vp: 4.2, vs: 2600, rho: 2500"), ":2: host.vp is 4.2 m/s.*km/s, write 4200"},
		{study("vp: 4500, vs: {from: 2, to: 3}, rho: 2500"), ":2: host.vs is 3 m/s.*km/s"},
		{study("vp: 4500, vs: 2600, rho: 2.5"), ":2: host.rho is 2.5.*write 2500"},
		{study("vp: 2600, vs: 4500, rho: 2500"), ":2: .*swapped"},
		{study("vp: 4500, vs: 4000, rho: 2500"), ":2: .*no bulk modulus"},
		{study("vp: 4500, vs: 2600"), ":2: host.rho is missing"},
		{study(limestone + ", gamma: 4"), ":2: host.gamma is 4.*not percentages"},
		{study(limestone + ", delta: -0.6"), ":2: .*C13 has no real value"},
		{study(limestone, penny+"density: 5"), ":4: a.density is 5.*0.05"},
		{study(limestone, penny+"density: 0.05, fluid: 0.1, zn_zt: 0.3"), ":4: .*remove one"},
		{study(limestone, penny+"density: {same_as: a.densty}"), ":4: .*did you mean \"a.density\""},
		{study(limestone, penny+"density: {same_as: a.density}"), ":4: .*circle"},
		{study(limestone, penny+"density: {same_as: host.vp}"), ":4: .*another unit"},
		{study(limestone, "model: compliance, strike: 0, normal: 0.1, tangential: 0.2"), ":4: .*model: weakness"},
		{study(limestone, "model: weakness, strike: 0, normal: 1e-12, tangential: 2e-12"), ":4: .*model: compliance"},
		{study(limestone, "model: hudson, strike: 0, density: 0.05, aspect: 0.01, fill: {bulk: 2.25}"), ":4: .*GPa"},
		{study(limestone, "model: hudson, strike: 0, density: 0.05, fill: {bulk: 2.25e9}"), ":4: .*no aspect"},
		{study(limestone, "model: hudson, strike: 0, density: 0.4"), ":4: .*lower their density"},
		{study(limestone, "model: hudson, density: 0.05"), ":4: a.strike is missing"},
		{study(limestone, many...), "66 free parameters; the limit is 64"},
	} {
		_, err := studytest.Pose(c.text)
		if !errors.Is(err, diag.ErrInput) || !matches(err.Error(), c.want) {
			t.Errorf("%s\ngives %v, want %s", c.text, err, c.want)
		}
	}
}

// matches looks for the parts of a pattern, in order, that ".*" divides.
func matches(text, pattern string) (found bool) {
	for part := range strings.SplitSeq(pattern, ".*") {
		if _, text, found = strings.Cut(text, part); !found {
			return false
		}
	}
	return true
}

func TestDoubtfulRocksDrawWarnings(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{study(limestone, "model: penny, strike: 30, density: 0.05, zn_zt: 0.2"), ""},
		{study(limestone, "model: hudson, strike: 2, density: {from: 0, to: 0.1}"), ""},
		{study(limestone, "model: penny, strike: 30, density: 0.05, zn_zt: 6"), ":4: .*upside down"},
		{study(limestone, "model: penny, strike: {from: 0, to: 3.14}, density: 0.05"), ":4: .*radians"},
		{study(limestone, "model: penny, strike: 30, density: 0.3"), ":4: .*valid only up to"},
		{study(limestone, "model: hudson, strike: 30, density: 0.13"), ":4: .*valid only up to a crack density of about 0.1"},
		{study(limestone+", epsilon: 0.1", "model: hudson, strike: 30, density: 0.05"), ":4: .*isotropic host"},
		{study(limestone, "model: hudson-planar, strike: 30, open: 0.5, radius: 0.1, spacing: 1"), ":4: .*valid only up to about 0.2"},
		{study(limestone, "model: penny, strike: {from: 0, to: 180}, dip: 60, density: 0.05"), ":4: .*dip the other way"},
		{study("vp: 14000, vs: 8000, rho: 2500"), ":2: .*ft/s"},
	} {
		got := strings.Join(studytest.Problem(t, c.text).Warnings, "\n")
		if !matches(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s\nwarns %q, want %q", c.text, got, c.want)
		}
	}
}

func TestSetsThatDifferOnlyInStrikeAreExplained(t *testing.T) {
	for strikes, want := range map[string]bool{"from: 0, to: 180": true, "from: -45, to: 45": false} {
		m := model(t, limestone, "model: penny, strike: {"+strikes+"}, density: {from: 0, to: 0.1}",
			"model: penny, strike: {same_as: a.strike, plus: 90}, density: {same_as: a.density}")
		if strings.Contains(fmt.Sprint(m.Warnings), "differ only in strike") != want {
			t.Errorf("strikes %s give the warnings %q", strikes, m.Warnings)
		}
	}
}

// Both priors are thousands of times narrower than the values that a rock can have.
func TestTheGridOfANarrowPriorHasItsSpread(t *testing.T) {
	m := model(t, limestone, "model: hudson, strike: 0, density: 0.05, aspect: {lognormal: [0.01, 0.002], min: 1e-6, count: 9}, fill: {bulk: {normal: [1 GPa, 0.02 GPa], count: 9}}")
	for i, want := range [][2]float64{{0.01, 0.002}, {1e9, 2e7}} {
		var mean, square float64
		for k, v := range m.Parameters[i].Axis {
			mean += m.Parameters[i].Mass[k] * v
			square += m.Parameters[i].Mass[k] * v * v
		}
		if sd := math.Sqrt(square - mean*mean); !(math.Abs(mean-want[0]) < 0.02*want[1] && math.Abs(sd/want[1]-1) < 0.02) {
			t.Errorf("%s has mean %g and spread %g on its grid, want %g", m.Parameters[i].Name, mean, sd, want)
		}
	}
}
