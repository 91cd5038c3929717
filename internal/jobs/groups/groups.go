// Package groups runs a method once for each station, CMP or bin, and maps the results.
package groups

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/atlas"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/series"
	"github.com/fissure/fissure/internal/random"
	"github.com/fissure/fissure/internal/result"
)

// mostOpen bounds the groups that get a full report, each of which takes a few megabytes.
const mostOpen = 100

type job struct {
	problem *problem.Problem
	inner   plan.Builder
	groups  []problem.Group
	open    map[int64]bool
	// largest is the group with the most rows. It runs in full, which also tries other conventions on its data.
	largest int64
	lost    []string // the statuses of the last groups, which have no rows
	amend   func(*atlas.Atlas) []result.Table
}

// New plans the inner method for each group of the problem's rows.
func New(p *problem.Problem, inner plan.Builder, _ plan.Detail) (plan.Method, error) {
	return Amended(p, inner, func(*atlas.Atlas) []result.Table { return nil })
}

// Amended is New for a method that has more to say. Its function may change the finished atlas, and returns further tables.
func Amended(p *problem.Problem, inner plan.Builder, amend func(*atlas.Atlas) []result.Table) (plan.Method, error) {
	j := &job{problem: p, inner: inner, groups: p.Groups(), amend: amend}
	if len(j.groups) == 0 {
		return nil, p.Study.At("per").Errorf("per divides the rows of data, and the study has none; add data, or remove per")
	}
	lost, statuses := Lost(p, j.groups)
	j.groups, j.lost = append(j.groups, lost...), statuses
	for i, g := range j.groups {
		if rows(g) > rows(j.groups[j.largest]) {
			j.largest = int64(i)
		}
	}
	var err error
	if j.open, err = Opened(p, j.groups); err != nil {
		return nil, err
	}
	each, err := j.typical()
	if err != nil {
		return nil, err
	}
	return series.Series[outcome]{Name: "group", Count: int64(len(j.groups)), Each: each, Method: j.method, Keep: j.keep, Finish: j.finish}, nil
}

// method plans one group. Its random numbers are keyed on its name, so they do not depend on the other groups.
func (j *job) method(group int64) (plan.Method, error) {
	if i := int(group) - (len(j.groups) - len(j.lost)); i >= 0 {
		return nil, diag.Errorf("%s", j.lost[i])
	}
	p, err := j.problem.Select(j.groups[group])
	if err != nil {
		return nil, err
	}
	p.Seed = random.Seed(p.Seed, "group "+label(j.groups[group]))
	if j.open[group] || group == j.largest {
		return j.inner(p, plan.Full)
	}
	return j.inner(p, plan.Brief)
}

func label(g problem.Group) string { return strings.Join(g.Key, ", ") }

func rows(g problem.Group) (n int) {
	for _, r := range g.Rows {
		n += len(r)
	}
	return n
}

// typical returns the size of a group with about the mean number of rows. If no group can even
// be planned, the fault is the study's.
func (j *job) typical() (plan.Size, error) {
	order, total := make([]int, len(j.groups)), 0
	for i, g := range j.groups {
		order[i], total = i, total+rows(g)
	}
	mean := total / len(order)
	distance := func(i int) int { return max(rows(j.groups[i])-mean, mean-rows(j.groups[i])) }
	slices.SortStableFunc(order, func(a, b int) int { return distance(a) - distance(b) })
	var first error
	for _, i := range order {
		m, err := j.method(int64(i))
		if err == nil {
			return m.Size(), nil
		} else if !errors.Is(err, diag.ErrInput) {
			return plan.Size{}, err
		} else if first == nil {
			first = errors.Join(err, j.problem.Study.At("per").Errorf("that is for the group %s, and none of the %s groups can be used",
				diag.Quote(label(j.groups[i])), result.Count(len(j.groups))))
		}
	}
	return plan.Size{}, first
}

// Opened finds the groups that the study's key open names.
func Opened(p *problem.Problem, groups []problem.Group) (map[int64]bool, error) {
	study, open := p.Study, map[int64]bool{}
	var errs diag.List
	for _, name := range study.Open {
		id := identity(strings.Split(name.Text, ","))
		i := slices.IndexFunc(groups, func(g problem.Group) bool { return name.Text == label(g) || id == identity(g.Key) })
		switch {
		case i >= 0:
			open[int64(i)] = true
		case name.Text == "all":
			for i := range groups {
				open[int64(i)] = true
			}
		default:
			var labels []string
			for _, g := range groups[:min(len(groups), 1000)] {
				labels = append(labels, label(g))
			}
			fix := diag.Suggest(name.Text, labels)
			if len(study.Per) > 1 {
				fix = "give all its values in one pair of quotes, such as " + diag.Quote(labels[0])
			}
			errs.Addf(name.At, "open names %s, which is no group; %s", diag.Quote(name.Text), fix)
		}
	}
	if len(open) > mostOpen {
		errs.Addf(study.At("open"), "open names %s groups, and the limit is %d; name fewer, or narrow the data with where", result.Count(len(open)), mostOpen)
	}
	return open, errs.Err()
}

// An outcome is what is kept of one group: a few hundred bytes, unless it is open.
type outcome struct {
	Failure          string
	Models, Rejected int64
	Estimates        []estimate
	Probabilities    result.Named[float64]
	Scores           result.Named[float64]
	RMS              result.Named[float64]
	Warnings         []string // the start of each
	ByChance         bool
	Convention       string // the whole warning, if the data fit better under another
	Scenario         string // the most probable, if the study has scenarios
	Full             *result.Result
}

// An estimate is one parameter or derived quantity of one group.
type estimate struct {
	Name, Unit string
	Period     float64
	Values     codec.Floats // best, mean, std, low and high
	Flags      []result.Flag
	Check      *result.Check
}

// place matches the file and line that start a message.
var place = regexp.MustCompile(`^[^:]*:\d+: `)

// gist returns the first clause of a message, which says what is wrong but not what to do.
func (j *job) gist(message string) string {
	if strings.HasPrefix(message, j.problem.Study.Place.File+":") { // the study's line says nothing of the group
		message = place.ReplaceAllString(message, "")
	}
	for _, end := range []string{"\n", "; ", ". "} {
		message, _, _ = strings.Cut(message, end)
	}
	return strings.Clone(strings.TrimSuffix(message, "."))
}

func (j *job) keep(group int64, r *result.Result, err error) (outcome, error) {
	if err != nil {
		return outcome{Failure: j.gist(err.Error())}, nil
	}
	s := r.Summary
	o := outcome{Models: s.Models, Rejected: s.Rejected, Probabilities: slices.Clone(s.Probabilities), Scores: s.Scores(), ByChance: s.ByChance}
	for _, e := range s.Parameters {
		p := e.Value
		best, ok := s.Best.Get(e.Name)
		if !ok {
			best = math.NaN()
		}
		o.Estimates = append(o.Estimates, estimate{e.Name, p.Unit, p.Period, codec.Floats{best, p.Mean, p.Std, p.Interval[0], p.Interval[1]}, p.Flags, p.Check})
	}
	for _, d := range s.Data {
		for _, rms := range d.RMS {
			name := rms.Name + ".rms"
			if len(j.problem.Tables) > 1 {
				table := slices.IndexFunc(j.problem.Study.Data, func(t config.Table) bool { return t.Kind == d.Kind && t.File.Name == d.File })
				name = "table" + strconv.Itoa(table+1) + "." + name
			}
			o.RMS.Set(name, rms.Value)
		}
	}
	for _, w := range s.Warnings {
		if group == j.largest && o.Convention == "" && strings.Contains(w, "another convention") {
			o.Convention = w
		} else {
			o.Warnings = append(o.Warnings, j.gist(w))
		}
	}
	var odds result.Named[struct{ Probability *float64 }]
	if s.Section("scenarios", &odds) == nil {
		most := 0.0
		for _, e := range odds {
			if p := e.Value.Probability; p != nil {
				if o.Probabilities.Set("scenario."+e.Name, *p); *p > most {
					o.Scenario, most = e.Name, *p
				}
			}
		}
	}
	if j.open[group] {
		r.Summary.Name = strings.TrimPrefix(j.problem.Study.Name+": "+label(j.groups[group]), ": ")
		o.Full = r
	}
	return o, nil
}
