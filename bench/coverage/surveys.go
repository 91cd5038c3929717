package main

import (
	"fmt"
	"strings"

	"github.com/fissure/fissure/internal/random"
)

// A survey is a synthetic study that lacks only its method.
type survey struct {
	kind, study, table string
}

// The true values are not round, so that none falls on a node of a grid.
var surveys = []survey{
	{kind: "splitting", table: rays(40), study: `
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, delta: 0.1, gamma: {from: -0.05, to: 0.15, count: 21}}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, count: 25}, density: {from: 0, to: 0.12, count: 21}}
truth: {host.gamma: 0.0413, set.strike: 118.3, set.density: 0.0437}
data:
  - {kind: splitting, file: table.csv, errors: {fast: 8, dvs: 0.4}}
`},
	{kind: "stiffness", study: `
rock:
  host: {vp: 4000, vs: 2000, rho: 2400, epsilon: {from: -0.1, to: 0.4, count: 21}, gamma: 0.1, delta: 0.1}
  fractures:
    set: {model: weakness, strike: 90, normal: {from: 0, to: 0.5, count: 21}, tangential: {from: 0, to: 0.5, count: 21}}
truth: {host.epsilon: 0.113, set.normal: 0.207, set.tangential: 0.142}
data:
  - kind: stiffness
    errors: {epsilon1: 0.01, epsilon2: 0.01, delta1: 0.02, delta2: 0.02, delta3: 0.02, gamma1: 0.01, gamma2: 0.01}
`},
	{kind: "reflectivity", study: `
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host: {vp: 4800, vs: 2700, rho: 2600}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, count: 37}, density: {from: 0, to: 0.15, count: 21}, fluid: {from: 0, to: 1, count: 21}}
truth: {set.strike: 1.3, set.density: 0.0713, set.fluid: 0.62}
data:
  - kind: reflectivity
    survey: {azimuth: {from: 0, to: 165, step: 15}, incidence: {from: 5, to: 35, step: 5}}
    errors: {amplitude: 0.002}
`},
	{kind: "nmo", table: "mode\np\ns1\ns2\n", study: `
rock:
  host: {vp: {from: 3500, to: 4500, count: 21}, vs: 2400, rho: 2500}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, count: 25}, density: {from: 0, to: 0.15, count: 21}}
truth: {host.vp: 4013, set.strike: 63.7, set.density: 0.0713}
data:
  - {kind: nmo, file: table.csv, errors: {v_fast: 30, v_slow: 30, azimuth: 4}}
`},
	{kind: "attributes", study: `
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host: {vp: {from: 4200, to: 5600, count: 21}, vs: {from: 2200, to: 3100, count: 21}, rho: 2600}
  fractures:
    set: {model: penny, strike: 90, density: {from: 0, to: 0.15, count: 21}, fluid: 0.9}
truth: {host.vp: 4813, host.vs: 2689, set.density: 0.0613}
data:
  - kind: attributes
    errors: {near: 0.005, far: 0.008, azimuthal: 0.003, poisson: 0.01}
    correlation: 0.6
`},
}

// rays is a table of n rays from every side and at every slope.
func rays(n int) string {
	var b strings.Builder
	b.WriteString("azimuth,inclination\n")
	source := random.New(1, "rays")
	for range n {
		fmt.Fprintf(&b, "%.1f,%.1f\n", 360*source.Float64(), 80*source.Float64())
	}
	return b.String()
}
