package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

const (
	// pressing is the share of the peak density that an end of the range must have for a warning.
	// A Gaussian has it where its 90% interval ends.
	pressing = 0.25
	// leastGain is the information, in nats, below which the data have not constrained a parameter.
	leastGain = 0.08
	// A rival peak holds at least rivalShare of the probability, beyond a valley that is at most
	// rivalValley of its height.
	rivalShare, rivalValley = 0.05, 0.4
	// pooledBins is the number of bins into which a histogram of draws is pooled, to quieten its noise.
	pooledBins = 24
)

// A peak is a mode of a marginal with the probability around it.
type peak struct{ value, share float64 }

// A profile is a marginal in the form that is judged.
type profile struct{ values, mass, prior, density []float64 }

func (m *marginal) profile() profile {
	n, widths := len(m.Values), m.widths()
	prior := m.Prior
	if prior == nil {
		prior = widths
	}
	if !m.Binned {
		return profile{m.Values, m.Probability, slices.Clone(prior), m.density}
	}
	var p profile
	for k, bins := 0, min(n, pooledBins); k < bins; k++ {
		var mass, before, width float64
		from, to := k*n/bins, (k+1)*n/bins
		for i := from; i < to; i++ {
			mass, before, width = mass+m.Probability[i], before+prior[i], width+widths[i]
		}
		p.values = append(p.values, m.Values[from+argmax(m.Probability[from:to])])
		p.mass, p.prior, p.density = append(p.mass, mass), append(p.prior, before), append(p.density, mass/width)
	}
	return p
}

// gain is the Kullback-Leibler divergence of the posterior from the prior.
func (p profile) gain() float64 {
	stats.Normalize(p.prior)
	sum := 0.0
	for i, mass := range p.mass {
		if mass > 0 {
			sum += mass * math.Log(mass/p.prior[i])
		}
	}
	return sum
}

// judge returns the flags that a parameter's posterior earns.
func (m *marginal) judge() []result.Flag {
	n := len(m.Values)
	if m.Derived || n < 2 || m.stats.Has(result.Unconstrained) {
		return nil
	}
	p := m.profile()
	// A histogram may have zoomed in on the draws, and then its ends are not those of the prior.
	reaches := func(end, next int, bound float64) bool {
		return !m.Binned || m.Low == m.High || math.Abs(m.Values[end]-bound) <= 1.01*math.Abs(m.Values[end]-m.Values[next])
	}
	top, open := slices.Max(p.density), m.period == 0
	low := open && reaches(0, 1, m.Low) && p.density[0] >= pressing*top
	high := open && reaches(n-1, n-2, m.High) && p.density[len(p.density)-1] >= pressing*top
	if p.gain() < leastGain {
		return []result.Flag{result.Unconstrained}
	}
	var flags []result.Flag
	if peaks := p.peaks(!open); len(peaks) > 1 {
		m.peaks, flags = peaks, append(flags, result.RivalPeaks)
	} else if turn := stats.Period(m.Period).Width(m.stats.Interval); low && high || !open && turn > 0.75*m.confidence*m.Period {
		return []result.Flag{result.Unconstrained}
	}
	if low {
		flags = append(flags, result.LowerBound)
	}
	if high {
		flags = append(flags, result.UpperBound)
	}
	if m.width < coarseWidth {
		flags = append(flags, result.Coarse)
	}
	return flags
}

// peaks divides the profile at its valleys, and joins the parts again until each is a rival of the others.
func (p profile) peaks(closed bool) []peak {
	type hill struct {
		peak
		height, valley float64 // the valley is the one before it
	}
	n, first := len(p.mass), 0
	if closed {
		first = slices.Index(p.density, slices.Min(p.density))
	}
	var hills []hill
	falling, last := true, math.Inf(-1)
	for k := range n {
		i := (first + k) % n
		if d := p.density[i]; falling && d > last {
			hills, falling = append(hills, hill{valley: last}), false
		} else if d < last {
			falling = true
		}
		h := &hills[len(hills)-1]
		if last = p.density[i]; last > h.height {
			h.height, h.value = last, p.values[i]
		}
		h.share += p.mass[i]
	}
	for len(hills) > 1 {
		// The shallowest valley goes first. Once none is shallow, a small hill joins a neighbour.
		join, shallowest := 0, rivalValley
		for i := 1; i < len(hills); i++ {
			if ratio := hills[i].valley / min(hills[i-1].height, hills[i].height); ratio > shallowest {
				join, shallowest = i, ratio
			}
		}
		if join == 0 {
			small := slices.IndexFunc(hills, func(h hill) bool { return h.share < rivalShare })
			if small < 0 {
				break
			}
			if join = small; small+1 < len(hills) && (small == 0 || hills[small+1].valley > hills[small].valley) {
				join++
			}
		}
		a, b := &hills[join-1], hills[join]
		if a.share += b.share; b.height > a.height {
			a.height, a.value = b.height, b.value
		}
		hills = slices.Delete(hills, join, join+1)
	}
	peaks := make([]peak, len(hills))
	for i, h := range hills {
		peaks[i] = h.peak
	}
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.share, a.share) })
	return peaks
}

// warn judges the marginals and puts what it finds in words. A flag that the method set is its own to explain.
func warn(s *result.Summary, marginals []*marginal) {
	found := map[result.Flag][]*marginal{}
	for _, m := range marginals {
		for _, f := range m.judge() {
			if !m.stats.Has(f) {
				m.stats.Flags, found[f] = append(m.stats.Flags, f), append(found[f], m)
			}
		}
	}
	for _, m := range found[result.RivalPeaks] {
		cause := "Its mean and interval mix them, so read its marginal."
		if slices.ContainsFunc(found[result.Coarse], func(o *marginal) bool { return o != m }) {
			cause += " The coarse grid may be the cause."
		}
		s.Warn("%s has rival peaks, near %s. %s", m.Name, m.listPeaks("and"), cause)
	}
	for _, m := range found[result.LowerBound] {
		m.warnOfBound(s, "lower", m.bound(result.LowerBound))
	}
	for _, m := range found[result.UpperBound] {
		m.warnOfBound(s, "upper", m.bound(result.UpperBound))
	}
	if coarse := found[result.Coarse]; coarse != nil {
		s.Warn("The grid is too coarse for %s: the posterior is narrower than a step. Intervals then reflect the step, and those "+
			"of other parameters may be too narrow. Use smaller steps, or refine.", names(coarse, "and"))
	}
	if loose := found[result.Unconstrained]; loose != nil {
		s.Warn("The data leave %s unconstrained: the result says little more than the range or prior in the study.", names(loose, "and"))
	}
}

// bound returns the end of the range that a flag speaks of.
func (m *marginal) bound(f result.Flag) float64 {
	end, stated := m.Values[0], m.Low
	if f == result.UpperBound {
		end, stated = m.Values[len(m.Values)-1], m.High
	}
	if m.Binned && m.Low != m.High && figure.Finite(stated) {
		return stated
	}
	return end
}

// limit reports whether no rock lies beyond a value of a set's parameter.
func (m *marginal) limit(v float64) bool {
	switch strings.TrimPrefix(m.Name, m.set()+".") {
	case "fluid":
		return v == 0 || v == 1
	case "dip":
		return v == 90
	case "density", "normal", "tangential", "zn_zt":
		return v == 0
	}
	return false
}

func (m *marginal) warnOfBound(s *result.Summary, side string, end float64) {
	advice := "Unless that is a physical limit, widen the range."
	if m.limit(end) {
		if !strings.HasSuffix(m.Name, ".density") {
			return // dry, liquid-filled and vertical cracks are ordinary answers
		}
		advice = "The data allow the set to be absent."
	}
	s.Warn("The posterior of %s presses on the %s bound of its range, %s. %s", m.Name, side, result.WithUnit(result.Number(end), m.Unit), advice)
}

func (m *marginal) listPeaks(conjunction string) string {
	var items []string
	for i, p := range m.peaks[:min(len(m.peaks), 4)] {
		value := result.WithUnit(m.stats.Format(stats.Period(m.Period).Wrap(p.value)), m.Unit)
		of := ""
		if i == 0 {
			of = " of the probability"
		}
		items = append(items, fmt.Sprintf("%s (%.0f%%%s)", value, 100*p.share, of))
	}
	return List(items, conjunction)
}

func names(marginals []*marginal, conjunction string) string {
	var items []string
	for _, m := range marginals {
		items = append(items, m.Name)
	}
	return List(items, conjunction)
}

// List joins items as "a, b and c".
func List(items []string, conjunction string) string {
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " " + conjunction + " " + items[n-1]
	}
	return strings.Join(items, "")
}
