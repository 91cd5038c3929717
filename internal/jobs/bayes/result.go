package bayes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/atlas"
	"github.com/fissure/fissure/internal/jobs/groups"
	"github.com/fissure/fissure/internal/result"
)

// statuses and remarks are the words for each status, in groups.csv.
var (
	statuses = [...]string{
		mapped: atlas.OK, sparse: atlas.OK, conflicted: atlas.OK,
		outside:    "outside the theory: no sampled rock comes near these attributes",
		unmeasured: "no attribute has a value",
		noPrior:    "the prior mean is missing or outside the parameter's range",
	}
	remarks = [len(statuses)]string{sparse: "few samples of the theory lie near", conflicted: "the data contradict the prior"}
)

// A Theory is the section "theory" of the summary.
type Theory struct {
	Parameter    string   `json:"parameter"` // the one mapped
	Attributes   []string `json:"attributes"`
	Conditioning string   `json:"conditioning"`
	Nodes        int      `json:"nodes"`
	Cells        int      `json:"cells"`
	Outside      int      `json:"outside"` // locations whose data the theory does not reach
}

// Result implements plan.Reduction.
func (r *reduction) Result() (*result.Result, error) {
	p, all := r.p, r.p.Groups()
	lost, reasons := groups.Lost(p, all)
	a, size := groups.Locate(p, append(all, lost...)), r.recordSize()
	column := func(at int) []float64 {
		values := slices.Repeat([]float64{math.NaN()}, len(all)+len(lost))
		for i := range all {
			values[i] = r.Records[i*size+at]
		}
		return values
	}
	var counts [len(statuses)]int
	remark := result.Column{Name: "remark"}
	for _, code := range column(0)[:len(all)] {
		if !(code >= 0 && int(code) < len(statuses)) {
			return nil, fmt.Errorf("a location has the unknown status %g", code)
		}
		counts[int(code)]++
		a.Status, remark.Text = append(a.Status, statuses[int(code)]), append(remark.Text, remarks[int(code)])
	}
	a.Status, remark.Text = append(a.Status, reasons...), append(remark.Text, make([]string, len(lost))...)
	if counts[sparse]+counts[conflicted] > 0 {
		a.Remarks = append(a.Remarks, remark)
	}
	parameter := p.Parameters[r.target]
	for j := range 1 + r.derived {
		at := 1 + j*fields
		q := atlas.Quantity{Mean: column(at + meanField), Std: column(at + stdField), Low: column(at + lowField), High: column(at + highField)}
		if q.Derived = j > 0; q.Derived {
			q.Name, q.Unit = p.Derived[j-1].Name, p.Derived[j-1].Unit
		} else {
			q.Name, q.Unit, q.Best = parameter.Name, parameter.Unit, column(at+bestField)
		}
		if r.local != nil {
			q.Prior = column(at + priorField)
		}
		a.Quantities = append(a.Quantities, q)
	}
	for i, name := range p.Conditions {
		at := 1 + (1+r.derived)*fields + 2*i
		probability := atlas.Probability{Name: name, Value: column(at)}
		if r.local != nil {
			probability.Prior = column(at + 1)
		}
		a.Probabilities = append(a.Probabilities, probability)
	}
	if r.local != nil && r.local.column == nil {
		a.Lines = []figure.Line{r.local.fault}
	}
	out, err := a.Result()
	if err != nil {
		return nil, err
	}

	t, s := r.newTheory(r.Nodes), &out.Summary
	section := Theory{Parameter: parameter.Name, Conditioning: "joint", Nodes: len(r.nodes), Outside: counts[outside]}
	if len(r.factors) > 1 {
		section.Conditioning = "independent"
	}
	for _, o := range r.measured.Observables {
		section.Attributes = append(section.Attributes, o.Name)
	}
	for _, m := range t.mixtures {
		section.Cells += len(m.width)
	}
	s.Models, s.Data = r.Size().Models, groups.Usage(p)
	s.Rejected = s.Models
	for _, n := range r.Nodes {
		s.Rejected -= n.Valid + n.Mirrored
	}
	for _, w := range slices.Concat(p.Warnings, p.Rock.Beyond(nil)) {
		s.Warn("%s", w)
	}
	r.warn(s, counts, a.Quantities[0])
	out.Figures = append(out.Figures, t.figure(r.Records))
	out.Notes = append(out.Notes, r.note(section))
	for _, i := range slices.Sorted(maps.Keys(r.open)) {
		if a.Status[i] == atlas.OK {
			name := atlas.Label(a.Keys, int(i))
			out.Parts = append(out.Parts, result.Part{Folder: "groups", Name: name, Result: t.inFull(int(i), name, r.Records[int(i)*size:][:size])})
		}
	}
	return out, s.Add("theory", section)
}

func (r *reduction) warn(s *result.Summary, counts [len(statuses)]int, q atlas.Quantity) {
	if n := counts[outside]; n > 0 {
		s.Warn("At %s of the %s locations the attributes lie outside anything that the theory produced, so they are not mapped. If that is many, check the scale and polarity of the amplitudes and the angles under stacks, or widen the rock.",
			result.Count(n), result.Count(len(r.rows)))
	}
	if n := counts[sparse]; n > 0 {
		s.Warn("At %s locations few samples of the theory lie near the data, so their posteriors are rough (see the column remark); raise samples.", result.Count(n))
	}
	if n := counts[conflicted]; n > 0 {
		s.Warn("At %s locations the data contradict the prior (see the column remark); check its means.", result.Count(n))
	}
	parameter := r.p.Parameters[r.target]
	var answered, pressed, vague int
	for i, best := range q.Best {
		if !math.IsNaN(best) {
			answered++
			if width := parameter.High - parameter.Low; q.Std[i] > 0.26*width {
				vague++
			} else if (best == parameter.Low || best == parameter.High) && q.Std[i] < 0.03*width {
				pressed++
			}
		}
	}
	if 20*pressed > answered {
		s.Warn("At %s locations the posterior of %s presses on an end of its range; widen the range if the rock allows it.", result.Count(pressed), q.Name)
	}
	if 2*vague > answered {
		s.Warn("At %s locations the attributes leave %s all but unconstrained.", result.Count(vague), q.Name)
	}
}

func (r *reduction) note(t Theory) result.Note {
	attributes := strings.Join(t.Attributes, ", ")
	text := fmt.Sprintf("The theory was sampled once, with %s rocks at %d values of %s, and serves every location (Sava 2004, chapter 5). Every other free parameter is integrated out.",
		result.Count(r.Size().Models), t.Nodes, t.Parameter)
	if t.Conditioning == "joint" {
		text += " The map is conditioned jointly on: " + attributes + "."
	} else {
		text += " The map is conditioned on each of these as if it were independent of the others: " + attributes + ". If they are not, the spreads are wrong."
	}
	if r.local != nil {
		text += " The prior at each location is the maximum-entropy distribution with the local mean."
	}
	if r.derived > 0 {
		text += " The interval of a derived quantity is that of a Gaussian with its mean and spread."
	}
	return result.Note{Title: "Bayesian integration", Paragraphs: []string{text}}
}

// labels name the attributes whose columns' names say too little on an axis.
var labels = map[string]string{
	"near": "reflectivity of the near stack", "far": "reflectivity of the far stack", "near_minus_far": "near less far reflectivity",
	"azimuthal": "range of reflectivity over azimuth", "poisson": "Poisson's ratio",
}

// figure shows each attribute against the mapped parameter: in the theory, and as measured.
func (t *theory) figure(records []float64) figure.Figure {
	parameter := t.p.Parameters[t.target]
	f := figure.Figure{
		Name: "theory", Title: "The theory and the data", Columns: min(t.dimensions, 2),
		Caption: "The band is the mean of the theory and two standard deviations, from the variability of the rock alone. Each point is a location, at its posterior mean. Locations outside the theory are at the left edge.",
	}
	size, stride := t.recordSize(), 1+len(t.rows)/3000
	for _, m := range t.mixtures {
		for a, attribute := range m.attributes {
			o := t.measured.Observables[attribute]
			band, line := figure.Band{Label: "theory"}, figure.Line{}
			start := 0
			for node, end := range m.ends {
				if mean, deviation := m.spread(a, start, end); end > start {
					band.X, band.Low, band.High = append(band.X, t.nodes[node]), append(band.Low, mean-2*deviation), append(band.High, mean+2*deviation)
					line.X, line.Y = band.X, append(line.Y, mean)
				}
				start = end
			}
			inside, stray := figure.Points{Label: "locations", Colour: figure.Black}, figure.Points{Label: "outside the theory", Colour: figure.Red, Marker: figure.Cross}
			for i := 0; i < len(t.rows); i += stride {
				if v := o.Values[t.rows[i][0]]; records[i*size] == outside {
					stray.X, stray.Y = append(stray.X, parameter.Low), append(stray.Y, v)
				} else {
					inside.X, inside.Y = append(inside.X, records[i*size+1+meanField]), append(inside.Y, v)
				}
			}
			panel := figure.Panel{
				X: figure.Axis{Label: figure.Label(parameter.Name, parameter.Unit)}, Y: figure.Axis{Label: figure.Label(cmp.Or(labels[o.Name], o.Name), o.Unit)},
				Bands: []figure.Band{band}, Lines: []figure.Line{line}, Points: []figure.Points{inside},
			}
			if stray.X != nil {
				panel.Points = append(panel.Points, stray)
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	return f
}

// spread gives the mean and standard deviation of one of the factor's attributes over a range of cells.
func (m *mixture) spread(attribute, start, end int) (mean, deviation float64) {
	var total, square float64
	for cell := start; cell < end; cell++ {
		var value, variance float64
		for a, x := range m.colour[attribute] {
			value += x * m.columns[1+a][cell]
			for b, y := range m.colour[attribute] {
				variance += x * y * m.columns[m.covariance()+pairs(max(a, b))+min(a, b)][cell]
			}
		}
		share := m.columns[0][cell]
		total, mean, square = total+share, mean+share*value, square+share*(value*value+variance)
	}
	mean /= total
	return mean, math.Sqrt(max(square/total-mean*mean, 0))
}

// inFull is the result of one location, with its prior and posterior.
func (t *theory) inFull(location int, name string, record []float64) *result.Result {
	l, s := t.newLocator(), t.site(location, make([]float64, t.siteSize()))
	l.focus([]*site{&s})
	l.condition(&s)
	parameter := t.p.Parameters[t.target]
	r := &result.Result{Summary: result.Summary{Name: name, Method: t.p.Study.Method, Confidence: t.p.Study.Confidence, Models: t.Size().Models}}
	out := record[1:]
	r.Summary.Best.Set(parameter.Name, out[bestField])
	for j := range 1 + t.derived {
		key, q := parameter.Name, result.Parameter{Mean: out[meanField], Std: out[stdField], Median: out[meanField], Interval: [2]float64{out[lowField], out[highField]}}
		if j == 0 {
			q.Median, q.Unit = l.posterior.quantile(0.5), parameter.Unit
			r.Summary.Answer = fmt.Sprintf("At %s, %s is %s (%s interval %s to %s).", name, key,
				result.WithUnit(q.Format(q.Mean), q.Unit), result.Percent(t.p.Study.Confidence), q.Format(q.Interval[0]), q.Format(q.Interval[1]))
		} else {
			key, q.Unit = t.p.Derived[j-1].Name, t.p.Derived[j-1].Unit
		}
		r.Summary.Parameters.Set(key, q)
		out = out[fields:]
	}
	for i, condition := range t.p.Conditions {
		r.Summary.Probabilities.Set(condition, out[2*i])
	}
	edges := t.space(max(201, len(t.nodes)))
	marginal := result.Marginal{Name: parameter.Name}
	before, after := figure.Line{Label: "prior", Colour: figure.Grey, Dashed: true}, figure.Line{Label: "posterior"}
	for i, high := range edges[1:] {
		low := edges[i]
		share := max(l.posterior.below(high)-l.posterior.below(low), 0)
		marginal.Values, marginal.Probability = append(marginal.Values, (low+high)/2), append(marginal.Probability, share)
		before.Y, after.Y = append(before.Y, (l.prior.below(high)-l.prior.below(low))/(high-low)), append(after.Y, share/(high-low))
	}
	before.X, after.X = marginal.Values, marginal.Values
	r.Marginals = []result.Marginal{marginal}
	r.Figures = []figure.Figure{{Name: "posterior", Title: "Prior and posterior", Panels: []figure.Panel{{
		X: figure.Axis{Label: figure.Label(parameter.Name, parameter.Unit)}, Y: figure.Axis{Label: "probability density"}, Lines: []figure.Line{before, after},
	}}}}
	return r
}
