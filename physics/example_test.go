package physics_test

import (
	"fmt"
	"math"

	"github.com/fissure/fissure/physics"
)

// A shale with one set of dry cracks splits a shear wave that travels straight up.
func Example() {
	const degree = math.Pi / 180
	rock := physics.VTI{Vp: 4500, Vs: 2600, Rho: 2500, Epsilon: 0.1, Gamma: 0.04, Delta: 0.1}.Medium()
	cracks := physics.Penny(rock.C, 0.04, 0)
	rock.C = rock.C.Fractured(cracks.Compliance(120*degree, 90*degree))

	ray := physics.Ray{Inclination: 90 * degree}
	fast, dvs := rock.Splitting(ray)
	fmt.Printf("fast azimuth %.0f degrees, dvs %.3f%%\n", ray.Geographic(fast)/degree, dvs)
	// Output: fast azimuth -60 degrees, dvs 4.375%
}

// Hudson's cracks, turned at random, soften a rock and leave it isotropic.
func ExampleCracks_FirstOrder() {
	host := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2450}.Medium().C
	cracks := physics.Cracks{Density: 0.1, Aspect: 0.001, Fill: physics.Material{Bulk: 2.6e9}}
	c := host.Softened(cracks.FirstOrder(host).Random())
	fmt.Printf("shear modulus falls from %.2f to %.2f GPa\n", host[3][3]/1e9, c[3][3]/1e9)
	// Output: shear modulus falls from 16.56 to 15.04 GPa
}

// Two sets in a VTI host cannot be told apart from the host, but their difference can.
func ExampleTsvankin_Resolved() {
	model := physics.OrthogonalSets{
		Host: physics.VTI{Vp: 4000, Vs: 2000, Rho: 2400, Epsilon: 0.1, Gamma: 0.1, Delta: 0.1},
		Set1: physics.Weakness{Normal: 0.2, Tangential: 0.2},
		Set2: physics.Weakness{Normal: 0.1, Tangential: 0.1},
	}
	difference, _ := model.Medium().Tsvankin().Resolved(0.25)
	fmt.Printf("to first order, set 1 exceeds set 2 by %.2f and %.2f\n", difference.Normal, difference.Tangential)
	// Output: to first order, set 1 exceeds set 2 by 0.13 and 0.12
}

// The P wave moves out fastest along the denser set, here the one that strikes east.
func ExampleMedium_Moveout() {
	rock := physics.PrincipalCracks{Host: physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}, Density1: 0.11, Density2: 0.06}
	p, _, _ := rock.Medium().Moveout()
	_, _, azimuth := p.Ellipse.Axes()
	fmt.Printf("fast axis at %.0f degrees\n", azimuth*180/math.Pi)
	// Output: fast axis at 90 degrees
}

func ExampleDix() {
	top, base := physics.NewEllipse(3000, 3000, 0), physics.NewEllipse(3500, 3000, 0)
	interval, ok := physics.Dix(top, base, 1, 2)
	fast, slow, _ := interval.Axes()
	fmt.Printf("%.0f and %.0f m/s, %v\n", fast, slow, ok)
	// Output: 3937 and 3000 m/s, true
}

// Past the critical angle, here 26 degrees, the coefficient is complex.
func ExampleExactPP() {
	upper := physics.Isotropic{Vp: 2000, Vs: 900, Rho: 2100}.Medium()
	lower := physics.Isotropic{Vp: 4500, Vs: 2600, Rho: 2500}.Medium()
	for _, incidence := range []float64{0, 89} {
		fmt.Printf("%.4f\n", physics.ExactPP(upper, lower, incidence*math.Pi/180, 0))
	}
	// Output:
	// (0.4563+0.0000i)
	// (-0.9764+0.0463i)
}

func ExampleIsotropic_Substitute() {
	brine, gas := physics.Material{Bulk: 2.6e9, Rho: 1030}, physics.Material{Bulk: 4e7, Rho: 150}
	sand := physics.Isotropic{Vp: 3600, Vs: 2000, Rho: 2300}
	fmt.Printf("%.0f\n", sand.Substitute(brine, gas, 37e9, 0.2))
	// Output: {3435 2081 2124}
}
