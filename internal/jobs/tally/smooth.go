package tally

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/stats"
)

// A histogram has counts in rows of cells; one row makes it 1-D.
type histogram struct {
	counts       []float64
	width        int  // cells in a row
	closedAcross bool // whether the last row is next to the first
	closedAlong  bool // and the last cell of a row to its first
	grain        int  // as in Quantity
}

// smooth returns the counts blurred by as many passes of the kernel (1, 2, 1)/4 as least-squares
// cross-validation (Rudemo, 1982) finds best. A hundred draws get a wide kernel, a million
// next to none, and narrow peaks or ridges no more than they can bear.
func (h histogram) smooth() []float64 {
	const mostPasses = 150
	if h.grain > 0 && !h.closedAcross && !h.closedAlong {
		return h.melt()
	}
	n := 0.0
	for _, c := range h.counts {
		n += c
	}
	now, next, scratch := slices.Clone(h.counts), make([]float64, len(h.counts)), make([]float64, len(h.counts))
	// risk is the integrated squared error, less a constant. A draw's own part of its cell is left out.
	risk := func(blurred []float64, own float64) (r float64) {
		if h.width < len(h.counts) {
			own *= own
		}
		for i, v := range blurred {
			r += v*v/n - 2*h.counts[i]*(v-own)/(n-1)
		}
		return r
	}
	// Among few draws the risk is too noisy to go by, and chance would show as peaks. Those get at
	// least the passes that make a kernel of two thirds of Silverman's width.
	leastPasses := 0.0
	if h.width == len(h.counts) && n < 1000 && !h.closedAlong {
		places := make([]float64, h.width)
		for i := range places {
			places[i] = float64(i)
		}
		_, std := stats.Moments(places, h.counts, stats.Linear)
		leastPasses = 2 * math.Pow(0.7*std*math.Pow(n, -0.2), 2)
	}
	own := 1.0
	least := risk(now, own)
	for pass := 1; pass <= mostPasses && n > 1; pass++ {
		h.blur(next, now, scratch)
		own *= 1 - 0.5/float64(pass)
		// The risk is flat about its least value and noisy there, so lean to the smoother side.
		r := risk(next, own)
		if float64(pass) > leastPasses && r > least+math.Abs(least)*min(0.01, 5/n) {
			break
		}
		least, now, next = min(least, r), next, now
	}
	return now
}

// Blur smooths counts in place, in rows of so many cells, by passes of the kernel (1, 2, 1)/4 each way.
func Blur(counts []float64, width, passes int) {
	next, scratch := make([]float64, len(counts)), make([]float64, len(counts))
	for range passes {
		histogram{width: width}.blur(next, counts, scratch)
		copy(counts, next)
	}
}

func (h histogram) blur(dst, src, scratch []float64) {
	// beside reflects at an end, so that no probability is lost.
	beside := func(i, n int, closed bool) (before, after int) {
		if closed {
			return (i + n - 1) % n, (i + 1) % n
		}
		return max(i-1, 0), min(i+1, n-1)
	}
	w, rows := h.width, len(src)/h.width
	for r := range rows {
		before, after := beside(r, rows, h.closedAcross)
		for i := range w {
			scratch[r*w+i] = (src[before*w+i] + 2*src[r*w+i] + src[after*w+i]) / 4
		}
		row := scratch[r*w:][:w]
		for i := range w {
			before, after := i-1, i+1
			if i == 0 || i == w-1 {
				before, after = beside(i, w, h.closedAlong)
			}
			dst[r*w+i] = (row[before] + 2*row[i] + row[after]) / 4
		}
	}
}

// melt smooths a grainy histogram with a Gaussian of the histogram's own covariance, so that a ridge
// stays thin. The counts are first drawn toward their mean, which keeps that covariance (West, 1993).
func (h histogram) melt() []float64 {
	rows, width := len(h.counts)/h.width, h.width
	if rows == 1 {
		rows, width = width, 1
	}
	x, y := make([]float64, len(h.counts)), make([]float64, len(h.counts))
	for k := range x {
		x[k], y[k] = float64(k/width), float64(k%width)
	}
	meanX, stdX := stats.Moments(x, h.counts, stats.Linear)
	meanY, stdY := stats.Moments(y, h.counts, stats.Linear)
	r := stats.Correlation(x, y, h.counts, stats.Linear, stats.Linear)
	share := min(1.2*math.Pow(float64(h.grain), -0.2), 0.6) // Silverman's rule, rounded up for two dimensions
	shrink, slope := math.Sqrt(1-share*share), r*stdY/max(stdX, 1e-9)

	// spread deals a mass to the cells of a line, and loses none at its ends.
	spread := func(mass, centre, sd float64, cells int, put func(cell int, mass float64)) {
		sd = max(sd, 0.5)
		first, last := max(int(centre-3*sd), 0), min(int(centre+3*sd)+1, cells-1)
		// Each weight follows from the last by two products, in place of an exponential.
		var weights [shownBins]float64
		z, sum := (float64(first)-centre)/sd, 0.0
		w, ratio, change := 1.0, math.Exp(-(z+0.5/sd)/sd), math.Exp(-1/(sd*sd))
		for i := first; i <= last; i++ {
			weights[i], sum, w, ratio = w, sum+w, w*ratio, ratio*change
		}
		for i := first; i <= last; i++ {
			put(i, mass*weights[i]/sum)
		}
	}
	along, melted := make([]float64, len(h.counts)), make([]float64, len(h.counts))
	for k, count := range h.counts {
		if count > 0 {
			cx, cy := meanX+shrink*(x[k]-meanX), meanY+shrink*(y[k]-meanY)
			spread(count, cx, share*stdX, rows, func(i int, mass float64) {
				at := min(max(cy+slope*(float64(i)-cx), 0), float64(width-1))
				j, over := int(at), at-float64(int(at))
				along[i*width+j] += mass * (1 - over)
				along[i*width+min(j+1, width-1)] += mass * over
			})
		}
	}
	if width == 1 {
		return along
	}
	for j := range width {
		spread(1, float64(j), share*stdY*math.Sqrt(1-r*r), width, func(to int, part float64) {
			for i := range rows {
				melted[i*width+to] += part * along[i*width+j]
			}
		})
	}
	return melted
}
