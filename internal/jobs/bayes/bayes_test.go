package bayes

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/physics"
)

var long = flag.Bool("long", false, "compare many more locations with direct integration")

// study has gas-filled cracks in a limestone whose velocities vary.
const study = `
rock:
  overburden: {vp: 4200, vs: 2250, rho: 2550}
  host: {vp: {normal: [5200, 100]}, vs: {uniform: [2700, 3000]}, rho: 2620}
  fractures:
    cracks: {model: hudson, strike: 90, density: {uniform: [0.02, 0.12]}, aspect: 0.01, fill: {bulk: 0.05 GPa, rho: 200}}
method: sample
per: [x, y]
probabilities: {dense: cracks.density > 0.09}
`

// attributes are near, far and azimuthal, from the plain formulas of physics.
type attributes [3]float64

func forward(vp, vs, density float64) (a attributes) {
	host := physics.Isotropic{Vp: vp, Vs: vs, Rho: 2620}.Medium()
	cracks := physics.Cracks{Density: density, Aspect: 0.01, Fill: physics.Material{Bulk: 5e7, Rho: 200}}
	rock := physics.Medium{C: host.C.Softened(cracks.FirstOrder(host.C).Compliance(math.Pi/2, math.Pi/2)), Rho: 2620 + cracks.Porosity()*(200-2620)}
	r := physics.PsencikMartins(physics.Isotropic{Vp: 4200, Vs: 2250, Rho: 2550}.Medium(), rock)
	low, high := 1.0, -1.0
	for i := range 18 {
		v := r.At(40*math.Pi/180, math.Pi*float64(i)/18)
		low, high = min(low, v), max(high, v)
		a[1] += v / 18
	}
	a[0], a[2] = r.At(0, 0), high-low
	return a
}

// A point is one of a regular grid over the prior, with its weight.
type point struct {
	attributes
	density, vs, weight float64
}

func quadrature(densities, speeds int) (points []point) {
	for i := range densities {
		density := 0.02 + 0.1*(float64(i)+0.5)/float64(densities)
		for j := range speeds {
			z := 9 * ((float64(j)+0.5)/float64(speeds) - 0.5)
			for k := range speeds {
				vs := 2700 + 300*(float64(k)+0.5)/float64(speeds)
				points = append(points, point{forward(5200+100*z, vs, density), density, vs, math.Exp(-z * z / 2)})
			}
		}
	}
	return points
}

// A location is noisy data of a rock from the prior.
type location struct {
	attributes
	scale, priorMean float64 // scale multiplies the errors
}

func synthesise(n int, errors attributes, correlation, variety float64) (all []location) {
	random := rand.New(rand.NewPCG(5, 7))
	for range n {
		l := location{forward(5200+100*random.NormFloat64(), 2700+300*random.Float64(), 0.02+0.1*random.Float64()), math.Pow(variety, random.Float64()), 0.04 + 0.05*random.Float64()}
		a, b := random.NormFloat64(), random.NormFloat64()
		for i, z := range []float64{a, correlation*a + math.Sqrt(1-correlation*correlation)*b, random.NormFloat64()} {
			l.attributes[i] += l.scale * errors[i] * z
		}
		all = append(all, l)
	}
	return all
}

// csv writes the attributes whose errors are not 0.
func csv(all []location, errors attributes) string {
	var b strings.Builder
	b.WriteString("x,y,expected")
	for i, name := range []string{"near", "far", "azimuthal"} {
		if errors[i] > 0 {
			fmt.Fprintf(&b, ",%s,%[1]s_error", name)
		}
	}
	for row, l := range all {
		fmt.Fprintf(&b, "\n%d,%d,%g", 25*(row%400), 25*(row/400), l.priorMean)
		for i, e := range errors {
			if e > 0 {
				fmt.Fprintf(&b, ",%g,%g", l.attributes[i], l.scale*e)
			}
		}
	}
	return b.String() + "\n"
}

// rate finds, by bisection, the k for which exp(-k e) on [0.02, 0.12] has a mean.
func rate(mean float64) float64 {
	low, high := -2000.0, 2001.0
	for range 60 {
		if k := (low + high) / 2; 0.02+1/k-0.1/math.Expm1(0.1*k) > mean {
			low = k
		} else {
			high = k
		}
	}
	return low
}

type integral struct{ mean, std, dense, soft, vs, vsStd float64 }

func integrate(points []point, l location, errors attributes, correlation float64) (r integral) {
	var total float64
	k := rate(l.priorMean)
	var over attributes
	for i, e := range errors {
		if e > 0 {
			over[i] = 1 / (l.scale * e)
		}
	}
	factor := 1 / (1 - correlation*correlation)
	for i := range points {
		p := &points[i]
		x, y, z := (l.attributes[0]-p.attributes[0])*over[0], (l.attributes[1]-p.attributes[1])*over[1], (l.attributes[2]-p.attributes[2])*over[2]
		q := (x*x-2*correlation*x*y+y*y)*factor + z*z
		if q > 60 {
			continue
		}
		w := p.weight * math.Exp(-q/2-k*p.density)
		total, r.mean, r.std, r.vs, r.vsStd = total+w, r.mean+w*p.density, r.std+w*p.density*p.density, r.vs+w*p.vs, r.vsStd+w*p.vs*p.vs
		if p.density > 0.09 {
			r.dense += w
		}
		if p.vs < 2800 {
			r.soft += w
		}
	}
	r.mean, r.vs = r.mean/total, r.vs/total
	return integral{r.mean, math.Sqrt(r.std/total - r.mean*r.mean), r.dense / total, r.soft / total, r.vs, math.Sqrt(r.vsStd/total - r.vs*r.vs)}
}

func column(t testing.TB, r *result.Result, name string) []float64 {
	t.Helper()
	c := r.Table("groups").Column(name)
	if c == nil {
		t.Fatalf("groups.csv has no column %s", name)
	}
	return c.Numbers
}

func run(t testing.TB, study string, files ...string) *result.Result {
	t.Helper()
	return studytest.Run(t, New, studytest.Problem(t, study, files...))
}

const attributesTable = "data: [{kind: attributes, file: a.csv}]\n"

func TestPosteriorsMatchDirectIntegration(t *testing.T) {
	points, locations, samples := quadrature(100, 36), 25, "samples: 2e5\n"
	if *long {
		points, locations, samples = quadrature(200, 100), 100, ""
	}
	for _, c := range []struct {
		name                 string
		errors               attributes
		correlation, variety float64
		longOnly             bool
	}{
		{"azimuthal alone", attributes{0, 0, 0.002}, 0, 1, false},
		{"correlated stacks", attributes{0.004, 0.004, 0}, 0.6, 1, false},
		{"errors that vary", attributes{0, 0.003, 0.001}, 0, 10, false},
		{"all three", attributes{0.005, 0.005, 0.002}, 0.6, 2, false},
		{"sharp azimuthal", attributes{0, 0, 0.0002}, 0, 1, true},
		{"sharp stacks", attributes{0.0005, 0.0005, 0}, 0.6, 1, true},
		{"sharp three", attributes{0.001, 0.001, 0.0005}, 0.6, 1, true},
		{"vague", attributes{0.03, 0.03, 0.02}, 0.6, 1, true},
	} {
		if c.longOnly && !*long {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			all, entry := synthesise(locations, c.errors, c.correlation, c.variety), attributesTable
			if c.correlation != 0 {
				entry = fmt.Sprintf("data: [{kind: attributes, file: a.csv, correlation: %g}]\n", c.correlation)
			}
			r := run(t, study+samples+entry+"prior: {cracks.density: expected}", "a.csv", csv(all, c.errors))
			var worst integral
			for i, l := range all {
				want := integrate(points, l, c.errors, c.correlation)
				worst.mean = max(worst.mean, math.Abs(column(t, r, "cracks.density.mean")[i]-want.mean))
				worst.std = max(worst.std, math.Abs(column(t, r, "cracks.density.std")[i]-want.std))
				worst.dense = max(worst.dense, math.Abs(column(t, r, "dense")[i]-want.dense))
			}
			var theory Theory
			if err := r.Summary.Section("theory", &theory); err != nil {
				t.Fatal(err)
			}
			t.Logf("%-18s %3d nodes, %5d cells; worst error in mean %.5f, std %.5f, probability %.4f", c.name, theory.Nodes, theory.Cells, worst.mean, worst.std, worst.dense)
			mean, std := 0.0005, 0.0005
			if c.name == "sharp stacks" { // a known limit: the cells cannot be as fine as errors so far below the theory's spread
				mean, std = 0.001, 0.003
			}
			if !(worst.mean < mean && worst.std < std && worst.dense < 0.03) {
				t.Errorf("%s is too far from direct integration", c.name)
			}
		})
	}
}

func TestOtherQuantitiesMatchDirectIntegration(t *testing.T) {
	errors := attributes{0, 0.004, 0.002}
	all, points := synthesise(15, errors, 0, 1), quadrature(60, 36)
	text := strings.Replace(study, "0.09}", "0.09, soft: host.vs < 2800}", 1) + "derive: {shear: host.vs}\nsamples: 1e5\nprior: {cracks.density: expected}\n"
	r := run(t, text+attributesTable, "a.csv", csv(all, errors))
	for i, l := range all {
		want := integrate(points, l, errors, 0)
		soft, mean, std := column(t, r, "soft")[i], column(t, r, "shear.mean")[i], column(t, r, "shear.std")[i]
		if !(math.Abs(soft-want.soft) < 0.02 && math.Abs(mean-want.vs) < 0.1*want.vsStd && math.Abs(std/want.vsStd-1) < 0.1) { // Gaussian cells blur the ends of a uniform prior
			t.Errorf("location %d: P(soft) %.3f and vs %.1f ± %.1f, want %.3f and %.1f ± %.1f", i, soft, mean, std, want.soft, want.vs, want.vsStd)
		}
	}
}

func TestLinearCombinationsGiveTheSameMap(t *testing.T) {
	const s, r = 0.003, 0.6
	all := synthesise(200, attributes{s, s, 0}, r, 1)
	// Sava's eq. 5.21 gives the error of the difference, and cov(far, near - far) is s²(r - 1).
	other := "x,y,far,near_minus_far\n"
	for row, l := range all {
		other += fmt.Sprintf("%d,0,%g,%g\n", 25*row, l.attributes[1], l.attributes[0]-l.attributes[1])
	}
	text := study + "samples: 1e5\n"
	a := run(t, text+"data: [{kind: attributes, file: a.csv, correlation: 0.6}]", "a.csv", csv(all, attributes{s, s, 0}))
	b := run(t, text+fmt.Sprintf("data: [{kind: attributes, file: a.csv, errors: {far: %g, near_minus_far: %g}, correlation: %g}]", s, s*math.Sqrt(2*(1-r)), -math.Sqrt((1-r)/2)), "a.csv", other)
	for _, name := range []string{"cracks.density.mean", "cracks.density.std", "dense"} {
		for i, v := range column(t, a, name) {
			if d := v - column(t, b, name)[i]; !(math.Abs(d) < 1e-5) { // only the cells beyond reach differ
				t.Fatalf("%s of location %d differs by %g", name, i, d)
			}
		}
	}
}

func TestIndependenceMultipliesThePosteriors(t *testing.T) {
	errors := attributes{0, 0.004, 0.004}
	file := csv(synthesise(1, errors, 0, 1), errors)
	marginal := func(keys string) []float64 {
		return run(t, study+"samples: 1e5\nopen: all\n"+keys, "a.csv", file).Parts[0].Result.Marginals[0].Probability
	}
	both := marginal(attributesTable + "conditioning: independent")
	far := marginal("data: [{kind: attributes, file: a.csv, columns: {azimuthal: none, azimuthal_error: none}}]")
	azimuthal := marginal("data: [{kind: attributes, file: a.csv, columns: {far: none, far_error: none}}]")
	var total, distance float64
	for i := range far {
		total += far[i] * azimuthal[i] // Sava's eq. 5.13, for a flat prior
	}
	for i := range both {
		distance += math.Abs(both[i] - far[i]*azimuthal[i]/total)
	}
	if !(distance < 0.01) {
		t.Errorf("the posterior differs from the product by %g in all", distance)
	}
}

func TestWorthlessDataLeaveThePrior(t *testing.T) {
	const fault = "fault,x,y\na,0,0\na,0,1000\nb,5000,0\nb,6000,0\n"
	// The second location lies between the traces, 3 and 4 hundred metres from the end of the first.
	r := run(t, study+"samples: 1e4\n"+attributesTable+"prior: {cracks.density: {fault: f.csv, at_fault: 0.04, away: 0.08, decay: 500}}",
		"a.csv", "x,y,azimuthal,azimuthal_error\n0,500,0.02,100\n300,1400,0.02,100\n5500,-1000,0.02,100\n", "f.csv", fault)
	for i, want := range []float64{0.04, 0.08 - 0.04/math.E, 0.08 - 0.04/math.E/math.E} {
		for _, name := range []string{"cracks.density.mean", "cracks.density.prior"} {
			if got := column(t, r, name)[i]; !(math.Abs(got-want) < 1e-7) {
				t.Errorf("%s of location %d is %.8f, want %.8f", name, i, got, want)
			}
		}
	}
	// For a mean of 0.04, k is 48.0101: (exp(-0.07 k) - exp(-0.1 k)) / (1 - exp(-0.1 k)).
	if got := column(t, r, "dense")[0]; !(math.Abs(got-0.02671) < 1e-5) {
		t.Errorf("P(dense) is %.6f, want 0.02671", got)
	}
	if low, want := column(t, r, "cracks.density.low")[0], 0.02-math.Log(1+0.05*math.Expm1(-4.80101))/48.0101; !(math.Abs(low-want) < 1e-6) {
		t.Errorf("the interval starts at %g, want %g", low, want)
	}
}

func TestEachLocationFailsAlone(t *testing.T) {
	a := forward(5200, 2850, 0.06)
	file := fmt.Sprintf("x,y,far,azimuthal,expected\n0,0,%g,%g,0.05\n1,0,0.5,%[2]g,0.05\n2,0,,,0.05\n3,0,%[1]g,%[2]g,0.5\n4,0,,%[2]g,0.05\n5,0,%[1]g,%[2]g,0.05\n5,0,%[1]g,%[2]g,0.05\n", a[1], a[2])
	keys := "samples: 5e4\nprior: {cracks.density: expected}\ndata: [{kind: attributes, file: a.csv, errors: {far: %g, azimuthal: %[1]g}}]"
	r := run(t, study+fmt.Sprintf(keys, 0.004), "a.csv", file)
	want := []string{"ok", statuses[outside], statuses[unmeasured], statuses[noPrior], "ok", "ok"}
	if got := r.Table("groups").Column("status").Text; !slices.Equal(got, want) {
		t.Fatalf("statuses are %q, want %q", got, want)
	}
	if !math.IsNaN(column(t, r, "dense")[1]) {
		t.Error("a location outside the theory was mapped")
	}
	points, std := quadrature(100, 24), column(t, r, "cracks.density.std")
	for i, errors := range map[int]attributes{4: {0, 0, 0.004}, 5: {0, 0.004 / math.Sqrt2, 0.004 / math.Sqrt2}} {
		if want := integrate(points, location{a, 1, 0.05}, errors, 0).std; !(math.Abs(std[i]/want-1) < 0.02) {
			t.Errorf("location %d has the spread %g, want %g", i, std[i], want)
		}
	}
}

func TestRestartsChangeNothing(t *testing.T) {
	errors := attributes{0, 0.01, 0.004}
	p := studytest.Problem(t, study+"samples: 1e4\n"+attributesTable, "a.csv", csv(synthesise(300, errors, 0, 1), errors))
	a, b := studytest.Run(t, New, p), studytest.Run(t, studytest.Interrupted(New), p)
	if !reflect.DeepEqual(a.Summary, b.Summary) || fmt.Sprint(column(t, a, "dense")) != fmt.Sprint(column(t, b, "dense")) {
		t.Error("the map changed")
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"prior: {cracks.densty: expected}":                                                   `did you mean "cracks.density"`,
		"prior: {cracks.density: x}":                                                         "no value in the column",
		"prior: {cracks.density: {fault: f.csv}}":                                            "needs at_fault and away",
		"prior: {cracks.density: {fault: f.csv, at_fault: 0.07, away: 0.02, decay: 1e6}}":    "not strictly inside",
		"prior: {cracks.density: {fault: f.csv, at_fault: 0.07, away: 0.03, decay: 0.6 km}}": "same coordinates",
		"prior: {cracks.density: expected, host.vs: expected}":                               "one parameter only",
		"conditioning: independent\nderive: {shear: host.vs}":                                "use conditioning: joint",
	} {
		p := studytest.Problem(t, study+attributesTable+keys, "a.csv", "x,y,far,far_error,near,near_error,expected\n5,0,0.1,0.01,0.1,0.01,0.05\n", "f.csv", "x,y\n500000,3500000\n501000,3500000\n")
		if _, err := New(p, plan.Full); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "study.yaml:") {
			t.Errorf("%s\ngives %v, want a place and %q", keys, err, want)
		}
	}
}

// BenchmarkMap reports the two stages apart: a million samples of the theory, and the locations.
func BenchmarkMap(b *testing.B) {
	errors := attributes{0, 0.004, 0.002}
	for _, locations := range []int{10_000, 100_000} {
		p := studytest.Problem(b, study+attributesTable+"prior: {cracks.density: expected}", "a.csv", csv(synthesise(locations, errors, 0, 2), errors))
		m, err := New(p, plan.Full)
		if err != nil {
			b.Fatal(err)
		}
		r, _ := m.Start(nil)
		for stage, more := r.Stage(); more; stage, more = r.Stage() {
			results := make([][]byte, stage.Tasks)
			compute := func(b *testing.B) {
				evaluate, err := m.Prepare(stage.Input)
				for i := int64(0); i < stage.Tasks && err == nil; i++ {
					results[i], err = evaluate(b.Context(), i)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.Run(fmt.Sprint(stage.Name, "/", locations), func(b *testing.B) {
				for b.Loop() {
					compute(b)
				}
			})
			if results[0] == nil { // that benchmark was not selected
				compute(b)
			}
			for i, partial := range results {
				if err := r.Fold(int64(i), partial); err != nil {
					b.Fatal(err)
				}
			}
			if err := r.Advance(); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func TestInterchangeableSetsAreOrdered(t *testing.T) {
	const twoSets = `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500}
  overburden: {vp: 4000, vs: 2300, rho: 2400}
  fractures:
    a: {model: penny, fluid: 1, strike: {from: 0, to: 180}, density: {from: 0, to: 0.1}}
    b: {model: penny, fluid: 1, strike: {same_as: a.strike, plus: 90}, density: {from: 0, to: 0.1}}
data: [{kind: attributes, file: a.csv, errors: {far: 0.0005, azimuthal: 0.0005}, scatter: none}]
truth: {a.strike: 20, a.density: 0.08, b.density: 0.02}
method: sample
samples: 3e4
per: [x]
`
	r := run(t, twoSets, "a.csv", "x,y\n0,0\n")
	if mean := column(t, r, "a.density.mean")[0]; !(math.Abs(mean-0.08) < 0.002) || r.Summary.Rejected != 0 {
		t.Errorf("the stronger set has the density %g, want 0.08; %d rocks count as rejected", mean, r.Summary.Rejected)
	}
}

// A ratio has no value at a density of exactly 0, which is a node. Here it is 3 everywhere else.
func TestADerivedQuantityThatIsUndefinedAtANode(t *testing.T) {
	text := strings.Replace(study, "[0.02, 0.12]", "[0, 0.12]", 1) + "samples: 10000\nderive: {ratio: (cracks.density + 2 * cracks.density) / cracks.density}\ndata: [{kind: attributes, file: a.csv}]"
	r := studytest.Run(t, New, studytest.Problem(t, text, "a.csv", "x,y,azimuthal,azimuthal_error\n0,0,0,0.001\n"))
	if mean := r.Table("groups").Column("ratio.mean").Numbers[0]; !(math.Abs(mean-3) < 1e-6) {
		t.Errorf("the mean of the ratio is %g, want 3", mean)
	}
}
