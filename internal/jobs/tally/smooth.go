package tally

import (
	"math"
	"slices"
)

// A histogram has counts in rows of cells; one row makes it 1-D.
type histogram struct {
	counts       []float64
	width        int  // cells in a row
	closedAcross bool // whether the last row is next to the first
	closedAlong  bool // and the last cell of a row to its first
}

// smooth returns the counts blurred by as many passes of the kernel (1, 2, 1)/4 as least-squares
// cross-validation (Rudemo, 1982) finds best. A hundred draws get a wide kernel, a million
// next to none, and narrow peaks or ridges no more than they can bear.
func (h histogram) smooth() []float64 {
	const mostPasses = 150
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
	own := 1.0
	least := risk(now, own)
	for pass := 1; pass <= mostPasses && n > 1; pass++ {
		h.blur(next, now, scratch)
		own *= 1 - 0.5/float64(pass)
		// The risk is flat about its least value and noisy there, so lean to the smoother side.
		r := risk(next, own)
		if r > least+math.Abs(least)*min(0.002, 5/n) {
			break
		}
		least, now, next = min(least, r), next, now
	}
	return now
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
