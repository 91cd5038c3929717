// Package figure describes figures as plain data, so that they can be stored with a result and
// drawn again. It says what to show; package render decides on layout, ticks and legends.
//
// Zero values are sensible throughout. A point with a NaN or infinite coordinate is left out,
// and breaks a line. Text is plain Unicode, never markup.
package figure

// A Figure is a grid of panels with one legend, made from the labels of their layers.
type Figure struct {
	Name    string `json:"name"` // of its files, without the ending; made safe and unique when written
	Title   string `json:"title"`
	Caption string `json:"caption,omitempty"`
	// Columns is the number of panels in a row. Zero chooses one.
	Columns int `json:"columns,omitempty"`
	// Shared packs the panels closely and labels only the outer axes, as in a corner plot.
	Shared bool    `json:"shared,omitempty"`
	Panels []Panel `json:"panels"` // row by row
}

// A Frame is the geometry of a panel.
type Frame string

const (
	// Plot has two independent axes.
	Plot Frame = ""
	// Map has east along X and north along Y, at one scale.
	Map Frame = "map"
	// Stereo is an equal-area projection of a hemisphere, north up. X is azimuth and Y the angle
	// from the vertical, in degrees. X.Label is written below it and should name the hemisphere.
	Stereo Frame = "stereo"
	// Polar has azimuth in degrees as X, north up, and a radius from zero as Y. Bars make a rose diagram.
	Polar Frame = "polar"
	// Blank leaves a place in the grid empty.
	Blank Frame = "blank"
)

// A Panel is one set of axes. Its layers are drawn in the order of these fields.
type Panel struct {
	Frame Frame  `json:"frame,omitempty"`
	Title string `json:"title,omitempty"`
	X     Axis   `json:"x,omitzero"`
	Y     Axis   `json:"y,omitzero"`
	// Scale turns the values of Heat and Points into colours. It gets a colour bar if it has a label.
	Scale  Scale    `json:"scale,omitzero"`
	Heat   *Heat    `json:"heat,omitempty"`
	Bands  []Band   `json:"bands,omitempty"`
	Bars   []Bars   `json:"bars,omitempty"`
	Rules  []Rule   `json:"rules,omitempty"`
	Lines  []Line   `json:"lines,omitempty"`
	Points []Points `json:"points,omitempty"`
	Ticks  []Ticks  `json:"ticks,omitempty"`
	Texts  []Text   `json:"texts,omitempty"`
}

// An Axis has a label and a range. If Min equals Max, the range is fitted to the layers.
type Axis struct {
	Label string  `json:"label,omitempty"` // with its unit: see Label
	Min   float64 `json:"min,omitempty"`
	Max   float64 `json:"max,omitempty"`
	Log   bool    `json:"log,omitempty"`
	// Reverse makes values grow leftward or downward, as depth does.
	Reverse bool `json:"reverse,omitempty"`
	// Period, if not zero, labels the ticks modulo it, so that an axis may run across north.
	Period float64 `json:"period,omitempty"`
	// Names label the positions 0, 1, 2 ... in place of numbers.
	Names []string `json:"names,omitempty"`
	// Bare leaves out the ticks, for a quantity with an arbitrary scale.
	Bare bool `json:"bare,omitempty"`
}

// A Palette is a perceptually uniform colour map.
type Palette string

const (
	// Sequential runs from dark to light.
	Sequential Palette = ""
	// Density runs from white to dark, so that lines over it stay visible where there is nothing.
	Density Palette = "density"
	// Diverging is pale at the middle. A fitted range is symmetric about zero.
	Diverging Palette = "diverging"
	// Cyclic has the same colour at both ends, for angles.
	Cyclic Palette = "cyclic"
)

// A Scale maps values to colours. If Min equals Max, the range is fitted to the values.
type Scale struct {
	Label   string  `json:"label,omitempty"`
	Min     float64 `json:"min,omitempty"`
	Max     float64 `json:"max,omitempty"`
	Palette Palette `json:"palette,omitempty"`
}

// A Colour is one of a set that readers with colour blindness can tell apart.
type Colour int

// The colours. Those from Blue to Yellow are for series.
const (
	Blue Colour = iota
	Orange
	Green
	Red
	Purple
	Sky
	Yellow
	Black
	Grey
	White
)

// Series returns the colour of the i-th of several series.
func Series(i int) Colour { return Colour(i % int(Grey)) }

// Heat is a grid of coloured cells. Cells that are NaN stay empty.
type Heat struct {
	// X and Y are the centres of the cells, rising, evenly spaced or not.
	X Values `json:"x"`
	Y Values `json:"y"`
	// Z holds the cell at X[i], Y[j] at index i*len(Y)+j.
	Z Values `json:"z"`
	// Numbers writes each value in its cell.
	Numbers bool `json:"numbers,omitempty"`
}

// A Band shades the area between two curves.
type Band struct {
	Label  string `json:"label,omitempty"`
	X      Values `json:"x"`
	Low    Values `json:"low,omitempty"` // nil means zero
	High   Values `json:"high"`
	Colour Colour `json:"colour,omitempty"`
}

// Bars rise from zero to Y, centred on X. Several Bars in a panel are translucent and overlap.
type Bars struct {
	Label  string  `json:"label,omitempty"`
	X      Values  `json:"x"`
	Y      Values  `json:"y"`
	Width  float64 `json:"width,omitempty"` // in the units of X; zero fills the space between neighbours
	Colour Colour  `json:"colour,omitempty"`
}

// A Rule is a straight line across the panel, at a value of X or, if Horizontal, of Y.
type Rule struct {
	Label      string  `json:"label,omitempty"`
	At         float64 `json:"at"`
	Horizontal bool    `json:"horizontal,omitempty"`
	Colour     Colour  `json:"colour,omitempty"`
	Dashed     bool    `json:"dashed,omitempty"`
}

// A Line joins points. One Line with NaN between its pieces holds a set of contours.
type Line struct {
	Label  string `json:"label,omitempty"`
	X      Values `json:"x"`
	Y      Values `json:"y"`
	Colour Colour `json:"colour,omitempty"`
	Dashed bool   `json:"dashed,omitempty"`
	Thin   bool   `json:"thin,omitempty"`
}

// A Marker is the shape of a point.
type Marker string

// The markers.
const (
	Dot     Marker = ""
	Ring    Marker = "ring"
	Cross   Marker = "cross"
	Diamond Marker = "diamond"
	Square  Marker = "square"
)

// Points are markers, which shrink as they grow many. Of tens of thousands, an even sample is drawn.
type Points struct {
	Label string `json:"label,omitempty"`
	X     Values `json:"x"`
	Y     Values `json:"y"`
	// Error, if given, is the half length of a vertical bar through each point.
	Error Values `json:"error,omitempty"`
	// Value, if given, colours each point by the panel's Scale.
	Value  Values `json:"value,omitempty"`
	Colour Colour `json:"colour,omitempty"`
	Marker Marker `json:"marker,omitempty"`
}

// Ticks are short strokes centred on points: strikes on a map, fast directions on a stereoplot.
type Ticks struct {
	Label string `json:"label,omitempty"`
	X     Values `json:"x"`
	Y     Values `json:"y"`
	// Angle is in degrees, clockwise from the top of the page.
	Angle Values `json:"angle"`
	// Length, if given, scales the strokes. All the Ticks of a figure share one scale,
	// which the legend shows if Unit names it, such as "% dVs".
	Length Values `json:"length,omitempty"`
	Unit   string `json:"unit,omitempty"`
	// Fan, if given, is the half angle in degrees of a shaded fan about each stroke.
	Fan    Values `json:"fan,omitempty"`
	Colour Colour `json:"colour,omitempty"`
}

// A Text names a point. It is placed beside it, and left out if it would cover another.
type Text struct {
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Text string  `json:"text"`
}

// Label joins a quantity and its unit, which may be empty.
func Label(name, unit string) string {
	switch unit {
	case "":
		return name
	case "deg":
		unit = "degrees"
	}
	return name + " (" + unit + ")"
}
