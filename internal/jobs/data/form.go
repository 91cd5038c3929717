package data

import (
	"math"

	"github.com/fissure/fissure/internal/lanes"
)

// OperationSeconds is the time of one traced operation on one model.
const OperationSeconds = 1e-10

// A form is the sum of squares of any number of equations that are linear in a few features of the rock.
//
// It keeps the triangular factor of the equations and never their normal matrix. So a model costs the
// same however many there are, and a sum near zero is not lost to cancellation.
type form [][]float64

func newForm(features int) form {
	f, cells := make(form, features+1), make([]float64, (features+1)*(features+1))
	for i := range f {
		f[i] = cells[i*len(f) : (i+1)*len(f)]
	}
	return f
}

// add folds in one weighted equation by Givens rotations: the coefficients of the features,
// and then the observed value. It destroys the equation.
func (f form) add(equation []float64) {
	for i, row := range f {
		if equation[i] == 0 {
			continue
		}
		length := math.Sqrt(row[i]*row[i] + equation[i]*equation[i])
		if length == 0 {
			continue // too small to square
		}
		cos, sin := row[i]/length, equation[i]/length
		row[i] = length
		for j := i + 1; j < len(row); j++ {
			row[j], equation[j] = cos*row[j]+sin*equation[j], cos*equation[j]-sin*row[j]
		}
	}
}

// least is the sum that is left when the features may take any values.
func (f form) least() float64 {
	last := f[len(f)-1][len(f)-1]
	return last * last
}

// apply multiplies the factor by the features, of which any may be left 0.
func (f form) apply(features []lanes.V) []lanes.V {
	product := make([]lanes.V, len(f))
	for i, row := range f {
		for j := i; j < len(features); j++ {
			product[i] = product[i].Add(features[j].Scale(row[j]))
		}
	}
	return product
}

// residuals returns len(f) values whose squares add up to the sum.
func (f form) residuals(features []lanes.V) []lanes.V {
	r := f.apply(features)
	for i, row := range f {
		r[i] = lanes.Const(row[len(f)-1]).Sub(r[i])
	}
	return r
}

// fitted is residuals for the features fixed + factor × scaled, with the factor that makes the sum least.
func (f form) fitted(fixed, scaled []lanes.V) (residuals []lanes.V, factor lanes.V) {
	residuals, direction := f.residuals(fixed), f.apply(scaled)
	var along, length lanes.V
	for i, d := range direction {
		along, length = along.Add(d.Mul(residuals[i])), length.Add(d.Square())
	}
	factor = along.Div(length.Shift(1e-300))
	for i, d := range direction {
		residuals[i] = residuals[i].Sub(factor.Mul(d))
	}
	return residuals, factor
}

// seconds estimates the time of residuals and of their squares.
func (f form) seconds() float64 { return OperationSeconds * float64(len(f)*(len(f)+3)) }

// cholesky returns the lower triangular L with L Lᵀ = a, or false if a is not positive definite.
func cholesky(a [][]float64) ([][]float64, bool) {
	l := make([][]float64, len(a))
	for i := range l {
		l[i] = make([]float64, i+1)
		for j := range l[i] {
			sum := a[i][j]
			for k := range j {
				sum -= l[i][k] * l[j][k]
			}
			switch {
			case j < i:
				l[i][j] = sum / l[j][j]
			case sum > 1e-14*a[i][i]:
				l[i][i] = math.Sqrt(sum)
			default:
				return nil, false
			}
		}
	}
	return l, true
}

// addCorrelated folds in equations whose errors have the covariance L Lᵀ, and counts them in the term.
// It destroys the equations.
func (f form) addCorrelated(equations, l [][]float64, t *Term) {
	for i, e := range equations {
		for j := range e {
			for k := range i {
				e[j] -= l[i][k] * equations[k][j]
			}
			e[j] /= l[i][i]
		}
		t.Count++
		t.LogWeight -= 2 * math.Log(l[i][i])
		t.Total += e[len(e)-1] * e[len(e)-1]
	}
	for _, e := range equations {
		f.add(e)
	}
}

// number is the value of what was traced from constants.
func number(v lanes.V) float64 {
	x, _ := v.Constant()
	return x
}
