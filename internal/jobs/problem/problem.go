// Package problem joins a rock to its data. Every method asks it the same questions: which parameters
// are free, how well a batch of models fits, and what is to be said of the best.
package problem

import (
	"math"
	"slices"
	"sync"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/expr"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/random"
)

// A Parameter is a number of the rock that the study leaves free.
type Parameter = rock.Parameter

// A Derived is a quantity that follows from the parameters. One with a Period lies in [0, Period).
type Derived struct {
	Name, Unit string
	Period     float64
}

// A Term is one sum of squares in the misfit.
type Term struct {
	data.Term
	Table int // index into Tables
}

// A Problem is a rock and the data that constrain it. It is immutable and safe for concurrent use.
type Problem struct {
	Study *config.Study
	Files map[string][]byte
	Rock  *rock.Model

	Parameters []Parameter
	Derived    []Derived // the study's, then the curves of any well logs
	Conditions []string  // the names of the study's probabilities
	// Turn is the parameter that only turns the rock about the vertical, or -1.
	// Batches are fastest when it is the same in all their lanes.
	Turn int

	Tables []data.Table
	Terms  []Term // of all the tables, in their order

	Seed     uint64
	Truth    []float64 // by parameter, if the data are simulated; otherwise nil
	Warnings []string

	stacks     rock.Stacks
	formulas   []*expr.Expr // of Derived, then of Conditions
	operations int          // in building a rock and its formulas
	scatter    []string     // by table
	clean      []data.Table // what Perturb adds noise to
	compiled   func() *programs
	fitting    func() *residualProgram
}

// New reads the data of a study and joins them to a rock: the study's own, or that of a scenario.
// Files holds every file that the study names.
func New(study *config.Study, c config.Rock, files map[string][]byte) (*Problem, error) {
	if study.Method == "azimuthal" && !study.Has("rock") {
		return withoutRock(study, files)
	}
	c.Linear = study.Method == "linear"
	model, err := rock.New(c, files)
	if err != nil {
		return nil, err
	}
	p := &Problem{
		Study: study, Files: files, Rock: model, Parameters: model.Parameters, Turn: model.Turn,
		Seed: uint64(study.Seed), Warnings: slices.Clone(model.Warnings),
	}
	var errors diag.List
	p.stacks, err = rock.NewStacks(study.Stacks)
	errors.Add(err)
	errors.Add(p.readFormulas())
	truth, err := p.readTruth()
	errors.Add(err)
	if len(p.Parameters) == 0 {
		errors.Add(p.Impossible(nil))
	}
	tables, err := p.readTables(len(study.Truth) > 0 || !p.inverted())
	errors.Add(err)
	if err := errors.Err(); err != nil {
		return nil, err
	}
	if err := p.probeFormulas(); err != nil {
		return nil, err
	}
	if len(tables) == 0 || len(p.Parameters) == 0 {
		p.Warnings = append(p.Warnings, model.Beyond(nil)...)
	}
	p = p.with(tables)
	if truth != nil && len(tables) > 0 {
		if p, err = p.Simulate(truth); err != nil {
			return nil, err
		}
		source := random.New(p.Seed, "truth")
		if p, err = p.Perturb(&source); err != nil {
			return nil, err
		}
	}
	if len(study.Per) == 0 && len(p.Parameters) > 0 {
		err = p.enough()
	}
	return p, err
}

// withoutRock is for a method that only reads amplitudes. Its Rock is nil, and nothing can be evaluated.
func withoutRock(study *config.Study, files map[string][]byte) (*Problem, error) {
	if len(study.Truth) > 0 {
		return nil, study.At("truth").Errorf("truth needs a rock to simulate the data from; add one")
	}
	p := &Problem{Study: study, Files: files, Turn: -1, Seed: uint64(study.Seed)}
	for _, c := range study.Data {
		if c.Kind != "reflectivity" {
			return nil, c.At("kind").Errorf("method: azimuthal reads amplitudes, and this table is of kind %s; give it one of kind reflectivity", c.Kind)
		}
	}
	tables, err := p.readTables(false)
	if err != nil {
		return nil, err
	}
	return p.with(tables), nil
}

// inverted reports whether the data have anything to decide. If not, they are only there to be predicted.
func (p *Problem) inverted() bool { return len(p.Parameters) > 0 || len(p.Study.Scenarios) > 0 }

func (p *Problem) readTables(simulated bool) ([]data.Table, error) {
	var (
		tables []data.Table
		errors diag.List
		extra  []string
	)
	for _, local := range p.Study.Prior {
		if local.Value.Column != "" {
			extra = append(extra, local.Value.Column)
		}
	}
	for _, c := range p.Study.Data {
		table, err := data.Read(data.Source{
			Config: c, Bytes: p.Files[c.File.Name], Files: p.Files, Per: p.Study.Per, Extra: extra,
			Rock: p.Rock, Stacks: p.stacks, Simulated: simulated, Inverted: p.inverted(),
			Stacked: [2]bool{len(p.Study.Stacks.Near) > 0, len(p.Study.Stacks.Far) > 0},
		})
		if err != nil {
			errors.Add(err)
			continue
		}
		tables, p.scatter = append(tables, table), append(p.scatter, c.Scatter)
		p.Warnings = append(p.Warnings, table.Data().Warnings...)
	}
	return tables, errors.Err()
}

// with returns the same rock with other tables.
func (p *Problem) with(tables []data.Table) *Problem {
	q := *p
	q.Tables, q.clean, q.Terms, q.Warnings = tables, tables, nil, slices.Clip(p.Warnings)
	for i, table := range tables {
		for _, t := range table.Terms() {
			q.Terms = append(q.Terms, Term{t, i})
		}
	}
	q.compiled, q.fitting = sync.OnceValue(q.compile), sync.OnceValue(q.compileResiduals)
	return &q
}

// enough refuses data that are too few to tell both the parameters and their own noise.
func (p *Problem) enough() error {
	stated := slices.ContainsFunc(p.Terms, func(t Term) bool { return !t.Estimated && t.Count > 0 })
	if len(p.Tables) == 0 {
		return nil
	}
	m := p.Tables[0].Data()
	if p.Count() == 0 {
		return m.At.Errorf("too few data: %s has no usable values", m.Label())
	}
	if free := p.Free(); !stated && p.Count() <= free {
		return m.At.Errorf("too few data: %d values cannot tell %d parameters and the noise as well; add data, fix parameters, or give errors with noise: stated", p.Count(), free)
	}
	for _, t := range p.Terms {
		m := p.Tables[t.Table].Data()
		if t.Estimated && t.Count == 1 {
			return m.At.Errorf("too few data: the noise of %s cannot be estimated from one value; add data, or give errors with noise: stated", t.Name)
		}
		if t.Estimated && t.Count > 0 && t.Count <= p.Free()+2 {
			p.Warnings = append(p.Warnings, m.At.Sprintf("%s has only %d values of %s, too few to estimate their noise well, so the intervals may be too narrow; if you know the errors, use noise: stated", m.Label(), t.Count, t.Name))
		}
	}
	return nil
}

// Index returns the position of a free parameter, or -1.
func (p *Problem) Index(name string) int { return p.Rock.Index(name) }

// Free is the number of free parameters.
func (p *Problem) Free() int { return len(p.Parameters) }

// Count is the number of independent values in the data.
func (p *Problem) Count() (n int) {
	for _, t := range p.Terms {
		n += t.Count
	}
	return n
}

// Seconds estimates the CPU time to evaluate one model in a full batch. It depends on the study alone.
func (p *Problem) Seconds() float64 {
	seconds := data.OperationSeconds * float64(p.operations+30*len(p.Terms)+20)
	for _, t := range p.Tables {
		seconds += t.Seconds()
	}
	return seconds
}

// LogNormaliser is the constant that completes the likelihood, ln L = LogNormaliser - Misfit.
// It lets the evidences of different rocks be compared. An unknown noise level has the prior 1/σ.
func (p *Problem) LogNormaliser() float64 {
	var sum float64
	for _, t := range p.Terms {
		half := float64(t.Count) / 2
		switch {
		case t.Count == 0:
		case t.Estimated:
			gamma, _ := math.Lgamma(half)
			sum += t.LogWeight/2 + gamma - half*math.Log(math.Pi) - math.Ln2
		default:
			sum += t.LogWeight/2 - half*math.Log(2*math.Pi)
		}
	}
	return sum
}

// ordered reports whether mirrored models are dropped. Without data there is no posterior to split.
func (p *Problem) ordered() bool { return len(p.Tables) > 0 && p.Rock.Ordered() }

// Canonical rewrites values as the same rock in the form that Evaluate keeps: interchangeable sets in
// order, and strikes within their ranges.
func (p *Problem) Canonical(values []float64) { p.Rock.Canonical(values) }

// Impossible says why the rock with these values cannot exist, with the place and the fix. It is nil if it can.
func (p *Problem) Impossible(values []float64) error { return p.Rock.Impossible(values) }
