package problem_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/random"
)

// rock has the parameters host.delta, a.strike, a.density and b.density.
const rock = `
method: sample
rock:
  overburden: {vp: 3700, vs: 2000, rho: 2450}
  host: {vp: 4000, vs: 2400, rho: 2500, delta: {from: -0.5, to: 0.2}}
  fractures:
    a: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.15}}
    b: {model: penny, strike: {same_as: a.strike, plus: 90}, density: {from: 0, to: 0.15}}
`

const truth = "truth: {host.delta: 0.05, a.strike: 35, a.density: 0.11, b.density: 0.06}\n"

func reflectivity(incidences, azimuths int) string {
	return fmt.Sprintf("{kind: reflectivity, errors: {amplitude: 0.002}, survey: {incidence: {from: 0, to: 40, count: %d}, azimuth: {from: 0, to: 170, count: %d}}}", incidences, azimuths)
}

var tables = []string{
	reflectivity(5, 10),
	"{kind: splitting, file: rays.csv, errors: {fast: 5, dvs: 0.3}}",
	"{kind: stiffness, errors: {c11: 0.2 GPa, c33: 0.2 GPa, gamma1: 0.01, gamma2: 0.01, delta1: 0.02, delta2: 0.02}}",
	"{kind: nmo, file: modes.csv, errors: {v_fast: 15, v_slow: 15, azimuth: 3, t0: 0.002}}",
}

func pose(t testing.TB, keys string, tables ...string) *problem.Problem {
	t.Helper()
	rays := "azimuth,inclination\n"
	for i := range 20 {
		rays += fmt.Sprintf("%d,%d\n", 37*i%360, 20+3*i)
	}
	return studytest.Problem(t, rock+truth+keys+"\ndata: ["+strings.Join(tables, ", ")+"]", "rays.csv", rays, "modes.csv", "mode,t0\np,0.3\ns1,0.5\ns2,0.52\n")
}

func drawn(p *problem.Problem) *problem.Evaluator {
	e, source := p.NewTermEvaluator(), random.New(3, "test")
	for i, parameter := range p.Parameters {
		parameter.Prior.Draw(&source, e.In[i])
	}
	e.Evaluate(lanes.Width)
	return e
}

func lane(e *problem.Evaluator, i int) (values []float64) {
	for _, column := range e.In {
		values = append(values, column[i])
	}
	return values
}

func TestJointMisfitIsTheSumOfItsTables(t *testing.T) {
	joint := pose(t, "", tables...)
	e := drawn(joint)
	want := make([]float64, lanes.Width)
	for i, table := range joint.Tables {
		group := problem.Group{Rows: make([][]int, len(joint.Tables))}
		for row := range table.Data().Rows() {
			group.Rows[i] = append(group.Rows[i], row)
		}
		alone, err := joint.Select(group)
		if err != nil {
			t.Fatal(err)
		}
		lanes.Add(want, drawn(alone).Misfit)
	}
	single, dropped := joint.NewEvaluator(), 0
	for i, got := range e.Misfit {
		if math.IsInf(got, 1) && math.IsInf(want[i], 1) {
			dropped++
			continue
		}
		if !(math.Abs(got-want[i]) < 1e-9*math.Abs(got)) {
			t.Fatalf("model %d has the misfit %g, and its tables %g", i, got, want[i])
		}
		residuals, ok := single.Residuals(lane(e, i))
		for j, r := range residuals {
			if sum := lanes.Dot(r, r); !ok || !(math.Abs(sum/e.Sums[j][i]-1) < 1e-5) { // the splitting kernel is good to 1e-5 degrees
				t.Fatalf("model %d: the residuals of %s add up to %g, and its sum is %g", i, joint.Terms[j].Name, sum, e.Sums[j][i])
			}
		}
	}
	if e.Rejected == 0 || e.Mirrored == 0 || e.Rejected+e.Mirrored != dropped {
		t.Errorf("%d models were dropped, but %d rejected and %d mirrored", dropped, e.Rejected, e.Mirrored)
	}
	var shares float64
	for _, d := range joint.Assess(joint.Truth).Data {
		shares += d.Share
	}
	if !(math.Abs(shares-1) < 1e-12) {
		t.Errorf("the shares add up to %g", shares)
	}
}

func TestOnlyImpossibleAndMirroredModelsAreDropped(t *testing.T) {
	p := pose(t, "", tables[2])
	e := drawn(p)
	for i, misfit := range e.Misfit {
		values := lane(e, i)
		// C13 is real only for delta of at least (vs²/vp² - 1)/2.
		if impossible := p.Impossible(values) != nil; values[0] < -0.32 && !impossible || math.IsInf(misfit, 1) != (impossible || values[2] < values[3]) {
			t.Errorf("%v has the misfit %g; impossible: %v", values, misfit, impossible)
		}
	}
	if e := drawn(studytest.Problem(t, rock)); e.Mirrored != 0 || lanes.Count(e.Misfit, 0)+e.Rejected != lanes.Width {
		t.Errorf("without data, %d models are mirrored and %d have no misfit", e.Mirrored, lanes.Count(e.Misfit, 0))
	}
}

func TestUnknownNoiseIsIntegratedOut(t *testing.T) {
	p := pose(t, "", reflectivity(3, 4))
	predicted, _ := p.Predict(p.Truth)
	var squares, integral float64
	for row, v := range p.Tables[0].Data().Observables[0].Values {
		squares += math.Pow(v-predicted[0][0][row], 2)
	}
	for logSigma := -12.0; logSigma < 0; logSigma += 0.01 {
		sigma := math.Exp(logSigma)
		integral += 0.01 * math.Exp(-squares/(2*sigma*sigma)) * math.Pow(2*math.Pi*sigma*sigma, -6)
	}
	if got := p.LogNormaliser() - p.NewEvaluator().At(p.Truth); !(math.Abs(got-math.Log(integral)) < 1e-9) {
		t.Errorf("ln L is %g, and by quadrature %g", got, math.Log(integral))
	}
}

func TestNoiseIsSeededAndNeverPilesUp(t *testing.T) {
	values := func(p *problem.Problem, times int) []float64 {
		for range times {
			source := random.New(9, "test")
			var err error
			if p, err = p.Perturb(&source); err != nil {
				t.Fatal(err)
			}
		}
		return p.Tables[0].Data().Observables[0].Values
	}
	with := func(scatter string) *problem.Problem {
		return pose(t, "", strings.Replace(reflectivity(40, 50), "kind", "scatter: "+scatter+", kind", 1))
	}
	if p := with("gaussian"); !slices.Equal(values(p, 1), values(p, 3)) || slices.Equal(values(p, 0), values(p, 1)) {
		t.Error("the noise depends on more than its source, or not on it")
	}
	clean := values(with("none"), 1)
	for scatter, bounded := range map[string]bool{"gaussian": false, "uniform": true} {
		var squares, largest float64
		for row, v := range values(with(scatter), 1) {
			z := (v - clean[row]) / 0.002
			squares, largest = squares+z*z/2000, max(largest, math.Abs(z))
		}
		if !(math.Abs(squares-1) < 0.1) || largest <= math.Sqrt(3) != bounded {
			t.Errorf("%s noise has the variance %g and reaches %g", scatter, squares, largest)
		}
	}
}

func TestDerivedQuantitiesAndConditions(t *testing.T) {
	p := studytest.Problem(t, rock+`
derive: {contrast: a.density - b.density, twice: 2 * contrast, normal: a.strike + 90, lag: vs1 - vs2, ratio: vp0 / vs1}
probabilities: {dense: twice > 0.05 and a.strike < 90}`)
	want := []problem.Derived{{Name: "contrast"}, {Name: "twice"}, {Name: "normal", Unit: "degrees", Period: 180}, {Name: "lag", Unit: "m/s"}, {Name: "ratio"}}
	if !slices.Equal(p.Derived, want) {
		t.Errorf("derived: %v, want %v", p.Derived, want)
	}
	e := p.NewEvaluator()
	for strike, want := range map[float64][2]float64{30: {120, 1}, 130: {40, 0}, 210: {120, 1}} {
		e.At([]float64{0, strike, 0.1, 0.04})
		if got := [2]float64{e.Derived[2][0], e.Conditions[0][0]}; got != want || !(math.Abs(e.Derived[1][0]-0.12) < 1e-15) {
			t.Errorf("at strike %g, normal and dense are %v, want %v; twice is %g", strike, got, want, e.Derived[1][0])
		}
	}
}

func TestAGroupFailsAlone(t *testing.T) {
	file := "x,mode,horizon,t0,v_fast,v_slow,azimuth,semblance\n"
	for i, base := range []string{"1.3,3600,3550,30,0.9", "1.1,2500,2400,30,0.9", "1.3,3600,3550,30,0.1"} {
		file += fmt.Sprintf("%d.0,p,top,1,3500,3480,20,0.9\n%[1]d,p,base,%s\n", 100*i, base)
	}
	p := studytest.Problem(t, rock+"per: [x]\ndata: [{kind: nmo, file: n.csv, semblance: 0.4, spread: 3 km, errors: {t0: 8 ms}}]", "n.csv", file)
	groups := p.Groups()
	if len(groups) != 3 {
		t.Fatalf("there are %d groups", len(groups))
	}
	for i, want := range []string{"<nil>", "n.csv:5: Dix", "semblance is below"} {
		if _, err := p.Select(groups[i]); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("group %v gives %v, want %q", groups[i].Key, err, want)
		}
	}
}

func TestMistakesHaveAPlaceAndAFix(t *testing.T) {
	for keys, want := range map[string]string{
		"derive: {c: a.densty}":                            `did you mean "a.density"`,
		"derive: {c: d, d: vp0}":                           "earlier derived name",
		"derive: {c: a.density > 1}":                       "move it under probabilities",
		"derive: {a.density: vp0}":                         "another name",
		"derive: {c: sqrt(-1 - a.density)}":                "has no value",
		"probabilities: {c: a.density}":                    "not a condition",
		"stacks: {far: 0.7}":                               "in degrees",
		"truth: {a.strike: 35}":                            "no value for a.density",
		strings.Replace(truth, "0.11", "11", 1):            "a.density is 11",
		strings.Replace(truth, "0.05", "-0.45", 1):         "true rock is impossible",
		strings.Replace(truth, "}", ", host.vp: 4000}", 1): "does not leave free",
	} {
		if _, err := studytest.Pose(rock + keys); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "study.yaml:9:") {
			t.Errorf("%s\ngives %v, want line 9 and %q", keys, err, want)
		}
	}
}

// BenchmarkEvaluate shows that a model allocates nothing, and costs the same for 50 picks as for 50,000.
func BenchmarkEvaluate(b *testing.B) {
	for _, c := range []struct{ name, table string }{
		{"weak/50", tables[0]}, {"weak/50000", reflectivity(200, 250)}, {"splitting/20", tables[1]}, {"stiffness", tables[2]}, {"nmo", tables[3]},
	} {
		b.Run(c.name, func(b *testing.B) {
			p := pose(b, "", c.table)
			e := drawn(p)
			b.ReportAllocs()
			for b.Loop() {
				e.Evaluate(lanes.Width)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/lanes.Width, "ns/model")
			b.ReportMetric(1e9*p.Seconds(), "planned-ns/model")
		})
	}
}

func TestFormulasSeeStrikesAsResultsGiveThem(t *testing.T) {
	text := strings.Replace(rock, "from: 0, to: 180", "from: -40, to: 40", 1)
	e := studytest.Problem(t, text+"probabilities: {southeast: a.strike > 120}").NewEvaluator()
	if e.At([]float64{0, -28, 0.1, 0.04}); e.Conditions[0][0] != 1 {
		t.Error("a strike of -28 is not above 120")
	}
	if _, err := studytest.Pose(text + "derive: {off: a.strike - 152}\nprobabilities: {near: abs(off) < 10}"); !strings.Contains(fmt.Sprint(err), "between(") {
		t.Errorf("the size of an angle that wraps gives %v", err)
	}
}

func TestEqualSetsCountOnceOnAGrid(t *testing.T) {
	misfit := func(method string, density float64) float64 {
		p := studytest.Problem(t, strings.Replace(rock, "sample", method, 1)+"data: [{kind: stiffness, values: {vs1: 2300}, errors: {vs1: 20}}]")
		return p.NewEvaluator().At([]float64{0, 30, 0.05, density})
	}
	if tied, apart := misfit("grid", 0.05)-misfit("sample", 0.05), misfit("grid", 0.04)-misfit("sample", 0.04); !(math.Abs(tied-math.Ln2) < 1e-12) || apart != 0 {
		t.Errorf("a grid adds %g to the misfit of equal sets and %g to that of others", tied, apart)
	}
}

func TestAGroupWithoutErrorsTakesThoseOfTheTable(t *testing.T) {
	p := studytest.Problem(t, rock+"per: [x]\ndata: [{kind: stiffness, file: s.csv}]", "s.csv", "x,vs1,vs1_error\n0,2300,20\n1,2300,\n")
	var misfits []float64
	for _, g := range p.Groups() {
		q, err := p.Select(g)
		if err != nil {
			t.Fatal(err)
		}
		misfits = append(misfits, q.NewEvaluator().At([]float64{0, 30, 0.05, 0.01}))
	}
	if misfits[0] != misfits[1] {
		t.Errorf("the misfits are %v", misfits)
	}
}

func TestOtherRocksAndAnglesAreChecked(t *testing.T) {
	const rival = "method: sample\nrock: {host: {vp: 4000, vs: 2400, rho: 2500}}\nscenarios: {soft: {host: {vs: 2300}}}\n"
	if _, err := studytest.Pose(rival+"data: [{kind: stiffness, file: s.csv}]", "s.csv", "vs1\n2300\n"); !strings.Contains(fmt.Sprint(err), "gives no error") {
		t.Errorf("data without errors for a fixed rock with scenarios give %v", err)
	}
	base := pose(t, "", strings.Replace(tables[0], "kind", "equation: ruger, kind", 1))
	oblique := studytest.Problem(t, strings.Replace(rock, "plus: 90", "plus: 50", 1))
	if err := oblique.WithData(base).Admit(); !strings.Contains(fmt.Sprint(err), "right angles") {
		t.Errorf("Rüger's equation for a rival rock of oblique sets gives %v", err)
	}
	const entry, file = "data: [{kind: attributes, file: a.csv}]", "far,far_error,near_from,near_to,far_from,far_to\n0.01,0.01,0,10,30,30\n"
	if _, err := studytest.Pose(rock+entry, "a.csv", file); !strings.Contains(fmt.Sprint(err), "stacks: {near: [0, 10], far: [30, 30]}") {
		t.Errorf("attributes from other angles give %v", err)
	}
	studytest.Problem(t, rock+"stacks: {far: 30}\n"+entry, "a.csv", file)
}

func TestAssumedStacksAreNamed(t *testing.T) {
	const entry = "data: [{kind: attributes, file: a.csv, errors: {near: 0.01, far: 0.01}}]"
	p := studytest.Problem(t, rock+entry, "a.csv", "near,far\n0.04,0.01\n")
	if notes := fmt.Sprint(p.Tables[0].Data().Notes); !strings.Contains(notes, "at 0 degrees") || !strings.Contains(fmt.Sprint(p.Warnings), "at 40 degrees") {
		t.Errorf("default angles give the notes %s and the warnings %q", notes, p.Warnings)
	}
	for keys, file := range map[string]string{"stacks: {far: 40}\n": "near,far\n0.04,0.01\n", "": "near,far,far_from,far_to\n0.04,0.01,40,40\n"} {
		if p := studytest.Problem(t, rock+keys+entry, "a.csv", file); len(p.Warnings) > 0 {
			t.Errorf("stated angles give the warnings %q", p.Warnings)
		}
	}
}
