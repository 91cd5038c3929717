package lsq

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix returns a matrix of zeros.
func Matrix(rows, columns int) [][]float64 {
	m, cells := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// Dot returns the scalar product. It is for vectors too short for a vector kernel to pay.
func Dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Gram returns A Aᵀ, for a matrix of any shape.
func Gram(a [][]float64) [][]float64 {
	g := Matrix(len(a), len(a))
	for i := range a {
		for j := range a {
			g[i][j] = Dot(a[i], a[j])
		}
	}
	return g
}

// cholesky overwrites the lower triangle with its factor, or reports that the matrix is not positive definite.
func cholesky(a [][]float64) bool {
	for i, row := range a {
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a[j])) / a[j][j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// substitute overwrites b with the solution of L Lᵀ x = b.
func substitute(l [][]float64, b []float64) {
	for i, row := range l {
		b[i] = (b[i] - Dot(row[:i], b)) / row[i]
	}
	for i, row := range slices.Backward(l) {
		b[i] /= row[i]
		for j := range i {
			b[j] -= row[j] * b[i]
		}
	}
}

// Decompose returns the singular values of the matrix with these columns, falling, one for each column,
// and the right singular vector of each. For a symmetric matrix with no negative eigenvalue, they are
// its eigenvalues and eigenvectors. The greatest element of each vector is positive.
func Decompose(columns [][]float64) (values []float64, vectors [][]float64, err error) {
	n := len(columns)
	a := mat.NewDense(max(len(columns[0]), n), n, nil)
	for j, column := range columns {
		for i, v := range column {
			if math.IsNaN(v - v) {
				return nil, nil, errors.New("a matrix of sensitivities is not finite")
			}
			a.Set(i, j, v)
		}
	}
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThinV) {
		return nil, nil, errors.New("a singular value decomposition did not converge")
	}
	var v mat.Dense
	svd.VTo(&v)
	vectors = Matrix(n, n)
	for k, vector := range vectors {
		if mat.Col(vector, k, &v); vector[Greatest(vector)] < 0 {
			for i := range vector {
				vector[i] = -vector[i]
			}
		}
	}
	return svd.Values(nil), vectors, nil
}

// Greatest returns the index of the element of greatest magnitude. Of those that only rounding tells apart, it is the first.
func Greatest(v []float64) (index int) {
	for i, x := range v {
		if math.Abs(x) > math.Abs(v[index])*(1+1e-6) {
			index = i
		}
	}
	return index
}

// Sparse rewrites independent vectors as others of the same span that are easier to read: each has
// a pivot, an element that is 1 in it and 0 in the rest. It returns the pivots.
func Sparse(vectors [][]float64) (pivots []int) {
	for k, v := range vectors {
		pivot := Greatest(v)
		scale := v[pivot]
		for i := range v {
			v[i] /= scale
		}
		for l, other := range vectors {
			if share := other[pivot]; l != k {
				for i := range other {
					other[i] -= share * v[i]
				}
			}
		}
		pivots = append(pivots, pivot)
	}
	return pivots
}

// ConjugateGradients solves A x = b from x = 0, for an A with no negative eigenvalue, until the
// residual is down to rounding. It returns the number of iterations too.
func ConjugateGradients(a [][]float64, b []float64) (x []float64, iterations int) {
	x, product := make([]float64, len(b)), make([]float64, len(b))
	residual, direction := slices.Clone(b), slices.Clone(b)
	size := Dot(b, b)
	for enough := 1e-30 * size; size > enough && iterations < 50*len(b); iterations++ {
		for i, row := range a {
			product[i] = Dot(row, direction)
		}
		curvature := Dot(direction, product)
		if !(curvature > 0) {
			break
		}
		for i := range x {
			x[i] += size / curvature * direction[i]
			residual[i] -= size / curvature * product[i]
		}
		before := size
		size = Dot(residual, residual)
		for i := range direction {
			direction[i] = residual[i] + size/before*direction[i]
		}
	}
	return x, iterations
}
