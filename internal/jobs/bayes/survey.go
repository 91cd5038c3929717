package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/data"
)

// A survey is the data of every location.
type survey struct {
	measured   *data.Measurements
	rows       [][]int // by location
	dimensions int     // the number of attributes
	factors    []*factor

	deviations  [][]float64 // by attribute and row
	correlation [][]float64
	// A missing value counts as one in the middle of the others, with an error that says nothing.
	middle, vague []float64
}

// A factor is a set of attributes that are conditioned on together. The likelihood is the product of
// the factors': there is one, or with independence one for each attribute (Sava 2004, eq. 5.13).
type factor struct {
	attributes []int
	// whiten takes the attributes to coordinates in which the errors of the better locations have unit
	// covariance. In those, any linear combination of the attributes is only a rotation.
	whiten [][]float64
	colour [][]float64 // its inverse
}

func newSurvey(table *data.Quantities, independent bool) *survey {
	m := table.Data()
	s := &survey{measured: m, rows: m.Groups(), dimensions: len(m.Observables), deviations: table.Deviations(), correlation: table.Correlation}
	var all []int
	small := make([]float64, s.dimensions)
	for i, o := range m.Observables {
		sorted := slices.Sorted(slices.Values(s.deviations[i]))
		small[i] = sorted[len(sorted)/10] * math.Sqrt(float64(len(s.rows))/float64(m.Rows()))
		low, high := figure.Values(o.Values).Range()
		if low > high {
			low, high = 0, 0
		}
		s.middle, s.vague = append(s.middle, (low+high)/2), append(s.vague, 100*(high-low)+1e4*small[i])
		if all = append(all, i); independent {
			s.factors = append(s.factors, s.newFactor([]int{i}, small))
		}
	}
	if !independent {
		s.factors = []*factor{s.newFactor(all, small)}
	}
	return s
}

func (s *survey) correlated(i, j int) float64 {
	switch {
	case i == j:
		return 1
	case s.correlation == nil:
		return 0
	}
	return s.correlation[i][j]
}

func (s *survey) newFactor(attributes []int, deviations []float64) *factor {
	k := len(attributes)
	correlation := mat.NewSymDense(k, nil)
	for a, i := range attributes {
		for b, j := range attributes {
			correlation.SetSym(a, b, s.correlated(i, j))
		}
	}
	var (
		c          mat.Cholesky
		l, inverse mat.TriDense
	)
	c.Factorize(correlation) // definite, or the table would not have been read
	c.LTo(&l)
	_ = inverse.InverseTri(&l) // an error only reports the condition number
	f := &factor{attributes: attributes, whiten: square(k), colour: square(k)}
	for a, i := range attributes {
		for b, j := range attributes {
			f.whiten[a][b], f.colour[a][b] = inverse.At(a, b)/deviations[j], l.At(a, b)*deviations[i]
		}
	}
	return f
}

func square(n int) [][]float64 {
	rows, cells := make([][]float64, n), make([]float64, n*n)
	for i := range rows {
		rows[i] = cells[i*n : (i+1)*n]
	}
	return rows
}

// pairs is the number of elements in the lower triangle of a matrix of order k, and the index of its row k.
func pairs(k int) int { return k * (k + 1) / 2 }

// observe fills dst with a location's whitened values, and then the lower triangle of their covariance.
// It returns how many of the attributes were measured.
func (s *survey) observe(f *factor, location int, dst []float64) (measured int) {
	rows := s.rows[location]
	measured = s.observeRow(f, rows[0], dst)
	if len(rows) == 1 {
		return measured
	}
	// Repeated measurements multiply: their precisions add.
	k := len(f.attributes)
	var precision, inverse mat.Dense
	precision.ReuseAs(k, k)
	var weighted, sum, mean mat.VecDense
	sum.ReuseAsVec(k)
	for _, row := range rows {
		measured = max(measured, s.observeRow(f, row, dst))
		_ = inverse.Inverse(unpack(k, dst[k:])) // an error only reports the condition number
		precision.Add(&precision, &inverse)
		weighted.MulVec(&inverse, mat.NewVecDense(k, dst[:k]))
		sum.AddVec(&sum, &weighted)
	}
	_ = inverse.Inverse(&precision)
	mean.MulVec(&inverse, &sum)
	copy(dst, mean.RawVector().Data)
	pack(&inverse, dst[k:])
	return measured
}

func (s *survey) observeRow(f *factor, row int, dst []float64) (measured int) {
	var values, deviations [maxAttributes]float64
	var missing [maxAttributes]bool
	for a, i := range f.attributes {
		values[a], deviations[a] = s.measured.Observables[i].Values[row], s.deviations[i][row]
		if missing[a] = math.IsNaN(values[a]); missing[a] {
			values[a], deviations[a] = s.middle[i], s.vague[i]
		} else {
			measured++
		}
	}
	k := len(f.attributes)
	clear(dst[:k+pairs(k)])
	for a := range k {
		for c, i := range f.attributes[:a+1] {
			dst[a] += f.whiten[a][c] * values[c]
			for b := range a + 1 {
				for d, j := range f.attributes[:b+1] {
					if c == d || !missing[c] && !missing[d] {
						dst[k+pairs(a)+b] += f.whiten[a][c] * deviations[c] * s.correlated(i, j) * deviations[d] * f.whiten[b][d]
					}
				}
			}
		}
	}
	return measured
}

// maxAttributes is the number of attributes that there are.
const maxAttributes = 8

// unpack makes a matrix of a lower triangle.
func unpack(k int, triangle []float64) *mat.SymDense {
	m := mat.NewSymDense(k, nil)
	for a := range k {
		for b := range a + 1 {
			m.SetSym(a, b, triangle[pairs(a)+b])
		}
	}
	return m
}

func pack(m mat.Matrix, triangle []float64) {
	k, _ := m.Dims()
	for a := range k {
		for b := range a + 1 {
			triangle[pairs(a)+b] = m.At(a, b)
		}
	}
}

// widest bounds the greatest eigenvalue of a covariance, given as a lower triangle, by the mean of the
// eigenvalues and √(k - 1) of their standard deviations. It is exact for one or two dimensions.
func widest(k int, triangle []float64) float64 {
	var mean, square float64
	for a := range k {
		row := triangle[pairs(a):pairs(a+1)]
		mean, square = mean+row[a], square+row[a]*row[a]
		for _, v := range row[:a] {
			square += 2 * v * v
		}
	}
	n := float64(k)
	return mean/n + math.Sqrt(max(square/n-mean*mean/(n*n), 0)*(n-1))
}
