package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// NormalCDF is the probability that a standard Gaussian number lies below z.
func NormalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// NormalQuantile is the inverse of NormalCDF, for p in [0, 1].
func NormalQuantile(p float64) float64 { return mathext.NormalQuantile(p) }

// FQuantile is the value below which the share p of Fisher's F distribution lies, for positive degrees of freedom.
func FQuantile(p, d1, d2 float64) float64 {
	x := mathext.InvRegIncBeta(d1/2, d2/2, p)
	return d2 * x / (d1 * (1 - x))
}

// FTail is the probability that Fisher's F exceeds f.
func FTail(f, d1, d2 float64) float64 {
	if f <= 0 {
		return 1
	}
	return mathext.RegIncBeta(d2/2, d1/2, d2/(d2+d1*f))
}

// FThreshold is the greatest ratio of a sum of squares to the least one inside the confidence region
//
//	1 + k/(n - k) F(k, n - k; confidence)
//
// for k parameters and n data. It is +Inf if there are no more data than parameters.
func FThreshold(k, n int, confidence float64) float64 {
	if n <= k {
		return math.Inf(1)
	}
	if k == 0 {
		return 1
	}
	return 1 + float64(k)/float64(n-k)*FQuantile(confidence, float64(k), float64(n-k))
}

// StudentFactor is the number of standard errors on either side of an estimate that holds the share
// confidence of Student's t distribution. With dof +Inf it is the Gaussian's: 1.645 for 0.9.
func StudentFactor(confidence, dof float64) float64 {
	if dof > 1e7 {
		return NormalQuantile((1 + confidence) / 2)
	}
	return math.Sqrt(FQuantile(confidence, 1, dof))
}

// ChiSquareTail is the probability that a χ² number with dof degrees of freedom exceeds x.
func ChiSquareTail(x, dof float64) float64 {
	if x <= 0 {
		return 1
	}
	return mathext.GammaIncRegComp(dof/2, x/2)
}

// ChiSquareQuantile is the value below which the share p of the χ² distribution lies.
func ChiSquareQuantile(p, dof float64) float64 { return 2 * mathext.GammaIncRegInv(dof/2, p) }
