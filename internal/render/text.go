package render

import (
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// Sizes of type.
const (
	smallType = 8.0 // tick labels
	labelType = 9.0
	titleType = 9.5
	leading   = 1.2 // the distance between lines, in ems
)

// An anchor is the part of a label's width that lies before its point.
type anchor float64

const (
	start  anchor = 0
	middle anchor = 0.5
	end    anchor = 1
)

// A label is a line of text, centred in height on its point.
type label struct {
	at     point
	text   string
	size   float64
	anchor anchor
	turn   float64 // degrees, anticlockwise
	colour color.NRGBA
}

// baseline is the distance from the middle of a line down to where its letters stand, in ems.
const baseline = 0.35

func (s *scene) text(at point, text string, size float64, a anchor) {
	s.add(label{at: at, text: text, size: size, anchor: a, colour: ink})
}

// placer returns the map from ems, measured from the start of the baseline, to the scene.
func (l label) placer() func(point) point {
	sin, cos := math.Sincos(l.turn * math.Pi / 180)
	before := float64(l.anchor) * textWidth(l.text, l.size)
	return func(p point) point {
		x, y := p.x*l.size-before, (p.y+baseline)*l.size
		return point{l.at.x + x*cos + y*sin, l.at.y - x*sin + y*cos}
	}
}

func (l label) bounds() box {
	corners, place := box{0, -0.85, textWidth(l.text, 1), 0.22}.corners(), l.placer()
	for i, p := range corners {
		corners[i] = place(p)
	}
	return around(corners)
}

// A glyph is a letter's outline, in ems.
type glyph struct {
	advance  float64
	contours [][]point
}

// typeface is Liberation Sans. Its widths are those of Arial and Helvetica, which viewers of the SVG may use instead.
var typeface = sync.OnceValue(func() *sfnt.Font {
	f, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err)
	}
	return f
})

var glyphs sync.Map // rune to *glyph

func glyphOf(r rune) *glyph {
	if g, ok := glyphs.Load(r); ok {
		return g.(*glyph)
	}
	const em = fixed.Int26_6(2048)
	g := &glyph{advance: 1} // a letter that the font lacks is most likely a wide one
	index, _ := typeface().GlyphIndex(nil, r)
	if advance, err := typeface().GlyphAdvance(nil, index, em, font.HintingNone); err == nil && index != 0 {
		g.advance = float64(advance) / float64(em)
	}
	segments, _ := typeface().LoadGlyph(nil, index, em, nil) // on failure the letter stays blank
	ems := func(p fixed.Point26_6) point { return point{float64(p.X) / float64(em), float64(p.Y) / float64(em)} }
	for _, s := range segments {
		if s.Op == sfnt.SegmentOpMoveTo {
			g.contours = append(g.contours, nil)
		}
		c := &g.contours[len(g.contours)-1]
		if s.Op != sfnt.SegmentOpQuadTo { // TrueType has no cubic curves
			*c = append(*c, ems(s.Args[0]))
			continue
		}
		from, control, to := (*c)[len(*c)-1], ems(s.Args[0]), ems(s.Args[1])
		for _, t := range []float64{1. / 3, 2. / 3, 1} {
			*c = append(*c, between(between(from, control, t), between(control, to, t), t))
		}
	}
	glyphs.Store(r, g)
	return g
}

func between(a, b point, t float64) point { return point{a.x + t*(b.x-a.x), a.y + t*(b.y-a.y)} }

func textWidth(text string, size float64) float64 {
	width := 0.0
	for _, r := range text {
		width += glyphOf(r).advance
	}
	return width * size
}

// printable replaces control characters, which XML forbids, and runs of white space by one space.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool {
		return unicode.IsSpace(r) || !unicode.IsGraphic(r)
	}), " ")
}

// wrap breaks text into at most so many lines of a width, ending in an ellipsis if it does not fit.
func wrap(text string, size, width float64, most int) []string {
	var lines []string
	for rest := []rune(printable(text)); len(rest) > 0; {
		n, gap, used := 0, 0, 0.0
		for ; n < len(rest); n++ {
			if used += glyphOf(rest[n]).advance * size; used > width && n > 0 {
				break
			}
			if rest[n] == ' ' || strings.ContainsRune("._", rest[n]) && gap == 0 {
				gap = n + 1
			}
		}
		if n < len(rest) && len(lines) == most-1 {
			return append(lines, string(rest[:max(n-2, 1)])+"…")
		}
		if n < len(rest) && rest[n] != ' ' && gap > 0 {
			n = gap
		}
		lines = append(lines, strings.TrimSpace(string(rest[:n])))
		rest = []rune(strings.TrimSpace(string(rest[n:])))
	}
	return lines
}

// shorten returns text on one line of at most a width.
func shorten(text string, size, width float64) string {
	return strings.Join(wrap(text, size, width, 1), "")
}
