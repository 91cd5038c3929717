package render

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"math"
	"sort"
	"strconv"
)

// An svgWriter writes elements. Neighbours of one style share a group that states it.
type svgWriter struct {
	bytes.Buffer
	style   string
	encoder png.Encoder
	buffer  *png.EncoderBuffer
}

// Get and Put make the writer its encoder's png.EncoderBufferPool.
func (w *svgWriter) Get() *png.EncoderBuffer  { return w.buffer }
func (w *svgWriter) Put(b *png.EncoderBuffer) { w.buffer = b }

// SVG returns the drawing as a document that can also stand inside HTML. It refers to nothing outside itself.
func (d *Drawing) SVG() []byte {
	w := &svgWriter{}
	w.encoder = png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: w}
	width, height := short(d.size.x), short(d.size.y)
	fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%spt" height="%spt" viewBox="0 0 %s %s" role="img" stroke-linejoin="round" stroke-linecap="round" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" text-rendering="geometricPrecision">`+
		"\n<title>%s</title>\n"+`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n",
		width, height, width, height, html.EscapeString(printable(d.title)))
	d.content.svg(w)
	w.WriteString("</svg>\n")
	return w.Bytes()
}

// short writes a length to a hundredth of a point.
func short(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100+0, 'f', -1, 64) }

func paintAttribute(name string, c color.NRGBA) string {
	s := fmt.Sprintf(`%s="#%02x%02x%02x"`, name, c.R, c.G, c.B)
	if c.A < 255 {
		s += fmt.Sprintf(` %s-opacity="%s"`, name, short(float64(c.A)/255))
	}
	return s
}

func (w *svgWriter) use(style string) {
	if style == w.style {
		return
	}
	if w.style != "" {
		w.WriteString("</g>\n")
	}
	if w.style = style; style != "" {
		w.WriteString("<g " + style + ">")
	}
}

func (w *svgWriter) path(points []point, ending string) {
	w.WriteString(`<path d="M`)
	for i, p := range points {
		if i > 0 {
			w.WriteByte(' ')
		}
		w.WriteString(short(p.x) + "," + short(p.y))
	}
	w.WriteString(ending + `"/>`)
}

func (g group) svg(w *svgWriter) {
	w.use("")
	fmt.Fprintf(w, "<g transform=\"translate(%s %s)\">\n", short(g.offset.x), short(g.offset.y))
	for _, it := range g.scene {
		it.svg(w)
	}
	w.use("")
	w.WriteString("</g>\n")
}

func (p polygon) svg(w *svgWriter) {
	w.use(paintAttribute("fill", p.colour))
	w.path(p.points, "Z")
}

func (s stroke) svg(w *svgWriter) {
	style := `fill="none" stroke-width="` + short(s.width) + `" ` + paintAttribute("stroke", s.colour)
	if s.dashed {
		style += fmt.Sprintf(` stroke-dasharray="%g %g"`, dash, dashGap)
	}
	w.use(style)
	w.path(s.points, "")
}

func (d disc) svg(w *svgWriter) {
	w.use(paintAttribute("fill", d.colour))
	fmt.Fprintf(w, `<circle cx="%s" cy="%s" r="%s"/>`, short(d.at.x), short(d.at.y), short(d.radius))
}

// svg states the width of the text, so that the layout holds in a viewer that has only a wider font.
func (l label) svg(w *svgWriter) {
	anchors := map[anchor]string{start: "start", middle: "middle", end: "end"}
	w.use(fmt.Sprintf(`font-size="%s" text-anchor="%s" %s`, short(l.size), anchors[l.anchor], paintAttribute("fill", l.colour)))
	fmt.Fprintf(w, `<text x="%s" y="%s" textLength="%s" lengthAdjust="spacingAndGlyphs"`,
		short(l.at.x), short(l.at.y+baseline*l.size), short(textWidth(l.text, l.size)))
	if l.turn != 0 {
		fmt.Fprintf(w, ` transform="rotate(%s %s %s)"`, short(-l.turn), short(l.at.x), short(l.at.y))
	}
	w.WriteString(">" + html.EscapeString(l.text) + "</text>")
}

// svg embeds the mosaic as an image, fine enough to stay sharp in viewers that smooth it.
func (m mosaic) svg(w *svgWriter) {
	b := m.bounds()
	columns, rows := samples(m.x), samples(m.y)
	colours := make(color.Palette, len(m.palette))
	for i, c := range m.palette {
		colours[i] = c
	}
	img := image.NewPaletted(image.Rect(0, 0, len(columns), len(rows)), colours)
	for y, j := range rows {
		for x, i := range columns {
			img.Pix[y*img.Stride+x] = m.shades[j*(len(m.x)-1)+i]
		}
	}
	w.use("")
	fmt.Fprintf(w, `<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" `+
		`style="image-rendering:pixelated" xlink:href="data:image/png;base64,`,
		short(b.left), short(b.top), short(b.width()), short(b.height()))
	text := base64.NewEncoder(base64.StdEncoding, w)
	w.encoder.Encode(text, img) // a buffer cannot fail, and the image is not empty
	text.Close()
	w.WriteString("\"/>\n")
}

// samples returns the cell under each of a row of pixels: about three to a point, and a whole number to a cell.
func samples(edges []float64) []int {
	cells, span := len(edges)-1, edges[len(edges)-1]-edges[0]
	under := make([]int, min(cells*(int(3*span)/cells+1), 2000))
	for i := range under {
		under[i] = cellAt(edges, edges[0]+span*(float64(i)+0.5)/float64(len(under)))
	}
	return under
}

func cellAt(edges []float64, v float64) int {
	return min(max(sort.SearchFloat64s(edges, v)-1, 0), len(edges)-2)
}
