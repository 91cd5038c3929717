package data_test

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
	"github.com/fissure/fissure/physics"
)

// twoSets has the parameters a.strike, a.density and b.density, and ends where a table's keys begin.
const twoSets = `
rock:
  overburden: {vp: 3700, vs: 2000, rho: 2450}
  host: {vp: 4000, vs: 2400, rho: 2500}
  fractures:
    a: {model: penny, strike: {from: 0, to: 180}, density: {from: 0, to: 0.15}}
    b: {model: penny, strike: {same_as: a.strike, plus: 90}, density: {from: 0, to: 0.15}}
method: sample
data:
  - `

const (
	trueSets  = "\ntruth: {a.strike: 35, a.density: 0.11, b.density: 0.06}"
	surveyKey = "survey: {incidence: {from: 0, to: 40, step: 5}, azimuth: {from: 0, to: 165, step: 15}}"
	// horizons has overburden ellipses, and leaves those of the base to be simulated.
	horizons = "mode,horizon,t0,v_fast,v_slow,azimuth\np,top,1,3500,3450,100\ns1,top,1.8,1950,1900,95\ns2,top,1.82,1930,1900,10\n" +
		"p,base,1.4,3600,3550,0\ns1,base,2.5,2100,2050,0\ns2,base,2.55,2100,2050,0\n"
)

var truthOfSets, otherSets = []float64{35, 0.11, 0.06}, []float64{50, 0.09, 0.02}

func sumsAt(p *problem.Problem, values []float64) (sum float64) {
	e := p.NewTermEvaluator()
	e.At(values)
	for _, column := range e.Sums {
		sum += column[0]
	}
	return sum
}

func TestCompressedSumsAreThoseOfTheRows(t *testing.T) {
	for _, keys := range []string{"equation: weak", "equation: ruger", "equation: exact", "scale: -250", "scale: estimated", "scale: estimated, equation: exact"} {
		p := studytest.Problem(t, twoSets+"{kind: reflectivity, noise: stated, errors: {amplitude: 0.002}, "+surveyKey+", "+keys+"}"+trueSets)
		predicted, err := p.Predict(otherSets)
		if err != nil {
			t.Fatal(err)
		}
		var want float64
		for row, v := range p.Tables[0].Data().Observables[0].Values {
			want += math.Pow((v-predicted[0][0][row])/0.002, 2)
		}
		residuals, _ := p.NewTermEvaluator().Residuals(otherSets)
		for _, got := range []float64{sumsAt(p, otherSets), lanes.Dot(residuals[0], residuals[0])} {
			if !(math.Abs(got/want-1) < 1e-9) {
				t.Errorf("%s: the sum is %g, and over the rows %g", keys, got, want)
			}
		}
	}
}

func TestEquationsAgreeAtModestAngles(t *testing.T) {
	amplitudes := func(equation string) []float64 {
		text := strings.NewReplacer("to: 40", "to: 25", "0.11", "0.04", "0.06", "0.02").Replace(twoSets + "{kind: reflectivity, " + surveyKey + ", equation: " + equation + "}" + trueSets)
		return studytest.Problem(t, text).Tables[0].Data().Observables[0].Values
	}
	exact := amplitudes("exact")
	for _, equation := range []string{"weak", "ruger"} {
		for row, v := range amplitudes(equation) {
			if !(math.Abs(v-exact[row]) < 0.004) { // the amplitudes vary by 0.04
				t.Errorf("%s gives %g in row %d, and exact %g", equation, v, row, exact[row])
			}
		}
	}
}

func TestNoiseFreeDataSingleOutTheirRock(t *testing.T) {
	for _, table := range []string{
		"{kind: reflectivity, " + surveyKey + "}",
		"{kind: reflectivity, scale: estimated, survey: {offset: {from: 0, to: 3000, step: 100}, depth: 2 km, azimuth: {from: 0, to: 170, step: 10}}}",
		"{kind: stiffness}",
		"{kind: nmo, file: n.csv}",
	} {
		p := studytest.Problem(t, twoSets+table+trueSets, "n.csv", horizons)
		// A normal matrix would lose a change of 1e-9 to rounding.
		exact, near := sumsAt(p, truthOfSets), sumsAt(p, []float64{35, 0.11 + 1e-9, 0.06})
		if misfit := p.NewTermEvaluator().At(truthOfSets); !(exact < 1e-6*near) || math.IsInf(misfit, 0) || math.IsNaN(misfit) {
			t.Errorf("%s: the sum is %g at the truth and %g beside it, and the misfit %g", table, exact, near, misfit)
		}
	}
}

// If errors are carried through rightly, χ² at the truth has the count of the data as its mean.
func TestChiSquareHasItsMean(t *testing.T) {
	for table, count := range map[string]int{
		"{kind: nmo, file: n.csv, errors: {v_fast: 8, v_slow: 8, azimuth: 3, t0: 4 ms}}":                       11,
		"{kind: nmo, file: i.csv, errors: {v_fast: 15, v_slow: 20, azimuth: 2}}":                               9,
		"{kind: attributes, errors: {near: 0.01, far: 0.02, azimuthal: 0.003}, correlation: 0.8}":              3,
		"{kind: stiffness, errors: {c11: 0.2 GPa, c16: 0.1 GPa, vs1: 20, eta1: 0.01}, scatter: uniform}":       4,
		"{kind: reflectivity, noise: stated, scale: estimated, errors: {amplitude: 0.001}, " + surveyKey + "}": 107,
	} {
		p := studytest.Problem(t, twoSets+table+trueSets, "n.csv", horizons, "i.csv", "mode\np\ns1\ns2\n")
		const copies = 300
		var mean float64
		for i := range copies {
			source := random.New(1, "test", int64(i))
			q, err := p.Perturb(&source)
			if err != nil {
				t.Fatal(err)
			}
			mean += sumsAt(q, truthOfSets) / copies
		}
		if p.Count() != count || !(math.Abs(mean-float64(count)) < 4*math.Sqrt(2*float64(count)/copies)) {
			t.Errorf("%s: %d values have a mean χ² of %.2f, want %d", table, p.Count(), mean, count)
		}
	}
}

func TestCorrelatedErrorsFollowTheBivariateGaussian(t *testing.T) {
	p := studytest.Problem(t, twoSets+"{kind: attributes, values: {near: 0.02, far: -0.05}, errors: {near: 0.01, far: 0.02}, correlation: 0.6}")
	predicted, _ := p.Predict(otherSets)
	x, y := (0.02-predicted[0][0][0])/0.01, (-0.05-predicted[0][1][0])/0.02
	want := -(x*x-1.2*x*y+y*y)/(2*0.64) - math.Log(2*math.Pi*0.01*0.02*0.8)
	if got := p.LogNormaliser() - p.NewTermEvaluator().At(otherSets); !(math.Abs(got-want) < 1e-9) {
		t.Errorf("ln L is %g, want %g", got, want)
	}
}

// The semi-axes are the closed forms in Tsvankin's parameters, and the base follows from Dix's equation.
func TestEllipsesAreThoseOfAnOrthorhombicLayer(t *testing.T) {
	host := physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}.Medium().C
	m := physics.Medium{C: host.Fractured(physics.Penny(host, 0.11, 0).Compliance(math.Pi/2, math.Pi/2).Add(physics.Penny(host, 0.06, 0).Compliance(0, math.Pi/2))), Rho: 2500}
	k, fast, sh := m.Tsvankin(), math.Sqrt(m.C[3][3]/2500), math.Sqrt(m.C[5][5]/2500)
	file := "mode,horizon,t0,v_fast,v_slow,azimuth\n"
	for mode, v := range [][3]float64{ // vertical, along the strike, across it
		{k.Vp, k.Vp * math.Sqrt(1+2*k.Delta1), k.Vp * math.Sqrt(1+2*k.Delta2)},
		{fast, math.Sqrt(fast*fast + 2*k.Vp*k.Vp*(k.Epsilon1-k.Delta1)), sh},
		{k.Vs, sh, math.Sqrt(k.Vs*k.Vs + 2*k.Vp*k.Vp*(k.Epsilon2-k.Delta2))},
	} {
		name, time := []string{"P", "S1", "S2"}[mode], 2*600/v[0]
		along, across, azimuth := math.Sqrt((3000*3000+time*v[1]*v[1])/(1+time)), math.Sqrt((3000*3000+time*v[2]*v[2])/(1+time)), 35
		if along < across {
			along, across, azimuth = across, along, 125
		}
		file += fmt.Sprintf("%s,top,1,3000,3000,0\n%[1]s,base,%g,%g,%g,%d\n", name, 1+time, along, across, azimuth)
	}
	p := studytest.Problem(t, twoSets+"{kind: nmo, file: n.csv, errors: {v_fast: 5, v_slow: 5, t0: 0.002}}", "n.csv", file)
	if right, wrong := sumsAt(p, truthOfSets), sumsAt(p, otherSets); !(right < 1e-15 && wrong > 100) {
		t.Errorf("χ² is %g for the true rock and %g for another", right, wrong)
	}
	d := p.Describe(truthOfSets)
	if thickness, _ := d.Scores.Get("thickness"); !(math.Abs(thickness-600) < 1e-6) || len(d.Warnings) > 0 {
		t.Errorf("the thickness is %g, with warnings %q", thickness, d.Warnings)
	}
	for _, rms := range d.Data[0].RMS {
		if !(rms.Value < 1e-6) {
			t.Errorf("%s has the rms residual %g", rms.Name, rms.Value)
		}
	}
}

func TestBadTablesAreNamed(t *testing.T) {
	const nmo, header = "{kind: nmo, file: d.csv, errors: {v_fast: 5, v_slow: 5, t0: 0.002}", "mode,horizon,t0,v_fast,v_slow,azimuth,semblance\n"
	for _, c := range []struct{ table, file, want string }{
		{nmo + "}", header + "p,top,1,4000,3900,0,1\np,base,1.1,3000,2900,0,1\n", "d.csv:3: Dix"},
		{nmo + "}", header + "p,top,1.2,4000,3900,0,1\np,base,1.1,4000,3900,0,1\n", "horizons swapped"},
		{nmo + "}", header + "p,top,1,4000,3900,0,1\np,top,1,4000,3900,0,1\np,base,1.1,4000,3900,0,1\n", "add per"},
		{nmo + "}", header + "ps,top,1,4000,3900,0,1\n", "d.csv:2: mode is \"ps\""},
		{nmo + "}", header + "p,top,1,3900,4000,0,1\np,base,1.1,3900,4000,0,1\n", "columns swapped"},
		{nmo + "}", header + "p,top,1,4.0,3.9,0,1\np,base,1.1,4.0,3.9,0,1\n", "km/s"},
		{nmo + "}", header + "p,top,1000,4000,3900,0,1\np,base,1100,4000,3900,0,1\n", "ms"},
		{nmo + ", semblance: 0.5}", header + "p,top,1,4000,3900,0,0.2\np,base,1.1,4000,3900,0,1\n", "semblance is below 0.5"},
		{"{kind: stiffness, file: d.csv}", "c11,c33\n3e10,3.5e10\n", "add errors: {c11"},
		{"{kind: stiffness, file: d.csv}", "c11,c11_error\n30,1\n", "GPa"},
		{"{kind: stiffness, file: d.csv}", "c13,c13_error\n10,1\n", "GPa"},
		{"{kind: stiffness, values: {epsilon: 0.1}}", "", "did you mean \"epsilon1\""},
		{"{kind: attributes, file: d.csv, correlation: 0.5}", "far,azimuthal,gradient,far_error,azimuthal_error,gradient_error\n0,0,0,1,1,1\n", "which two"},
		{"{kind: reflectivity, file: d.csv}", "incidence,azimuth,amplitude\n10,0,250\n", "scale: estimated"},
		{"{kind: reflectivity, file: d.csv}", "incidence,azimuth,amplitude\n10,0,0.1\n20,60,0.1\n30,120,0.1\n", "too few data"},
		{"{kind: reflectivity, " + surveyKey + "}", "", "add truth"},
		{"{kind: reflectivity}", "", "has no file"},
	} {
		if _, err := studytest.Pose(twoSets+c.table, "d.csv", c.file); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on\n%s\ngives %v, want %q", c.table, c.file, err, c.want)
		}
	}
	oblique := strings.Replace(twoSets, "plus: 90", "plus: 50", 1)
	if _, err := studytest.Pose(oblique + "{kind: reflectivity, equation: ruger, " + surveyKey + "}" + trueSets); err == nil || !strings.Contains(err.Error(), "right angles") {
		t.Errorf("Rüger's equation for oblique sets gives %v", err)
	}
}

func TestDataBeyondTheTheoryDrawWarnings(t *testing.T) {
	warnings := func(p *problem.Problem) string {
		return strings.Join(slices.Concat(p.Warnings, p.Describe(truthOfSets).Warnings), "\n")
	}
	pose := func(text string, files ...string) *problem.Problem { return studytest.Problem(t, text, files...) }
	fine := pose(twoSets + "{kind: reflectivity, errors: {amplitude: 0.001}, " + surveyKey + "}" + trueSets)
	if got := warnings(fine); got != "" {
		t.Errorf("good data draw %q", got)
	}
	reversed := "incidence,azimuth,amplitude\n"
	m := fine.Tables[0].Data()
	for row, v := range m.Observables[0].Values {
		reversed += fmt.Sprintf("%g,%g,%g\n", m.Geometry[0].Values[row], m.Geometry[1].Values[row], -v)
	}
	slow := strings.Replace(twoSets, "vp: 3700, vs: 2000", "vp: 1900, vs: 1000", 1)
	const ellipses = "{kind: nmo, file: d.csv, errors: {v_fast: 5, v_slow: 5, t0: 0.002}}"
	for want, p := range map[string]*problem.Problem{
		"where equation: weak is not valid": pose(slow + "{kind: reflectivity, " + surveyKey + "}" + trueSets),
		"taken as its real part":            pose(slow + "{kind: reflectivity, equation: exact, " + surveyKey + "}" + trueSets),
		"write scale: -1":                   pose(twoSets+"{kind: reflectivity, file: d.csv}", "d.csv", reversed),
		"comes out negative":                pose(twoSets+"{kind: reflectivity, file: d.csv, scale: estimated}", "d.csv", reversed),
		"misaligned by 30 degrees":          pose(twoSets+ellipses, "d.csv", "mode,t0,v_fast,v_slow,azimuth\np,0.3,3500,3200,35\ns1,0.5,2300,2100,155\n"),
		"are the two swapped":               pose(twoSets+ellipses, "d.csv", "mode,t0,v_fast,v_slow,azimuth\ns1,0.55,2300,2100,35\ns2,0.5,2300,2100,35\n"),
		"worse than its errors allow":       pose(twoSets + "{kind: stiffness, values: {vp0: 3000}, errors: {vp0: 10}}"),
	} {
		if got := warnings(p); !strings.Contains(got, want) {
			t.Errorf("the warnings are %q, want %q", got, want)
		}
	}
}
