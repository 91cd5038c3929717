package physics

import (
	"math"
	"math/cmplx"
)

// Zoeppritz returns the exact PP reflection coefficient, in displacement, of the interface between
// two isotropic solids. Its imaginary part is zero before the first critical angle.
func Zoeppritz(upper, lower Isotropic, incidence float64) complex128 {
	p2 := square(math.Sin(incidence) / upper.Vp)
	// The principal root has a positive imaginary part, so an evanescent wave decays from the interface.
	vertical := func(speed float64) complex128 { return cmplx.Sqrt(complex(1/square(speed)-p2, 0)) }
	qp1, qs1 := complex(math.Cos(incidence)/upper.Vp, 0), vertical(upper.Vs)
	qp2, qs2 := vertical(lower.Vp), vertical(lower.Vs)

	// The symbols are those of Aki and Richards.
	pp := complex(p2, 0)
	d := complex(2*(lower.Rho*square(lower.Vs)-upper.Rho*square(upper.Vs)), 0)
	b, c := complex(lower.Rho, 0)-d*pp, complex(upper.Rho, 0)+d*pp
	a := b - complex(upper.Rho, 0)
	e, f := b*qp1+c*qp2, b*qs1+c*qs2
	g, h := a-d*qp1*qs2, a-d*qp2*qs1
	return ((b*qp1-c*qp2)*f - (a+d*qp1*qs2)*h*pp) / (e*f + g*h*pp)
}
