package repeat

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/summary"
	"github.com/fissure/fissure/internal/jobs/tally"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
)

// Section is the summary's section "realizations".
type Section struct {
	Count  int `json:"count"` // that gave estimates
	Failed int `json:"failed"`
	// StatedStd is the root mean square of the standard deviations that the method gave. If those are
	// honest, it is near the spread of the estimates.
	StatedStd result.Named[float64] `json:"stated_std"`
	// RMSError is that of the estimates about the truth.
	RMSError result.Named[float64] `json:"rms_error,omitempty"`
	// Scores are the distributions of the numbers by which the method rates a run.
	Scores result.Named[result.Parameter] `json:"scores,omitempty"`
}

// A track is one parameter through the realizations that gave estimates.
type track struct {
	name             string
	survey           result.Parameter
	period           stats.Period
	mean, std, holds []float64
	low, high        []float64
	flagged          map[result.Flag]int
}

func follow(name string, survey result.Parameter, runs []run) (t track, complete bool) {
	t = track{name: name, survey: survey, period: stats.Period(survey.Period), flagged: map[result.Flag]int{}}
	for _, r := range runs {
		e, ok := r.Parameters.Get(name)
		if !ok {
			return t, false
		}
		t.mean, t.std = append(t.mean, e.Mean), append(t.std, e.Std)
		t.low, t.high = append(t.low, e.Interval[0]), append(t.high, e.Interval[1])
		if survey.Check != nil {
			e.Compare(survey.Truth)
			t.holds = append(t.holds, e.Coverage)
		}
		for _, f := range e.Flags {
			t.flagged[f]++
		}
	}
	return t, true
}

func reduce(p *problem.Problem, survey *result.Result, all []run, detail plan.Detail) (*result.Result, error) {
	runs := slices.DeleteFunc(slices.Clone(all), func(r run) bool { return r.Failure != "" })
	failure := slices.IndexFunc(all, func(r run) bool { return r.Failure != "" })
	if len(runs) < 2 {
		return nil, p.Study.At("realizations").Errorf("the noise is too great for the realizations to be inverted, so check the errors; the first failed thus: %s", all[failure].Failure)
	}
	post := summary.Posterior{Method: survey.Summary.Method, Models: survey.Summary.Models, Rejected: survey.Summary.Rejected}
	for _, r := range runs {
		post.Models, post.Rejected = post.Models+r.Models, post.Rejected+r.Rejected
	}
	for _, e := range survey.Summary.Probabilities {
		mean, _ := stats.Moments(gather(runs, e.Name, func(r run) result.Named[float64] { return r.Probabilities }), nil, stats.Linear)
		post.Probabilities.Set(e.Name, mean)
	}
	var (
		tracks     []track
		quantities []tally.Quantity
		estimates  [][]float64
	)
	for _, e := range survey.Summary.Parameters {
		if t, complete := follow(e.Name, e.Value, runs); complete {
			q := tally.Quantity{Name: e.Name, Unit: e.Value.Unit, Period: t.period, Derived: p.Index(e.Name) < 0}
			tracks, quantities, estimates = append(tracks, t), append(quantities, q), append(estimates, t.mean)
		}
	}
	d := tally.Of(quantities, estimates, p.Study.Confidence, detail == plan.Full)
	post.Axes, post.Pairs = d.Axes, d.Pairs
	r, err := summary.New(p, post, detail)
	if err != nil {
		return nil, err
	}
	s := &r.Summary
	s.Best, s.Data, s.Warnings = survey.Summary.Best, survey.Summary.Data, slices.Clone(survey.Summary.Warnings)
	s.ByChance = survey.Summary.ByChance

	section := Section{Count: len(runs), Failed: len(all) - len(runs)}
	for _, t := range tracks {
		section.StatedStd.Set(t.name, rootMeanSquare(t.std, 0, stats.Linear))
		if t.survey.Check != nil {
			e, _ := s.Parameters.Get(t.name)
			e.Compare(t.survey.Truth)
			e.Coverage, _ = stats.Moments(t.holds, nil, stats.Linear)
			s.Parameters.Set(t.name, e)
			section.RMSError.Set(t.name, rootMeanSquare(t.mean, t.survey.Truth, t.period))
		}
	}
	for _, e := range survey.Summary.Scores() {
		if values := gather(runs, e.Name, scores); len(values) > 0 {
			of := stats.OfDraws(values, nil, stats.Linear, p.Study.Confidence)
			section.Scores.Set(e.Name, result.Parameter{Mean: of.Mean, Std: of.Std, Median: of.Median, Interval: of.Interval})
		}
	}
	if section.Failed > 0 {
		s.Warn("%d of the %d realizations could not be inverted and are left out, which makes the spread look smaller than it is. The first failed thus: %s",
			section.Failed, len(all), all[failure].Failure)
	}
	warn(s, tracks, runs, p.Study.Confidence)
	s.Answer = answer(s, tracks, len(runs), p.Study.Confidence)
	if narrow := tooNarrow(s, tracks, section); len(narrow) > 0 {
		s.Answer += " That spread is far less than the uncertainty of the answer, so read the warnings."
		s.Warn("The spread over the realizations is not the uncertainty of the answer: a single inversion gives %s. The noise that was added has the size "+
			"of the tables' errors, which may be far below the real scatter of the data, and it cannot show what the data leave unconstrained. Quote the single survey's intervals.",
			summary.List(narrow, "and"))
	}
	if detail == plan.Full {
		if err := d.AddCorrelations(r); err != nil {
			return nil, err
		}
		present(r, survey, tracks, runs, section)
	}
	return r, s.Add("realizations", section)
}

// tooNarrow describes the parameters whose estimates vary by less than half the deviation that each run states.
func tooNarrow(s *result.Summary, tracks []track, section Section) (narrow []string) {
	for _, t := range tracks {
		e, _ := s.Parameters.Get(t.name)
		if stated, _ := section.StatedStd.Get(t.name); e.Std < stated/2 {
			narrow = append(narrow, fmt.Sprintf("%s ± %.2g against this ± %.2g", t.name, stated, e.Std))
		}
	}
	return narrow
}

func scores(r run) result.Named[float64] { return r.Scores }

// gather lists one named number over the runs that have it.
func gather(runs []run, name string, of func(run) result.Named[float64]) (values []float64) {
	for _, r := range runs {
		if v, ok := of(r).Get(name); ok {
			values = append(values, v)
		}
	}
	return values
}

func rootMeanSquare(values []float64, about float64, period stats.Period) float64 {
	sum := 0.0
	for _, v := range values {
		d := period.Diff(v, about)
		sum += d * d
	}
	return math.Sqrt(sum / float64(len(values)))
}

// causes are the flags that explain poor intervals, and how to say so.
var causes = []struct {
	flag result.Flag
	text string
}{
	{result.Coarse, "the grid was too coarse for it"},
	{result.LowerBound, "it pressed on its lower bound"},
	{result.UpperBound, "it pressed on its upper bound"},
	{result.Unconstrained, "the data did not constrain it"},
	{result.RivalPeaks, "it had rival peaks, so its mean may lie between them"},
}

func warn(s *result.Summary, tracks []track, runs []run, confidence float64) {
	n := float64(len(runs))
	for _, t := range tracks {
		var often []string
		for _, c := range causes {
			if share := float64(t.flagged[c.flag]) / n; share >= 0.2 {
				often = append(often, fmt.Sprintf("in %.0f%% of the realizations %s", 100*share, c.text))
			}
		}
		e, _ := s.Parameters.Get(t.name)
		// Three standard errors, so that chance alone seldom raises this among several parameters.
		if e.Check != nil && e.Coverage < confidence-3*math.Sqrt(confidence*(1-confidence)/n) {
			often = slices.Insert(often, 0, fmt.Sprintf("its %g%% interval held the truth in only %.0f%% of the realizations, so do not take such intervals at their word",
				100*confidence, 100*e.Coverage))
		}
		if len(often) > 0 {
			s.Warn("%s: %s.", t.name, strings.Join(often, "; "))
		}
	}
	unconverged := 0
	for _, r := range runs {
		if r.Unconverged {
			unconverged++
		}
	}
	if unconverged > 0 {
		s.Warn("The sampler did not converge in %d of the %d realizations. Raise samples.", unconverged, len(runs))
	}
}

func answer(s *result.Summary, tracks []track, count int, confidence float64) string {
	const named = 6
	var estimates []string
	least, most := math.Inf(1), math.Inf(-1)
	for i, t := range tracks {
		e, _ := s.Parameters.Get(t.name)
		text := strings.TrimSpace(fmt.Sprintf("%s %s %s", t.name, plusMinus(e.Mean, e.Std), e.Unit))
		if e.Check != nil {
			text += fmt.Sprintf(" (truth %.4g)", e.Truth)
			least, most = min(least, e.Coverage), max(most, e.Coverage)
		}
		if i < named {
			estimates = append(estimates, text)
		}
	}
	text := fmt.Sprintf("Over %d noisy copies of the data, the estimates are %s", count, strings.Join(estimates, ", "))
	if len(tracks) > named {
		text += fmt.Sprintf(", and %d more", len(tracks)-named)
	}
	if least > most {
		return text + "."
	}
	held := fmt.Sprintf("%.0f%%", 100*least)
	if upper := fmt.Sprintf("%.0f%%", 100*most); upper != held {
		held += " to " + upper
	}
	return fmt.Sprintf("%s. Their %g%% intervals held the truth in %s of the surveys.", text, 100*confidence, held)
}

// plusMinus writes a mean to the second digit of its spread.
func plusMinus(mean, std float64) string {
	if digits := 1 - math.Floor(math.Log10(std)); digits <= 8 {
		return fmt.Sprintf("%.[1]*[2]f ± %.[1]*[3]f", int(max(digits, 0)), mean, std)
	}
	return fmt.Sprintf("%.5g ± %.2g", mean, std)
}
