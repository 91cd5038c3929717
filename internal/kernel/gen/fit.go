package main

import (
	"math"
	"math/big"
)

func exact(x float64) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(x) }

// series returns the function c₀ + c₁ x + ..., where c₀ = 1/first and cₖ = cₖ₋₁ p/q for ratio(k) = p, q.
func series(first float64, ratio func(k float64) (p, q float64)) func(float64) *big.Float {
	return func(x float64) *big.Float {
		sum, term := exact(0), exact(0).Quo(exact(1), exact(first))
		for k := 1.0; k < 100; k++ {
			sum.Add(sum, term)
			p, q := ratio(k)
			term.Mul(term, exact(x)).Mul(term, exact(p)).Quo(term, exact(q))
		}
		return sum
	}
}

// fit returns the coefficients, lowest first, of the polynomial through f at the Chebyshev points of
// [low, high], which is close to the best there is.
func fit(f func(float64) *big.Float, low, high float64, terms int) []float64 {
	x, differences := make([]*big.Float, terms), make([]*big.Float, terms)
	for i := range x {
		// Rounding the points keeps the output the same wherever the generator runs.
		point := float64(float32((low+high)/2 + (high-low)/2*math.Cos(math.Pi*(float64(i)+0.5)/float64(terms))))
		x[i], differences[i] = exact(point), f(point)
	}
	for order := 1; order < terms; order++ {
		for i := terms - 1; i >= order; i-- {
			d := differences[i]
			d.Sub(d, differences[i-1]).Quo(d, exact(0).Sub(x[i], x[i-order]))
		}
	}
	// From Newton's form to powers of x.
	for order := terms - 2; order >= 0; order-- {
		for i := order; i < terms-1; i++ {
			differences[i].Sub(differences[i], exact(0).Mul(x[order], differences[i+1]))
		}
	}
	c := make([]float64, terms)
	for i, d := range differences {
		c[i], _ = d.Float64()
	}
	return c
}
