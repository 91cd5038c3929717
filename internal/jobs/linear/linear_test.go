package linear_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/linear"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/repeat"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

var (
	names = []string{"alpha11", "alpha12", "alpha22", "beta1111", "beta1112", "beta1122", "beta1222", "beta2222"}
	truth = []float64{0.15222, -0.03645, 0.08234, -0.07306, 0.02731, -0.03349, -0.00179, -0.02415}
)

// example returns the study of one geometry for a single survey, with pairs of texts replaced.
func example(t *testing.T, geometry string, changes ...string) string {
	text, err := os.ReadFile("../../../examples/eftekharifar/geometry-" + geometry + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return strings.NewReplacer(append(changes, "realizations: 500", "")...).Replace(string(text))
}

func invert(t *testing.T, study string, files ...string) (*result.Summary, linear.Section) {
	t.Helper()
	s := &studytest.Run(t, linear.New, studytest.Problem(t, study, files...)).Summary
	var section linear.Section
	if err := s.Section("linear", &section); err != nil {
		t.Fatal(err)
	}
	return s, section
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func warns(s *result.Summary, text string) bool {
	return slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// The condition numbers were computed independently from the paper's eq. 6.
func TestTheFourGeometriesGiveBackTheTensors(t *testing.T) {
	for i, geometry := range []string{"a", "b", "c", "d"} {
		for _, solver := range []string{"direct", "cg"} {
			s, section := invert(t, example(t, geometry, "errors:", "scatter: none\n    errors:", "method:", "solver: "+solver+"\nmethod:"))
			near(t, geometry+": condition number", section.ConditionNumber, []float64{38, 162, 178, 403}[i], 0.5)
			for k, name := range names {
				got, _ := s.Best.Get("cracks." + name)
				near(t, fmt.Sprint(geometry, " ", solver, " ", name), got, truth[k], 1e-8)
				near(t, "undamped resolution", section.Resolution[k][k], 1, 1e-12)
			}
			// The normals of the two sets weigh in as 0.7 e^(-60i) + 0.3 e^(100i).
			strike, _ := s.Best.Get("cracks.strike")
			sum := complex(0.7*math.Cos(-math.Pi/3)+0.3*math.Cos(5*math.Pi/9), 0.7*math.Sin(-math.Pi/3)+0.3*math.Sin(5*math.Pi/9))
			near(t, "principal strike", strike, 90+math.Atan2(imag(sum), real(sum))*90/math.Pi, 0.01)
			if (section.Iterations > 0) != (solver == "cg") || !warns(s, "beyond first-order theory") {
				t.Errorf("%d iterations of %s, and warnings %q", section.Iterations, solver, s.Warnings)
			}
		}
	}
}

// sensitivities returns F by scattering theory, which shares no code with the method: to first order
// R = -σ'·ΔS σ / (4 M cos²θ), for the stresses of the incident and the reflected wave. Here μ is 1.
func sensitivities(incidence, azimuth float64) []float64 {
	m := 4200.0 * 4200 / (2700 * 2700)
	sin, cos := math.Sincos(incidence * math.Pi / 180)
	y, x := math.Sincos(azimuth * math.Pi / 180)
	x, y = x*sin, y*sin
	s11, s22, s12, s13, s23 := m-2+2*x*x, m-2+2*y*y, 2*x*y, 2*x*cos, 2*y*cos // the last two change sign on reflection
	f := []float64{
		s11*s11 + s12*s12 - s13*s13, 2 * (s11*s12 + s22*s12 - s13*s23), s22*s22 + s12*s12 - s23*s23,
		s11 * s11, 4 * s11 * s12, 2*s11*s22 + 4*s12*s12, 4 * s22 * s12, s22 * s22,
	}
	for i := range f {
		f[i] /= -4 * m * cos * cos
	}
	return f
}

const fromFile = `
rock:
  overburden: {vp: 4200, vs: 2700, rho: 2490}
  host: {vp: 4200, vs: 2700, rho: 2490}
  fractures: {cracks: {model: tensor}}
data: [{kind: reflectivity, file: picks.csv, depth: 2500, noise: stated, errors: {amplitude: 0.002}}]
method: linear
`

func TestDampingAndTruncationMatchTheTextbookForms(t *testing.T) {
	picks := "offset,azimuth,amplitude\n"
	var rows, data []float64
	for offset := 100.0; offset <= 3500; offset += 200 {
		for azimuth := 0.0; azimuth <= 45; azimuth += 5 {
			f := sensitivities(math.Atan(offset/5000)*180/math.Pi, azimuth)
			rows, data = append(rows, f...), append(data, mat.Dot(mat.NewVecDense(8, f), mat.NewVecDense(8, truth)))
			picks += fmt.Sprintf("%g,%g,%.17g\n", offset, azimuth, data[len(data)-1])
		}
	}
	f := mat.NewDense(len(data), 8, rows)
	var svd mat.SVD
	svd.Factorize(f, mat.SVDThin)
	greatest := svd.Values(nil)[0]
	for keys, damping := range map[string]float64{"": 0, "damping: 0.02": 0.02 * greatest, "damping: 0.02\nsolver: cg": 0.02 * greatest, "damping: noise\nexpected: 0.05": 0.002 / 0.05} {
		var normal, inverse, resolution mat.Dense
		normal.Mul(f.T(), f)
		inverse.Apply(func(i, j int, v float64) float64 {
			if i == j {
				return v + damping*damping
			}
			return v
		}, &normal)
		if err := inverse.Inverse(&inverse); err != nil {
			t.Fatal(err)
		}
		resolution.Mul(&inverse, &normal)
		s, section := invert(t, fromFile+keys, "picks.csv", picks)
		for i, name := range names {
			got, _ := s.Best.Get("cracks." + name)
			near(t, keys+" "+name, got, mat.Dot(resolution.RowView(i), mat.NewVecDense(8, truth)), 1e-8)
			for j := range names {
				near(t, keys+" resolution", section.Resolution[i][j], resolution.At(i, j), 1e-8)
				if keys == "" || strings.Contains(keys, "noise") {
					near(t, keys+" covariance", section.Covariance[i][j], 0.002*0.002*inverse.At(i, j), 1e-9)
				}
			}
		}
	}

	var want mat.VecDense
	svd.SolveVecTo(&want, mat.NewVecDense(len(data), data), svd.Rank(0.02))
	s, section := invert(t, fromFile+"truncation: 0.02", "picks.csv", picks)
	trace := 0.0
	for i, name := range names {
		got, _ := s.Best.Get("cracks." + name)
		near(t, "truncated "+name, got, want.AtVec(i), 1e-8)
		trace += section.Resolution[i][i]
	}
	near(t, "trace of the resolution", trace, float64(svd.Rank(0.02)), 1e-9)
	if trace > 7.5 || !warns(s, "does not resolve") {
		t.Errorf("the truncation kept %g combinations, with warnings %q", trace, s.Warnings)
	}
}

// An independent program gave median correlations of 0.95, 0.60, 0.28 and 0.30.
func TestRealizationsHaveThePapersCorrelationsAndHonestIntervals(t *testing.T) {
	for i, geometry := range []string{"a", "b", "c", "d"} {
		p := studytest.Problem(t, example(t, geometry, "realizations: 500", "realizations: 250"))
		m, err := repeat.New(p, linear.New, plan.Brief)
		if err != nil {
			t.Fatal(err)
		}
		r, err := plan.Run(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		var section repeat.Section
		if err := r.Summary.Section("realizations", &section); err != nil {
			t.Fatal(err)
		}
		// The tolerances are three standard errors of a median, and of a share, of 250.
		correlation, _ := section.Scores.Get("correlation")
		near(t, geometry+": median correlation", correlation.Median, []float64{0.95, 0.60, 0.28, 0.30}[i], 0.005+0.24*correlation.Std)
		for _, name := range names {
			e, _ := r.Summary.Parameters.Get("cracks." + name)
			near(t, geometry+": coverage of "+name, e.Coverage, 0.9, 0.06)
		}
		if strike, _ := r.Summary.Parameters.Get("cracks.strike"); strike.Coverage < 0.84 {
			t.Errorf("%s: the interval of the strike held the truth in %g of the surveys", geometry, strike.Coverage)
		}
	}
}

func TestTwoAzimuthsAreSaidToBeTooFew(t *testing.T) {
	for _, solver := range []string{"direct", "cg"} {
		s, section := invert(t, example(t, "a", "to: 85, step: 5", "to: 90, step: 90", "method:", "solver: "+solver+"\nmethod:"))
		strike, _ := s.Parameters.Get("cracks.strike")
		if section.Rank >= 8 || !warns(s, "sees only") || !strike.Has(result.Unconstrained) {
			t.Errorf("%s: rank %d, strike %+v, warnings %q", solver, section.Rank, strike, s.Warnings)
		}
	}
}

func TestErrorsAsLargeAsTheTensorsAreNotCalledResolved(t *testing.T) {
	for geometry, want := range map[string]string{"a": "resolves 8 of the 8", "d": "resolves 0 of the 8"} {
		if s, _ := invert(t, example(t, geometry)); !strings.Contains(s.Answer, want) || len(s.Data) != 1 {
			t.Errorf("%s: %q, with data %v", geometry, s.Answer, s.Data)
		}
	}
}

func TestARestartChangesNothing(t *testing.T) {
	p := studytest.Problem(t, example(t, "b"))
	whole, _ := studytest.Run(t, linear.New, p).Summary.JSON()
	broken, err := studytest.Run(t, studytest.Interrupted(linear.New), p).Summary.JSON()
	if err != nil || !bytes.Equal(whole, broken) {
		t.Errorf("the summaries differ (%v)", err)
	}
}

func TestStudiesThatAreNotLinearAreRefused(t *testing.T) {
	picks := "offset,azimuth,amplitude\n" + strings.Repeat("500,0,0.01\n1500,60,0.02\n2500,120,0.01\n", 4)
	for _, c := range [][3]string{
		{"host: {vp: 4200", "host: {vp: {from: 4000, to: 4400}", "host.vp is free"},
		{"model: tensor", "model: penny, strike: 0, density: {from: 0, to: 0.1}", "cracks.density is free"},
		{"model: tensor", "model: tensor, alpha11: 0.1", "no tensors to solve for"},
		{"depth:", "equation: exact, depth:", "use method: fit for equation: exact"},
		{"depth:", "scale: estimated, depth:", "cannot tell the scale"},
		{"method:", "damping: 3\nmethod:", "from 0 up to 1"},
		{"method:", "damping: 0.1\ntruncation: noise\nmethod:", "keep one"},
		{"method:", "solver: cg\ntruncation: 0.1\nmethod:", "cannot truncate"},
	} {
		_, err := linear.New(studytest.Problem(t, strings.Replace(fromFile, c[0], c[1], 1), "picks.csv", picks), plan.Full)
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c[2]) || !strings.HasPrefix(err.Error(), "study.yaml:") {
			t.Errorf("%s gave %v", c[1], err)
		}
	}
}
