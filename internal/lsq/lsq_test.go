package lsq

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// squares is an objective with analytic derivatives, one row for each variable.
type squares struct {
	at        func(x []float64) (residuals []float64, jacobian [][]float64)
	residuals []float64
	jacobian  [][]float64
}

func (s *squares) Cost(x []float64) float64 {
	if s.residuals, s.jacobian = s.at(x); s.residuals == nil {
		return math.Inf(1)
	}
	return Dot(s.residuals, s.residuals) / 2
}

func (s *squares) Expand(gradient []float64, hessian [][]float64) {
	for i, row := range Gram(s.jacobian) {
		gradient[i] = Dot(s.jacobian[i], s.residuals)
		copy(hessian[i], row)
	}
}

func rosenbrock(x []float64) ([]float64, [][]float64) {
	return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]}, [][]float64{{-20 * x[0], -1}, {10, 0}}
}

func TestRosenbrocksValley(t *testing.T) {
	walled := func(x []float64) ([]float64, [][]float64) {
		if x[1] < -0.05 {
			return nil, nil
		}
		return rosenbrock(x)
	}
	for _, c := range []struct {
		name            string
		at              func([]float64) ([]float64, [][]float64)
		low, high, want []float64
	}{
		{"free", rosenbrock, []float64{math.Inf(-1), -5}, []float64{5, math.Inf(1)}, []float64{1, 1}},
		{"cut short", rosenbrock, []float64{-2, -2}, []float64{0.5, 2}, []float64{0.5, 0.25}},
		{"one fixed", rosenbrock, []float64{-1.2, -2}, []float64{-1.2, 2}, []float64{-1.2, 1.44}},
		{"beside a region with no cost", walled, []float64{-2, -2}, []float64{2, 2}, []float64{1, 1}},
	} {
		x, f, s := []float64{-1.2, 1}, &squares{at: c.at}, NewSolver(c.low, c.high)
		_, converged := s.Minimize(t.Context(), f, x)
		s.Polish(f, x)
		if !converged || !(math.Hypot(x[0]-c.want[0], x[1]-c.want[1]) < 1e-10) {
			t.Errorf("%s: ended at %v, converged %v; want %v", c.name, x, converged, c.want)
		}
	}
}

func randomMatrix(r *rand.Rand, rows, columns int) [][]float64 {
	m := Matrix(rows, columns)
	for _, row := range m {
		for j := range row {
			row[j] = r.NormFloat64()
		}
	}
	return m
}

// A convex problem is solved where the conditions of Karush, Kuhn and Tucker hold.
func TestBoundedLinearProblemsEndAtTheirOptimum(t *testing.T) {
	r, onFaces := rand.New(rand.NewPCG(1, 1)), 0
	for range 500 {
		n := 1 + r.IntN(8)
		rows := 1 + r.IntN(12) // often fewer than the variables
		columns, data := randomMatrix(r, n, rows), randomMatrix(r, 1, rows)[0]
		f := &squares{at: func(x []float64) ([]float64, [][]float64) {
			residuals := make([]float64, rows)
			for k := range residuals {
				residuals[k] = -3 * data[k]
				for i := range x {
					residuals[k] += columns[i][k] * x[i]
				}
			}
			return residuals, columns
		}}
		x, low, high := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], high[i] = r.Float64(), 1
		}
		if _, converged := NewSolver(low, high).Minimize(t.Context(), f, x); !converged {
			t.Fatal("no convergence")
		}
		f.Cost(x)
		for i := range x {
			g := Dot(columns[i], f.residuals)
			if x[i] == 0 && g > 0 || x[i] == 1 && g < 0 {
				onFaces++
			} else if x[i] < 0 || x[i] > 1 || !(math.Abs(g) < 1e-4) {
				t.Fatalf("variable %d of %v has gradient %g", i, x, g)
			}
		}
	}
	if onFaces < 200 {
		t.Errorf("only %d variables ended on a face", onFaces)
	}
}

func TestMinimizeStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x := []float64{-1.2, 1}
	if _, converged := NewSolver([]float64{-2, -2}, []float64{2, 2}).Minimize(ctx, &squares{at: rosenbrock}, x); converged || x[0] != -1.2 {
		t.Errorf("went on to %v", x)
	}
}

func TestConjugateGradientsMatchLAPACK(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	a, b := Gram(randomMatrix(r, 8, 12)), randomMatrix(r, 1, 8)[0]
	dense := mat.NewDense(8, 8, nil)
	for i, row := range a {
		dense.SetRow(i, row)
	}
	var want mat.VecDense
	if err := want.SolveVec(dense, mat.NewVecDense(8, b)); err != nil {
		t.Fatal(err)
	}
	if x, _ := ConjugateGradients(a, b); !mat.EqualApprox(mat.NewVecDense(8, x), &want, 1e-12) {
		t.Errorf("got %v, want %v", x, want.RawVector().Data)
	}
}

func TestNullSpaceIsFoundAndUntangled(t *testing.T) {
	// The equations see x0 + 2 x1 alone, and not x2.
	values, vectors, err := Decompose([][]float64{{1}, {2}, {0}})
	if err != nil || math.Abs(values[0]-math.Sqrt(5))+values[1]+values[2] > 1e-15 {
		t.Fatalf("singular values %v, error %v", values, err)
	}
	null := vectors[1:]
	for k, pivot := range Sparse(null) {
		want := map[int][]float64{0: {1, -0.5, 0}, 2: {0, 0, 1}}[pivot]
		if want == nil || !mat.EqualApprox(mat.NewVecDense(3, null[k]), mat.NewVecDense(3, want), 1e-15) {
			t.Errorf("pivot %d has %v", pivot, null[k])
		}
	}
	if _, _, err := Decompose([][]float64{{math.NaN()}}); err == nil {
		t.Error("NaN was decomposed")
	}
}
