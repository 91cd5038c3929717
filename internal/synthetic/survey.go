// Package synthetic makes the wide-azimuth survey of the map example, which is too large to ship.
//
// A gas-bearing limestone lies under shale and is cut by one normal fault. As in Sava (2004, chapter 5),
// its vertical cracks thin out away from the fault, more slowly in the hanging wall, and one swarm
// lies where no fault is mapped. Traces hold the weak-contrast reflection coefficient, a Ricker
// wavelet and white noise, with the moveout already removed.
package synthetic

import (
	"math"

	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/segy"
	"github.com/fissure/fissure/physics"
)

// The survey. Lengths are in metres and times in seconds.
const (
	west, south = 500_000, 3_500_000 // corner of the square of midpoints
	side        = 3000
	superbin    = 250 // of the true field's table
	pickStep    = 50  // of the horizon's

	// Receiver lines run east and source lines north.
	lineStep, stationStep = 600, 125
	longestOffset         = 3700

	start, interval, samples = 0.920, 0.004, 36
	frequency                = 30    // Hz
	noise                    = 0.004 // of one sample, as a reflection coefficient
)

var (
	shale     = physics.Isotropic{Vp: 4200, Vs: 2250, Rho: 2550}
	limestone = physics.Isotropic{Vp: 5200, Vs: 2850, Rho: 2620}
	gas       = physics.Material{Bulk: 0.05e9, Rho: 200}
)

// faultNorth gives the fault's trace. Here and below, x and y count from the survey's corner.
func faultNorth(x float64) float64 { return 900 + 0.45*x + 60*math.Sin(x/700) }

// fromFault is the distance to the fault, positive in the hanging wall to the south.
func fromFault(x, y float64) float64 {
	slope := (faultNorth(x+1) - faultNorth(x-1)) / 2
	return (faultNorth(x) - y) / math.Hypot(1, slope)
}

// twoWayTime is that of the reservoir's top, which dips gently and drops 20 ms across the fault.
func twoWayTime(x, y float64) float64 {
	t := 0.970 + 4e-6*x + 2e-6*y
	if fromFault(x, y) > 0 {
		t += 0.020
	}
	return t
}

// cracks returns the true crack density, and the strike in degrees.
func cracks(x, y float64) (density, strike float64) {
	d, decay := fromFault(x, y), 600.0
	if d < 0 {
		decay = 250
	}
	swarm := math.Exp(-(math.Pow(x-625, 2) + math.Pow(y-2375, 2)) / (2 * 300 * 300))
	return 0.025 + max(0.09*math.Exp(-math.Abs(d)/decay), 0.08*swarm), 65 + 15*math.Sin((x-y)/1500)
}

func reflectivity(x, y float64) physics.AVO {
	host := limestone
	drift := 1 + 0.005*math.Sin(x/900)*math.Cos(y/1100)
	host.Vp, host.Vs = drift*host.Vp, drift*host.Vs
	density, strike := cracks(x, y)
	rock, set := host.Medium(), physics.Cracks{Density: density, Aspect: 0.01, Fill: gas}
	rock.C = rock.C.Softened(set.FirstOrder(rock.C).Compliance(strike*math.Pi/180, math.Pi/2))
	rock.Rho += set.Porosity() * (gas.Rho - rock.Rho)
	return physics.PsencikMartins(shale.Medium(), rock)
}

// Survey returns, by file name, the traces, the horizon, the fault's trace and the true field.
func Survey() map[string][]byte {
	horizon := newTable("x", "y", "time")
	for x := 0.0; x <= side; x += pickStep {
		for y := 0.0; y <= side; y += pickStep {
			horizon.add(west+x, south+y, twoWayTime(x, y))
		}
	}
	fault := newTable("x", "y")
	for x := -250.0; x <= side+250; x += 250 {
		fault.add(west+x, south+math.Round(faultNorth(x)))
	}
	return map[string][]byte{"survey.sgy": traces(), "horizon.csv": horizon.CSV(), "fault.csv": fault.CSV(), "truth.csv": truth()}
}

// truth gives the mean of the field over each superbin, which is what its traces see.
func truth() []byte {
	const points = 10
	t := newTable("x", "y", "density", "strike")
	for y := 0.0; y < side; y += superbin {
		for x := 0.0; x < side; x += superbin {
			var density, strike float64
			for i := range points * points {
				d, s := cracks(x+(float64(i/points)+0.5)*superbin/points, y+(float64(i%points)+0.5)*superbin/points)
				density, strike = density+d, strike+d*s
			}
			t.add(west+x+superbin/2, south+y+superbin/2, density/(points*points), strike/density)
		}
	}
	return t.CSV()
}

// traces shoots an orthogonal land survey, and keeps the traces whose midpoints fall in the square.
func traces() []byte {
	file := segy.NewBuilder([]string{
		"C 1 SYNTHETIC WIDE-AZIMUTH SURVEY OVER A FAULTED RESERVOIR, MADE BY FISSURE",
		"C 2 MOVEOUT-CORRECTED SHOT GATHERS. AMPLITUDES ARE REFLECTION COEFFICIENTS.",
		"C 3 SOURCE X, Y IN BYTES 73, 77. RECEIVER X, Y IN 81, 85. SCALAR IN 71. METRES.",
	}, samples, start, interval)
	receivers, sources := stations(), stations()
	for i, s := range sources {
		sources[i] = [2]float64{s[1] + 31, s[0] + 17}
	}
	rng := random.New(1, "synthetic survey")
	trace := make([]float64, samples)
	for _, s := range sources {
		for _, r := range receivers {
			x, y, east, north := (s[0]+r[0])/2, (s[1]+r[1])/2, r[0]-s[0], r[1]-s[1]
			if x < 0 || x >= side || y < 0 || y >= side || east*east+north*north > longestOffset*longestOffset {
				continue
			}
			t0 := twoWayTime(x, y)
			amplitude := reflectivity(x, y).At(math.Atan2(math.Hypot(east, north), shale.Vp*t0), math.Atan2(east, north))
			rng.Normals(trace, 0, noise)
			for i := range trace {
				phase := math.Pi * frequency * (start + float64(i)*interval - t0)
				trace[i] += amplitude * (1 - 2*phase*phase) * math.Exp(-phase*phase)
			}
			file.Add([2]float64{west + s[0], south + s[1]}, [2]float64{west + r[0], south + r[1]}, trace)
		}
	}
	return file.Bytes()
}

// stations returns points on lines that run east, out to where they can still reach the square.
func stations() (points [][2]float64) {
	const margin = longestOffset / 2
	for y := -margin; y <= side+margin; y += lineStep {
		for x := -margin; x <= side+margin; x += stationStep {
			points = append(points, [2]float64{float64(x), float64(y)})
		}
	}
	return points
}

type table struct{ result.Table }

func newTable(names ...string) *table {
	var t table
	for _, name := range names {
		t.Columns = append(t.Columns, result.Column{Name: name})
	}
	return &t
}

// add appends a row, rounded to five decimals.
func (t *table) add(row ...float64) {
	for i, v := range row {
		t.Columns[i].Numbers = append(t.Columns[i].Numbers, math.Round(v*1e5)/1e5)
	}
}
