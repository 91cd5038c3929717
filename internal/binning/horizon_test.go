package binning

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// faulted is two dipping planes, with a throw of 30 ms at x = 512.
func faulted(x, y float64) float64 {
	return 1 + 4e-5*x - 2e-5*y + 0.03*math.Floor(x/512)
}

func grid(stepX, stepY float64) (picks []pick) {
	for x := 0.0; x <= 1000; x += stepX {
		for y := 0.0; y <= 1000; y += stepY {
			picks = append(picks, pick{x: x, y: y, reflector: reflector{time: faulted(x, y)}})
		}
	}
	return picks
}

func TestHorizonFollowsDipAndKeepsAFaultSharp(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	scattered := grid(25, 25)
	for i := range scattered {
		p := &scattered[i]
		p.x, p.y = p.x+10*rng.Float64(), p.y+10*rng.Float64()
		p.time = faulted(p.x, p.y)
	}
	for name, picks := range map[string][]pick{"square": grid(25, 25), "oblong": grid(25, 50), "scattered": scattered} {
		h := newHorizon(picks)
		for range 2000 {
			x, y := 1000*rng.Float64(), 1000*rng.Float64()
			var r reflector
			// Between the last picks on its two sides, nobody knows where the fault is.
			if !h.at(x, y, &r) || math.Abs(r.time-faulted(x, y)) > 1e-9 && math.Abs(x-512) > 25 {
				t.Fatalf("%s: at %g, %g got %g, want %g", name, x, y, r.time, faulted(x, y))
			}
		}
		if h.at(1100, 500, new(reflector)) || h.at(-1e8, 1e8, new(reflector)) {
			t.Errorf("%s: the horizon holds far from its picks", name)
		}
	}
}

func TestNearestPickAgreesWithAFullSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	picks := make([]pick, 300)
	for i := range picks {
		picks[i].x, picks[i].y = 100*rng.NormFloat64(), 30*rng.ExpFloat64()
	}
	h := newHorizon(picks)
	h.Reach = 80
	for range 1000 {
		x, y := 200*rng.NormFloat64(), 100*rng.NormFloat64()
		least := math.Inf(1)
		for _, p := range picks {
			least = min(least, math.Hypot(p.x-x, p.y-y))
		}
		if p := h.nearest(x, y); (p == nil) != (least > 80) || p != nil && math.Hypot(p.x-x, p.y-y) != least {
			t.Fatalf("at %g, %g got %+v, but the nearest is %g away", x, y, p, least)
		}
	}
}

func TestHorizonsAsPeopleSaveThem(t *testing.T) {
	rows := func(format string, factor float64) string {
		var b strings.Builder
		for _, p := range grid(250, 250) {
			fmt.Fprintf(&b, format, p.x, p.y, factor*p.time)
		}
		return b.String()
	}
	numbered, ms := map[string]string{"x": "1", "y": "2", "time": "3"}, map[string]string{"time": "ms"}
	for name, c := range map[string]struct {
		text           string
		columns, units map[string]string
		refusal        string
	}{
		"plain":            {text: "x,y,time\n" + rows("%g,%g,%.6f\n", 1)},
		"units in headers": {text: "Easting;Northing;TWT (ms)\r\n" + rows("%g;%g;%.3f\r\n", 1000)},
		"bare and upward":  {text: rows("%g %g %.3f\n", -1000), columns: numbered, units: ms},
		"unstated ms":      {text: "x,y,time\n" + rows("%g,%g,%.3f\n", 1000), refusal: "--units time=ms"},
		"no header":        {text: rows("%g %g %.6f\n", 1), refusal: "--columns x=1"},
		"two horizons":     {text: "x,y,time\n0,0,1\n9,9,1\n0,0,1.2\n", refusal: "h.txt:4: the time is 1.2 s, but line 2"},
		"one pick":         {text: "x,y,time\n0,0,1\n0,0,1\n", refusal: "give --time"},
	} {
		h, err := ReadHorizon("h.txt", []byte(c.text), c.columns, c.units)
		var r reflector
		if c.refusal != "" {
			if err == nil || !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("%s: got %v, want %q", name, err, c.refusal)
			}
		} else if err != nil || !h.at(30, 700, &r) || math.Abs(r.time-faulted(30, 700)) > 1e-9 {
			t.Errorf("%s: got %g s, %v", name, r.time, err)
		}
	}
}
