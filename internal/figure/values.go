package figure

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// Values are the numbers of a layer. JSON holds them to nine digits, with null for any that is not finite.
type Values []float64

// MarshalJSON implements json.Marshaler.
func (v Values) MarshalJSON() ([]byte, error) {
	b := append(make([]byte, 0, 2+8*len(v)), '[')
	for i, x := range v {
		if i > 0 {
			b = append(b, ',')
		}
		if Finite(x) {
			b = strconv.AppendFloat(b, x, 'g', 9, 64)
		} else {
			b = append(b, "null"...)
		}
	}
	return append(b, ']'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Values) UnmarshalJSON(b []byte) error {
	*v = nil
	if string(b) == "null" {
		return nil
	}
	if b[0] != '[' {
		return fmt.Errorf("found %.20s where a list of numbers belongs", b)
	}
	if b = bytes.TrimSpace(b[1 : len(b)-1]); len(b) == 0 {
		return nil
	}
	for word := range bytes.SplitSeq(b, []byte(",")) {
		x := math.NaN()
		if word = bytes.TrimSpace(word); string(word) != "null" {
			var err error
			if x, err = strconv.ParseFloat(string(word), 64); err != nil {
				return err
			}
		}
		*v = append(*v, x)
	}
	return nil
}

// Finite reports whether x can be drawn.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Range returns the least and greatest finite values, or +Inf and -Inf if there are none.
func (v Values) Range() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range v {
		if Finite(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	return low, high
}

// Edges returns the boundaries of the cells with these rising centres: halfway between
// neighbours, and as far again beyond the ends. A lone centre gets a cell of width 1.
func Edges(centres []float64) []float64 {
	n := len(centres)
	switch n {
	case 0:
		return nil
	case 1:
		return []float64{centres[0] - 0.5, centres[0] + 0.5}
	}
	edges := make([]float64, n+1)
	for i := 1; i < n; i++ {
		edges[i] = (centres[i-1] + centres[i]) / 2
	}
	edges[0], edges[n] = 2*centres[0]-edges[1], 2*centres[n-1]-edges[n-1]
	return edges
}
