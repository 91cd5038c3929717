package figure

import "math"

// Matrix returns a panel that shows cells[row][column] with its number, the first row on top.
func Matrix(rows, columns []string, cells [][]float64, scale Scale) Panel {
	heat := &Heat{X: counting(len(columns)), Y: counting(len(rows)), Numbers: true}
	for i := range columns {
		for j := range rows {
			heat.Z = append(heat.Z, cells[j][i])
		}
	}
	return Panel{X: Axis{Names: columns}, Y: Axis{Names: rows, Reverse: true}, Scale: scale, Heat: heat}
}

func counting(n int) Values {
	v := make(Values, n)
	for i := range v {
		v[i] = float64(i)
	}
	return v
}

// Histogram counts the finite values in even bins, whose number grows with theirs.
func Histogram(values []float64) Bars {
	low, high := Values(values).Range()
	if low > high {
		return Bars{}
	}
	n := min(max(int(2*math.Cbrt(float64(len(values)))), 5), 60)
	if low == high {
		half := max(math.Abs(low)*0.05, 1e-9)
		low, high, n = low-half, high+half, 5
	}
	bars := Bars{Y: make(Values, n), Width: (high - low) / float64(n)}
	for i := range n {
		bars.X = append(bars.X, low+(float64(i)+0.5)*bars.Width)
	}
	for _, v := range values {
		if Finite(v) {
			bars.Y[min(int((v-low)/bars.Width), n-1)]++
		}
	}
	return bars
}

// Rose returns a rose diagram that counts azimuths, in degrees, in sectors of 10 degrees.
// With a period of 180 each is also counted in the opposite sector.
func Rose(azimuths []float64, period float64) Panel {
	const width, sectors = 10, 36
	bars := Bars{Y: make(Values, sectors), Width: width}
	for i := range sectors {
		bars.X = append(bars.X, (float64(i)+0.5)*width)
	}
	for _, a := range azimuths {
		if !Finite(a) {
			continue
		}
		i := int(math.Mod(math.Mod(a, 360)+360, 360) / width)
		bars.Y[i]++
		if period == 180 {
			bars.Y[(i+sectors/2)%sectors]++
		}
	}
	return Panel{Frame: Polar, Y: Axis{Label: "count"}, Bars: []Bars{bars}}
}

// Agreement returns a panel of observed against predicted values, with the line on which they are equal.
// The quantity is a Label, and errors may be nil.
func Agreement(quantity string, observed, predicted, errors []float64) Panel {
	low, high := Values(observed).Range()
	l, h := Values(predicted).Range()
	ends := Values{min(low, l), max(high, h)}
	return Panel{
		X:      Axis{Label: "predicted " + quantity},
		Y:      Axis{Label: "observed " + quantity},
		Lines:  []Line{{X: ends, Y: ends, Colour: Grey, Thin: true}},
		Points: []Points{{X: predicted, Y: observed, Error: errors}},
	}
}
