package physics_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/physics"
)

func TestWavesMatchMSAT(t *testing.T) {
	for _, c := range reference[struct {
		Media []struct {
			Name      string
			Rho       float64
			Stiffness inGPa
			Rays      []struct {
				Azimuth, Inclination, Vp, Vs1, Vs2, Dvs float64
				Fast                                    *float64
			}
		}
	}](t, "christoffel.json").Media {
		m := c.Stiffness.medium(c.Rho)
		for _, r := range c.Rays {
			what, ray := fmt.Sprint(c.Name, " ", r.Azimuth, "/", r.Inclination, ": "), physics.Ray{Azimuth: r.Azimuth * degree, Inclination: r.Inclination * degree}
			travel, _, _ := ray.Frame()
			p, s1, s2 := m.Waves(travel)
			near(t, what+"vp", p.Speed, 1000*r.Vp, 1e-6)
			near(t, what+"vs1", s1.Speed, 1000*r.Vs1, 1e-6)
			near(t, what+"vs2", s2.Speed, 1000*r.Vs2, 1e-6)
			fast, dvs := m.Splitting(ray)
			near(t, what+"dvs", dvs, r.Dvs, 1e-7)
			if r.Fast != nil {
				nearAxis(t, what+"fast", fast/degree, *r.Fast, 1e-5)
			}
		}
	}
}

// The values were computed by an independent program, for a host like that of Verdon's synthetic tests.
func TestSplittingOfACrackedVTIRock(t *testing.T) {
	host := physics.VTI{Vp: 4500, Vs: 2600, Rho: 2500, Epsilon: 0.1, Gamma: 0.04, Delta: 0.1}.Medium()
	m := withSet(host, physics.Penny(host.C, 0.04, 0), 120*degree)
	for _, c := range []struct{ azimuth, inclination, fast, geographic, dvs, vp, vs1, vs2 float64 }{
		{0, 90, 60, -60, 4.37545, 4430.665, 2600.000, 2488.674},
		{75, 20, -77.37762, -19.37978, 2.10849, 4599.168, 2599.803, 2545.558},
		{75, -20, 77.37762, -19.37978, 2.10849, 4599.168, 2599.803, 2545.558},
		{200, 55, 81.79869, -63.26679, 3.36794, 4414.309, 2596.525, 2510.523},
	} {
		ray := physics.Ray{Azimuth: c.azimuth * degree, Inclination: c.inclination * degree}
		fast, dvs := m.Splitting(ray)
		near(t, "fast", fast/degree, c.fast, 5e-6)
		near(t, "geographic", ray.Geographic(fast)/degree, c.geographic, 5e-6)
		near(t, "dvs", dvs, c.dvs, 5e-6)
		travel, _, _ := ray.Frame()
		p, s1, s2 := m.Waves(travel)
		near(t, "vp", p.Speed, c.vp, 5e-4)
		near(t, "vs1", s1.Speed, c.vs1, 5e-4)
		near(t, "vs2", s2.Speed, c.vs2, 5e-4)
	}
}

func TestGroupVelocityIsTheGradientOfFrequency(t *testing.T) {
	d := newDice()
	for range 200 {
		m, k := d.fractured(true), d.direction()
		frequencies := func(k [3]float64) [3]float64 {
			p, s1, s2 := m.Waves(k)
			size := math.Sqrt(k[0]*k[0] + k[1]*k[1] + k[2]*k[2])
			return [3]float64{p.Speed * size, s1.Speed * size, s2.Speed * size}
		}
		p, s1, s2 := m.Waves(k)
		for mode, w := range []physics.Wave{p, s1, s2} {
			for i, got := range m.GroupVelocity(k, w) {
				const step = 1e-6
				ahead, behind := k, k
				ahead[i] += step
				behind[i] -= step
				near(t, "group velocity", got, (frequencies(ahead)[mode]-frequencies(behind)[mode])/(2*step), 1e-3)
			}
		}
	}
}

// reflectionTime returns the two-way time through a layer of unit thickness, and the offset, of the
// pure mode with a given horizontal slowness. The ray comes back with the opposite slowness.
func reflectionTime(m physics.Medium, mode int, px, py float64) (time, x, y float64) {
	leg := func(px, py float64) (time, x, y float64) {
		q := 1e-3
		var w physics.Wave
		for range 30 { // Newton's method on |slowness| speed = 1
			slowness := [3]float64{px, py, q}
			p, s1, s2 := m.Waves(slowness)
			w = [3]physics.Wave{p, s1, s2}[mode]
			q -= (math.Sqrt(px*px+py*py+q*q)*w.Speed - 1) / m.GroupVelocity(slowness, w)[2]
		}
		v := m.GroupVelocity([3]float64{px, py, q}, w)
		return 1 / v[2], v[0] / v[2], v[1] / v[2]
	}
	t1, x1, y1 := leg(px, py)
	t2, x2, y2 := leg(-px, -py)
	return t1 + t2, x1 - x2, y1 - y2
}

func TestMoveoutMatchesRayTracingInAnySymmetry(t *testing.T) {
	d, compared := newDice(), 0
	for n := range 100 {
		m := d.fractured(n%2 == 0)
		p, s1, s2 := m.Moveout()
		wp, w1, w2 := m.Waves([3]float64{0, 0, 1})
		for mode, got := range []physics.Moveout{p, s1, s2} {
			want := [3]physics.Wave{wp, w1, w2}[mode]
			near(t, "vertical speed", got.Vertical.Speed, want.Speed, 1e-9)
			near(t, "vertical polarisation", math.Abs(mat.Dot(mat.NewVecDense(3, got.Vertical.Polarization[:]), mat.NewVecDense(3, want.Polarization[:]))), 1, 1e-12)
			if _, slow, _ := got.Ellipse.Axes(); !(slow > 0.5*want.Speed) || mode > 0 && w1.Speed < 1.01*w2.Speed {
				continue // reverse moveout, or next to a singularity, where the hyperbola is too short to measure
			}
			sin, cos := math.Sincos(d.between(0, 6))
			t0 := 2 / want.Speed
			time, x, y := reflectionTime(m, mode, 1e-4*cos/want.Speed, 1e-4*sin/want.Speed)
			near(t, "moveout over that of the ray", (got.Ellipse.Traveltime(t0, math.Hypot(x, y), math.Atan2(y, x))-t0)/(time-t0), 1, 1e-3)
			compared++
		}
	}
	if compared < 200 {
		t.Errorf("only %d modes were compared", compared)
	}
}

func TestOrthorhombicMoveoutHasGrechkasSemiAxes(t *testing.T) {
	m := physics.OrthogonalSets{
		Host: physics.VTI{Vp: 4000, Vs: 2000, Rho: 2400, Epsilon: 0.1, Gamma: 0.1, Delta: 0.05},
		Set1: physics.Weakness{Normal: 0.2, Tangential: 0.2}, Set2: physics.Weakness{Normal: 0.1, Tangential: 0.1},
	}.Medium()
	k, fast, slow, across := m.Tsvankin(), math.Sqrt(m.C[3][3]/m.Rho), math.Sqrt(m.C[4][4]/m.Rho), math.Sqrt(m.C[5][5]/m.Rho)
	for _, turn := range []float64{0, 0.4, vertical, 2.5} {
		p, s1, s2 := physics.Medium{C: m.C.Turn(turn), Rho: m.Rho}.Moveout()
		near(t, "P along x1", p.Ellipse.Velocity(turn), k.Vp*math.Sqrt(1+2*k.Delta2), 1e-9)
		near(t, "P along x2", p.Ellipse.Velocity(turn+vertical), k.Vp*math.Sqrt(1+2*k.Delta1), 1e-9)
		near(t, "S1 vertical", s1.Vertical.Speed, fast, 1e-9)
		near(t, "S1 along x1", s1.Ellipse.Velocity(turn), across, 1e-9)
		near(t, "S1 along x2", s1.Ellipse.Velocity(turn+vertical), math.Sqrt(fast*fast+2*k.Vp*k.Vp*(k.Epsilon1-k.Delta1)), 1e-9)
		near(t, "S2 vertical", s2.Vertical.Speed, slow, 1e-9)
		near(t, "S2 along x1", s2.Ellipse.Velocity(turn), math.Sqrt(slow*slow+2*k.Vp*k.Vp*(k.Epsilon2-k.Delta2)), 1e-9)
		near(t, "S2 along x2", s2.Ellipse.Velocity(turn+vertical), across, 1e-9)
	}
}

func TestIsotropicMoveoutIsACircle(t *testing.T) {
	p, s1, s2 := physics.Isotropic{Vp: 4000, Vs: 2400, Rho: 2500}.Medium().Moveout()
	for i, m := range []physics.Moveout{p, s1, s2} {
		fast, slow, _ := m.Ellipse.Axes()
		want := []float64{4000, 2400, 2400}[i]
		near(t, "fast", fast, want, 1e-9)
		near(t, "slow", slow, want, 1e-9)
	}
}

func TestLongSpreadTraveltimeBeatsTheHyperbola(t *testing.T) {
	k := physics.Tsvankin{Vp: 3000, Vs: 1500, Rho: 2300, Epsilon1: 0.2, Epsilon2: 0.1, Delta1: 0.05, Delta2: -0.05, Delta3: -0.05, Gamma1: 0.1}
	m := k.Medium()
	p, _, _ := m.Moveout()
	for _, azimuth := range []float64{0, 0.8, vertical} {
		time, x, y := reflectionTime(m, 0, 2e-4*math.Cos(azimuth), 2e-4*math.Sin(azimuth))
		long := k.Traveltime(2/k.Vp, math.Hypot(x, y), math.Atan2(y, x))/time - 1
		short := p.Ellipse.Traveltime(2/k.Vp, math.Hypot(x, y), math.Atan2(y, x))/time - 1
		if !(math.Abs(long) < 0.005 && math.Abs(long) < short/4) {
			t.Errorf("at offset/depth %.2f the errors are %g and, for the hyperbola, %g", math.Hypot(x, y), long, short)
		}
	}
}

func TestEllipseAxesAndDix(t *testing.T) {
	top, layer := physics.NewEllipse(3100, 3000, 20*degree), physics.NewEllipse(4000, 3600, 170*degree)
	near(t, "velocity 45 degrees off the axes", layer.Velocity(35*degree), math.Sqrt(2/(1/4000.0/4000+1/3600.0/3600)), 1e-9)
	base := physics.Ellipse{XX: 0.75*top.XX + 0.25*layer.XX, XY: 0.75*top.XY + 0.25*layer.XY, YY: 0.75*top.YY + 0.25*layer.YY}
	interval, ok := physics.Dix(top, base, 1.2, 1.6)
	fast, slow, azimuth := interval.Axes()
	if !ok {
		t.Error("a real layer was refused")
	}
	near(t, "fast", fast, 4000, 1e-9)
	near(t, "slow", slow, 3600, 1e-9)
	near(t, "azimuth", azimuth/degree, 170, 1e-9)
	if _, ok := physics.Dix(top, physics.NewEllipse(3100, 2500, 0), 1.2, 1.3); ok {
		t.Error("an imaginary interval velocity was accepted")
	}
	if _, ok := physics.Dix(base, top, 1.6, 1.2); ok {
		t.Error("a base above the top was accepted")
	}
}
