package random

import "math"

// The ziggurat of Marsaglia and Tsang (2000) covers half the bell curve with layers of equal area.
const (
	layers    = 256
	tailStart = 3.6541528853610088
	layerArea = 0.004928673233974658
)

// edge[i] is the half width of layer i, counted from the base, and height[i] the curve there.
var edge, height = ziggurat()

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

func ziggurat() (x, y [layers + 1]float64) {
	x[0], x[1] = layerArea/bell(tailStart), tailStart
	for i := 2; i < layers; i++ {
		x[i] = math.Sqrt(-2 * math.Log(layerArea/x[i-1]+bell(x[i-1])))
	}
	for i := range x {
		y[i] = bell(x[i])
	}
	return x, y
}

// Normal returns a Gaussian number of mean 0 and standard deviation 1.
func (s *Source) Normal() float64 {
	var z [1]float64
	s.Normals(z[:], 0, 1)
	return z[0]
}

// Normals fills dst with Gaussian numbers.
func (s *Source) Normals(dst []float64, mean, sd float64) {
	state := *s
	for i := range dst {
		var r uint64
		state, r = state.next()
		layer := r % layers
		z := float64(int64(r)>>11) * 0x1p-52 * edge[layer]
		if math.Abs(z) >= edge[layer+1] { // about one draw in 70
			*s = state
			z = s.overhang(layer, z)
			state = *s
		}
		dst[i] = mean + float64(sd*z)
	}
	*s = state
}

// overhang settles a point z of a layer that may lie outside the curve.
func (s *Source) overhang(layer uint64, z float64) float64 {
	if layer == 0 {
		for {
			x := -math.Log(s.Float64()) / tailStart
			if -2*math.Log(s.Float64()) > x*x {
				return math.Copysign(tailStart+x, z)
			}
		}
	}
	if height[layer]+s.Float64()*(height[layer+1]-height[layer]) < bell(z) {
		return z
	}
	return s.Normal()
}
