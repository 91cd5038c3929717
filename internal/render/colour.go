package render

import (
	"image/color"
	"math"
	"sync"

	"github.com/fissure/fissure/internal/figure"
)

func hex(rgb uint32) color.NRGBA {
	return color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
}

var (
	ink   = hex(0x1a1a1a)
	faint = hex(0xd4d4d4)
	paper = hex(0xffffff)
)

// named holds the colours of Okabe and Ito (2008), in the order of figure's constants.
var named = [...]uint32{0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0xc9b818, 0x1a1a1a, 0x8a8a8a, 0xffffff}

func colour(c figure.Colour) color.NRGBA { return hex(named[uint(c)%uint(len(named))]) }

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// A palette holds a colour map from index 0 to lastShade, and then the empty cell.
type palette [256]color.NRGBA

const lastShade, noShade = 254, 255

// shade returns the index for a position from 0 to 1 along a colour map.
func shade(t float64) uint8 {
	if math.IsNaN(t) {
		return noShade
	}
	return uint8(min(max(t, 0), 1)*lastShade + 0.5)
}

var palettes = sync.OnceValue(func() map[figure.Palette]*palette {
	maps := map[figure.Palette]func(t float64) color.NRGBA{
		figure.Sequential: viridis,
		figure.Density: func(t float64) color.NRGBA {
			return oklch(1-0.6*t, 0.125*math.Sin(0.6*math.Pi*t), 205+55*t)
		},
		figure.Diverging: func(t float64) color.NRGBA {
			d, hue := math.Abs(2*t-1), 250.0
			if t > 0.5 {
				hue = 35
			}
			return oklch(0.97-0.52*d, 0.135*math.Sin(0.55*math.Pi*d), hue)
		},
		figure.Cyclic: func(t float64) color.NRGBA {
			return oklch(0.7+0.12*math.Cos(2*math.Pi*(t-0.2)), 0.115, 20+360*t)
		},
	}
	all := map[figure.Palette]*palette{}
	for name, at := range maps {
		all[name] = new(palette)
		for i := range lastShade + 1 {
			all[name][i] = at(float64(i) / lastShade)
		}
	}
	return all
})

func paletteOf(name figure.Palette) *palette {
	if p, ok := palettes()[name]; ok {
		return p
	}
	return palettes()[figure.Sequential]
}

// viridis interpolates nine colours of the map by van der Walt, Smith and Firing (CC0).
func viridis(t float64) color.NRGBA {
	stops := [...]uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	t *= float64(len(stops) - 1)
	i := min(int(t), len(stops)-2)
	a, b := hex(stops[i]), hex(stops[i+1])
	mix := func(u, v uint8) uint8 { return uint8(float64(u) + (float64(v)-float64(u))*(t-float64(i)) + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// oklch converts from the perceptually uniform space of Ottosson (2020), with the hue in degrees.
func oklch(lightness, chroma, hue float64) color.NRGBA {
	sin, cos := math.Sincos(hue * math.Pi / 180)
	a, b := chroma*cos, chroma*sin
	cube := func(v float64) float64 { return v * v * v }
	l := cube(lightness + 0.3963377774*a + 0.2158037573*b)
	m := cube(lightness - 0.1055613458*a - 0.0638541728*b)
	s := cube(lightness - 0.0894841775*a - 1.2914855480*b)
	encode := func(linear float64) uint8 {
		if linear <= 0.0031308 {
			return uint8(255*12.92*max(linear, 0) + 0.5)
		}
		return uint8(255*(1.055*math.Pow(min(linear, 1), 1/2.4)-0.055) + 0.5)
	}
	return color.NRGBA{
		encode(4.0767416621*l - 3.3077115913*m + 0.2309699292*s),
		encode(-1.2684380046*l + 2.6097574011*m - 0.3413193965*s),
		encode(-0.0041960863*l - 0.7034186147*m + 1.7076147010*s),
		255,
	}
}

// readableOn returns the colour for text over a background.
func readableOn(c color.NRGBA) color.NRGBA {
	if 299*int(c.R)+587*int(c.G)+114*int(c.B) < 130_000 {
		return paper
	}
	return ink
}
