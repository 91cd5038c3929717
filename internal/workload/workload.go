// Package workload makes the synthetic studies that benchmarks run, in any size.
//
// The NumPy programs in bench/baseline repeat the fixed numbers of these rocks.
package workload

import (
	"fmt"
	"math"
	"strings"

	"github.com/fissure/fissure/internal/bundle"
)

// study returns a bundle. The files come as names and contents in turn.
func study(text string, files ...string) *bundle.Bundle {
	b := &bundle.Bundle{Name: "study.yaml", Study: []byte(text), Files: map[string][]byte{}}
	for i := 0; i < len(files); i += 2 {
		b.Files[files[i]] = []byte(files[i+1])
	}
	return b
}

// An axis is a range with a share of the grid's nodes. A strike's stops one step short of its end.
type axis struct {
	from, to, share float64
	strike          bool
}

var strikes = axis{0, 180, 2, true}

func span(from, to float64) axis { return axis{from, to, 1, false} }

// ranges writes the axes with as many nodes as make at least so many models.
func ranges(models float64, axes ...axis) []any {
	written := make([]any, len(axes))
	for i, a := range axes {
		shares := 1.0
		for _, later := range axes[i:] {
			shares *= later.share
		}
		count := max(2, math.Ceil(a.share*math.Pow(models/shares, 1/float64(len(axes)-i))-1e-9))
		models /= count
		if a.strike {
			a.to -= (a.to - a.from) / count
		}
		written[i] = fmt.Sprintf("{from: %v, to: %v, count: %v}", a.from, a.to, int(count))
	}
	return written
}

// table writes a header and rows. Each row gets two numbers that fill the unit square evenly.
func table(header string, rows int, row func(u, v float64) string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range rows {
		_, u := math.Modf(float64(i) * math.Phi)
		text.WriteString(row(u, (float64(i)+0.5)/float64(rows)) + "\n")
	}
	return text.String()
}

func rays(count int) string {
	return table("azimuth,inclination", count, func(u, v float64) string { return fmt.Sprintf("%.2f,%.2f", 360*u, 90*v) })
}

const splittingData = `data:
  - {kind: splitting, file: rays.csv, errors: {fast: 10, dvs: 0.5}}
`

// Splitting is a grid of strike, density, gamma and delta, as in Verdon, Kendall and Wüstefeld (2009).
func Splitting(count int, models float64) *bundle.Bundle {
	return study(fmt.Sprintf(`name: Splitting benchmark
rock:
  fractures:
    cracks: {model: penny, strike: %s, density: %s}
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: %s, delta: %s}
truth: {cracks.strike: 120, cracks.density: 0.04, host.gamma: 0.04, host.delta: 0.1}
`, ranges(models, strikes, span(0, 0.1), span(0, 0.1), span(0, 0.2))...)+splittingData, "rays.csv", rays(count))
}

// Oblique is a splitting grid of two vertical sets with free strikes, which makes the rock monoclinic.
func Oblique(count int, models float64) *bundle.Bundle {
	return study(fmt.Sprintf(`name: Oblique sets benchmark
rock:
  fractures:
    set1: {model: penny, strike: %s, density: %s}
    set2: {model: penny, strike: %s, density: %s}
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: 0.04, delta: 0.1}
truth: {set1.strike: 120, set1.density: 0.06, set2.strike: 60, set2.density: 0.02}
`, ranges(models, strikes, span(0.04, 0.1), axis{0, 180, 1.5, true}, span(0, 0.035))...)+splittingData, "rays.csv", rays(count))
}

// Stiffness is a grid of two orthogonal sets in a VTI host, fitted to seven of Tsvankin's
// parameters, as in Bakulin, Grechka and Tsvankin (2002).
func Stiffness(models float64) *bundle.Bundle {
	weakness := span(0, 0.4)
	return study(fmt.Sprintf(`name: Stiffness benchmark
rock:
  host: {vp: 4000, vs: 2000, rho: 2400, epsilon: %s, gamma: %s, delta: %s}
  fractures:
    set1: {model: weakness, strike: 90, normal: %s, tangential: %s}
    set2: {model: weakness, strike: 0, normal: %s, tangential: %s}
data:
  - kind: stiffness
    values: {epsilon1: 0.0621, epsilon2: 0.0128, delta1: 0.0181, delta2: -0.0661, delta3: -0.0667, gamma1: 0.0510, gamma2: -0.0102}
    errors: {epsilon1: 0.02, epsilon2: 0.02, delta1: 0.02, delta2: 0.02, delta3: 0.02, gamma1: 0.02, gamma2: 0.02}
`, ranges(models, span(0, 0.3), span(0.05, 0.2), span(0, 0.3), weakness, weakness, weakness, weakness)...))
}

// Reflectivity is a grid of one set and the speeds of its host, fitted to picks by the weak-contrast equation.
func Reflectivity(picks int, models float64) *bundle.Bundle {
	return study(fmt.Sprintf(`name: Reflectivity benchmark
rock:
  overburden: {vp: 4000, vs: 2200, rho: 2400}
  host: {vp: %s, vs: %s, rho: 2500}
  fractures:
    cracks: {model: penny, strike: %s, density: %s, fluid: %s}
truth: {host.vp: 4500, host.vs: 2600, cracks.strike: 120, cracks.density: 0.06, cracks.fluid: 0.3}
data:
  - {kind: reflectivity, file: picks.csv, equation: weak, errors: {amplitude: 0.01}}
`, ranges(models, span(4300, 4700), span(2450, 2750), strikes, span(0, 0.12), span(0, 1))...),
		"picks.csv", table("azimuth,incidence", picks, func(u, v float64) string { return fmt.Sprintf("%.3f,%.3f", 180*u, 40*v) }))
}

// NMO is a grid of two orthogonal sets and their host, fitted to the ellipses of P, S1 and S2,
// as in Vasconcelos and Grechka's study of Rulison Field.
func NMO(models float64) *bundle.Bundle {
	return study(fmt.Sprintf(`name: NMO benchmark
rock:
  host: {vp: %s, vs: %s, rho: 2500}
  fractures:
    set1: {model: penny, strike: %s, density: %s, fluid: %s}
    set2: {model: penny, strike: {same_as: set1.strike, plus: 90}, density: %s, fluid: {same_as: set1.fluid}}
truth: {host.vp: 4000, host.vs: 2400, set1.strike: 120, set1.density: 0.11, set1.fluid: 0.3, set2.density: 0.04}
data:
  - {kind: nmo, file: modes.csv, errors: {v_fast: 80, v_slow: 80}}
`, ranges(models, span(3700, 4300), span(2250, 2550), strikes, span(0.08, 0.14), span(0, 1), span(0, 0.07))...),
		"modes.csv", "mode\np\ns1\ns2\n")
}

// uncertainRock is a cracked limestone under shale, after Sava (2004).
const uncertainRock = `rock:
  overburden: {vp: {normal: [4000, 100]}, vs: 2200, rho: 2400}
  host: {vp: {normal: [5200, 120]}, vs: {normal: [2800, 70]}, rho: {normal: [2600, 30]}}
  fractures:
    cracks: {model: penny, strike: 90, density: {uniform: [0.02, 0.12]}, fluid: {uniform: [0, 0.5]}}
method: sample
probabilities: {dense: cracks.density > 0.09}
`

// Forward draws rocks, and reduces three seismic attributes and the six parameters to distributions.
func Forward(samples float64) *bundle.Bundle {
	return study(fmt.Sprintf(`name: Forward benchmark
%ssamples: %d
derive: {near_stack: near, far_stack: far, anisotropy: azimuthal}
`, uncertainRock, int64(samples)))
}

// Map conditions the rock on three attributes at each of many locations, each with its own errors.
func Map(locations int, samples float64) *bundle.Bundle {
	side, i := int(math.Ceil(math.Sqrt(float64(locations)))), -1
	return study(fmt.Sprintf(`name: Map benchmark
%ssamples: %d
per: [x, y]
data:
  - {kind: attributes, file: map.csv, correlation: 0.5}
`, uncertainRock, int64(samples)), "map.csv", table("x,y,near,far,azimuthal,near_error,far_error,azimuthal_error", locations, func(u, v float64) string {
		i++
		x, y := i%side, i/side
		ridge := math.Sin(7*float64(x)/float64(side)) * math.Cos(5*v)
		near := 0.15 - 0.015*ridge + 0.03*(u-0.5)
		far, azimuthal, noise := near-0.03+0.01*math.Sin(40*u), 0.015+0.007*ridge+0.003*math.Cos(90*u), 1+0.3*math.Sin(300*u)
		return fmt.Sprintf("%d,%d,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f", 25*x, 25*y, near, far, azimuthal, 0.01*noise, 0.012*noise, 0.004*noise)
	}))
}
