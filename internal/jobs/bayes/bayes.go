// Package bayes maps a parameter from seismic attributes by the Bayesian integration of Sava (2004, chapter 5).
//
// The theory, which is the distribution of the attributes over all that the rock may be, is the same
// everywhere, so it is sampled once: at each of a few dozen values of the mapped parameter, the nodes.
// Each node's samples are compressed into Gaussian cells about as wide as the data's errors. The likelihood
// of a location is then a sum over the cells near its data, and a local prior multiplies it once.
package bayes

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/groups"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/task"
)

const (
	defaultSamples = 1_000_000
	maxSamples     = 1_000_000_000
	// taskLocations is enough for the locations of a task to have close neighbours among their attributes.
	taskLocations = 1 << 14
)

// A method is a planned map.
type method struct {
	p      *problem.Problem
	table  *data.Quantities
	target int // the mapped parameter
	*survey
	*sampler
	local *localPrior    // nil if the study's own prior holds everywhere
	open  map[int64]bool // locations that get a result of their own
}

// Applies reports whether a study is one for New: a map, by sampling, of one table of attributes with stated errors.
// It is also true of a study that asks for such a map and is not one, so that New can say why.
func Applies(p *problem.Problem) bool {
	s := p.Study
	return suits(p) || s.Has("prior") || s.Has("conditioning") || s.Has("map")
}

func suits(p *problem.Problem) bool {
	return p.Study.Method == "sample" && len(p.Study.Per) > 0 && len(p.Parameters) > 0 && p.Study.Realizations == 0 && len(p.Study.Scenarios) == 0 &&
		len(p.Tables) == 1 && p.Tables[0].Data().Kind == "attributes" && !p.Tables[0].Data().Estimated
}

// New plans a map. It is a plan.Builder.
func New(p *problem.Problem, _ plan.Detail) (plan.Method, error) {
	s := p.Study
	if !suits(p) {
		at := s.Place
		for _, key := range []string{"conditioning", "map", "prior"} {
			if s.Has(key) {
				at = s.At(key)
			}
		}
		return nil, at.Errorf("prior, conditioning and map belong to a Bayesian map, which needs method: sample, per, a free parameter, and one table of attributes with stated errors, and has no realizations or scenarios")
	}
	if s.Contours == "f-test" {
		return nil, s.At("contours").Errorf("a Bayesian map has no F-test; remove contours")
	}
	if s.Samples > maxSamples {
		return nil, s.At("samples").Errorf("samples is %d; the limit for the theory of a map is 1e9, and 1e6 is usually plenty", s.Samples)
	}
	m := &method{p: p, table: p.Tables[0].(*data.Quantities)}
	var err error
	if m.target, err = chooseTarget(p); err != nil {
		return nil, err
	}
	m.survey = newSurvey(m.table, s.Conditioning == "independent")
	var errs diag.List
	m.local, err = newLocalPrior(p, m.target, m.survey)
	errs.Add(err)
	m.sampler, err = newSampler(p, m.table, m.target, m.survey)
	errs.Add(err)
	if len(s.Open) > 0 {
		m.open, err = groups.Opened(p, p.Groups())
		errs.Add(err)
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

// chooseTarget finds the parameter to map.
func chooseTarget(p *problem.Problem) (int, error) {
	s := p.Study
	var names []string
	for _, parameter := range p.Parameters {
		if !parameter.Row && parameter.Period == 0 {
			names = append(names, parameter.Name)
		}
	}
	name, at := s.Map, s.At("map")
	switch {
	case len(s.Prior) > 1:
		return 0, s.Prior[1].At.Errorf("prior may vary over the map for one parameter only; give the others their distributions in rock")
	case len(s.Prior) == 1 && name != "" && name != s.Prior[0].Name:
		return 0, at.Errorf("map names %s, but prior is for %s; map that one, and list the other under derive", name, s.Prior[0].Name)
	case len(s.Prior) == 1:
		name, at = s.Prior[0].Name, s.Prior[0].At
	case len(names) == 0:
		return 0, s.Rock.Place.Errorf("there is nothing to map; give a range to a parameter other than a strike, such as the crack density")
	case name == "":
		name = names[len(names)-1]
		for _, ending := range []string{".alpha11", ".open", ".tangential", ".density"} {
			if i := slices.IndexFunc(names, func(n string) bool { return strings.HasSuffix(n, ending) }); i >= 0 {
				name = names[i]
			}
		}
	}
	if !slices.Contains(names, name) {
		return 0, at.Errorf("%s is not a free parameter that attributes can map; %s", diag.Quote(name), diag.Suggest(name, names))
	}
	return p.Index(name), nil
}

func (m *method) mapTasks() int64 { return int64((len(m.rows) + taskLocations - 1) / taskLocations) }

func (m *method) nodeSeconds() float64 {
	return float64(m.perNode) * (m.p.Seconds() + 1e-8*float64(len(m.p.Parameters)+6))
}

func (m *method) locationSeconds() float64 { return 2e-6 * float64(m.dimensions*m.dimensions) }

// Size implements plan.Method.
func (m *method) Size() plan.Size {
	nodes := len(m.nodes)
	return plan.Size{
		Models: int64(nodes) * m.perNode, Tasks: int64(nodes) + m.mapTasks(),
		Seconds: float64(nodes)*m.nodeSeconds() + float64(len(m.rows))*m.locationSeconds(),
	}
}

// Prepare implements plan.Method. The first stage has no input, and the second has the theory.
func (m *method) Prepare(input []byte) (task.Evaluator, error) {
	if len(input) == 0 {
		return func(ctx context.Context, index int64) ([]byte, error) {
			if index < 0 || index >= int64(len(m.nodes)) {
				return nil, fmt.Errorf("the theory has no node %d", index)
			}
			n, err := m.sample(ctx, int(index))
			if err != nil {
				return nil, err
			}
			return codec.Encode(n)
		}, nil
	}
	nodes, err := codec.Decode[[]node](input)
	if err != nil {
		return nil, err
	}
	if len(nodes) != len(m.nodes) || slices.ContainsFunc(nodes, m.malformed) {
		return nil, errors.New("the theory is not that of this study")
	}
	t := m.newTheory(nodes)
	return func(ctx context.Context, index int64) ([]byte, error) {
		if index < 0 || index >= m.mapTasks() {
			return nil, fmt.Errorf("the map has no part %d", index)
		}
		first := int(index) * taskLocations
		records, err := t.locate(ctx, first, min(first+taskLocations, len(m.rows)))
		if err != nil {
			return nil, err
		}
		return records.GobEncode()
	}, nil
}

func (m *method) malformed(n node) bool {
	if len(n.Cells) != len(m.factors) {
		return true
	}
	for i, f := range m.factors {
		if len(n.Cells[i])%m.layout(f).size() != 0 {
			return true
		}
	}
	return false
}

// state is what a checkpoint holds.
type state struct {
	Stage   int
	Nodes   []node
	Records codec.Floats // of the locations so far
}

type reduction struct {
	*method
	state
	input []byte
}

// Start implements plan.Method.
func (m *method) Start(checkpoint []byte) (plan.Reduction, error) {
	r := &reduction{method: m}
	if checkpoint == nil {
		return r, nil
	}
	var err error
	if r.state, err = codec.Decode[state](checkpoint); err != nil {
		return nil, err
	}
	if len(r.Nodes) > len(m.nodes) || slices.ContainsFunc(r.Nodes, m.malformed) || r.state.Stage > 0 && len(r.Nodes) < len(m.nodes) ||
		r.state.Stage > 1 && len(r.Records) != len(m.rows)*m.recordSize() {
		return nil, errors.New("the checkpoint is not that of this map")
	}
	if r.state.Stage == 1 {
		r.input, err = codec.Encode(r.Nodes)
	}
	return r, err
}

func (r *reduction) Stage() (task.Stage, bool) {
	switch r.state.Stage {
	case 0:
		return task.Stage{Name: "theory", Tasks: int64(len(r.nodes)), Seconds: r.nodeSeconds(), Later: r.mapTasks()}, true
	case 1:
		return task.Stage{Name: "map", Tasks: r.mapTasks(), Input: r.input, Seconds: float64(min(len(r.rows), taskLocations)) * r.locationSeconds()}, true
	}
	return task.Stage{}, false
}

func (r *reduction) Fold(index int64, result []byte) error {
	if r.state.Stage == 0 {
		n, err := codec.Decode[node](result)
		if err != nil {
			return err
		}
		if r.malformed(n) {
			return fmt.Errorf("node %d of the theory is malformed", index)
		}
		r.Nodes = append(r.Nodes, n)
		return nil
	}
	var records codec.Floats
	if err := records.GobDecode(result); err != nil {
		return err
	}
	if want := min(taskLocations, len(r.rows)-int(index)*taskLocations) * r.recordSize(); len(records) != want {
		return fmt.Errorf("part %d of the map has %d numbers, not %d", index, len(records), want)
	}
	r.Records = append(r.Records, records...)
	return nil
}

func (r *reduction) Advance() (err error) {
	if r.state.Stage == 0 {
		if !slices.ContainsFunc(r.Nodes, func(n node) bool { return n.Valid > 0 }) {
			return errors.Join(r.p.Study.Rock.Place.Errorf("no sampled rock is physical"), r.p.Impossible(r.p.Rock.Medians()))
		}
		for _, e := range r.p.Study.Derive {
			if slices.ContainsFunc(r.Nodes, func(n node) bool { return n.Undefined == e.Name }) {
				return e.At.Errorf("%s has no value for some of the models: it divides by zero, or takes the root or logarithm of a negative number; guard it with max or abs, or narrow the ranges", e.Name)
			}
		}
		if r.input, err = codec.Encode(r.Nodes); err != nil {
			return err
		}
	}
	r.state.Stage++
	return nil
}

func (r *reduction) Checkpoint() ([]byte, error) { return codec.Encode(r.state) }
