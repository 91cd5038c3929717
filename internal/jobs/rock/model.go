// Package rock turns the rock of a study into free parameters, and their values into elastic media.
//
// The rock is built once, on traced values, for every fracture model. Grids and samplers run that
// arithmetic over batches of models, and a single Rock is a batch of one.
package rock

import (
	"regexp"
	"slices"
	"sync"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/lanes"
)

// MaxParameters is the most free parameters that a study may have.
const MaxParameters = 64

// maxSets bounds the work of tracing a rock.
const maxSets = 256

// A Model is what a study says of its rock. It is immutable and safe for concurrent use.
type Model struct {
	Parameters []Parameter
	// Linear is that of the config.Rock.
	Linear bool
	// Turn is the parameter that only turns the rock about the vertical, or -1.
	Turn     int
	Notes    []string // how well logs were understood
	Warnings []string

	at         diag.Place
	numbers    []*number
	host       medium
	overburden *medium
	sets       []*set
	logs       []*wellLog
	swaps      []swap
	program    func() *lanes.Program // of a Builder
}

// A medium is the numbers of an isotropic or VTI rock.
type medium struct {
	vp, vs, rho, epsilon, gamma, delta *number
}

// A reader gathers a Model and all that is wrong with it.
type reader struct {
	*Model
	files  map[string][]byte
	errors diag.List
}

// New reads the rock of a study. Files holds any well logs, by the names that the study gives them.
func New(c config.Rock, files map[string][]byte) (*Model, error) {
	r := reader{Model: &Model{Turn: -1, at: c.Place}, files: files}
	if len(c.Fractures) > maxSets {
		return nil, c.At("fractures").Errorf("there are %d fracture sets; the limit is %d", len(c.Fractures), maxSets)
	}
	r.host = r.medium("host", c.Host)
	if c.Overburden != nil {
		above := r.medium("overburden", *c.Overburden)
		r.overburden = &above
	}
	r.Linear = c.Linear
	for _, f := range c.Fractures {
		r.set(f.Name, f.At, f.Value)
	}
	for _, step := range []func(){r.tie, r.free, r.checkMedia, r.checkSets, r.beyondHudson} {
		if err := r.errors.Err(); err != nil {
			return nil, err
		}
		step()
	}
	if err := r.errors.Err(); err != nil {
		return nil, err
	}
	r.findSwaps()
	r.findTurn()
	r.program = sync.OnceValue(r.Model.compile)
	return r.Model, nil
}

func (r *reader) warn(at diag.Place, format string, args ...any) {
	r.Warnings = append(r.Warnings, at.Sprintf(format, args...))
}

func (r *reader) medium(name string, c config.Medium) medium {
	var m medium
	if c.Log != nil {
		for _, key := range []string{"vp", "vs", "rho"} {
			if c.Has(key) {
				r.errors.Addf(c.At(key), "%s has both log and %s; the log gives vp, vs and rho, so remove one", name, key)
			}
		}
		m.vp, m.vs, m.rho = r.log(name, c.Log)
	} else {
		for _, key := range []string{"vp", "vs", "rho"} {
			if !c.Has(key) {
				r.errors.Addf(c.Place, "%s.%s is missing; give vp, vs and rho, or a log", name, key)
			}
		}
		m.vp = r.number(name+".vp", c.VP, pVelocity)
		m.vs = r.number(name+".vs", c.VS, sVelocity)
		m.rho = r.number(name+".rho", c.Rho, rockDensity)
	}
	m.epsilon = r.number(name+".epsilon", c.Epsilon, thomsen)
	m.gamma = r.number(name+".gamma", c.Gamma, thomsen)
	m.delta = r.number(name+".delta", c.Delta, thomsen)
	return m
}

func (m medium) isotropic() bool {
	return m.epsilon.is(0) && m.gamma.is(0) && m.delta.is(0)
}

// checkMedia refuses velocities that no values in their ranges make possible.
func (r *reader) checkMedia() {
	for _, m := range []*medium{&r.host, r.overburden} {
		if m == nil || m.vs.from == m.vp.from && m.vs.from != nil {
			continue
		}
		_, vp := m.vp.ends()
		if vs, _ := m.vs.ends(); vs >= vp {
			r.errors.Addf(m.vs.At, "%s is %g m/s and %s only %g; S waves are the slower, so are the two swapped?", m.vs.name, vs, m.vp.name, vp)
		} else if 2*vs*vs > vp*vp && 4*vs*vs < 3*vp*vp {
			r.warn(m.vs.At, "%s over %s is %.3g or less, which means a negative Poisson's ratio; check both", m.vp.name, m.vs.name, vp/vs)
		}
	}
}

// findTurn looks for a parameter that moves every strike alike and nothing else.
func (m *Model) findTurn() {
	frame := m.frame()
	if frame == nil || frame.from == nil || frame.from.parameter < 0 {
		return
	}
	for _, n := range m.numbers {
		if n.from == frame.from && n.kind != strikeAngle {
			return
		}
	}
	m.Turn = frame.from.parameter
}

// Fixed returns the value of a number such as "host.vs", if the study fixes it.
func (m *Model) Fixed(name string) (float64, bool) {
	if n := m.find(name); n != nil && n.from == nil {
		return n.plus, true
	}
	return 0, false
}

// HasOverburden reports whether there is a rock above the host to reflect from.
func (m *Model) HasOverburden() bool { return m.overburden != nil }

// Names lists every number of the rock, whether free, tied or fixed.
func (m *Model) Names() []string {
	names := make([]string, len(m.numbers))
	for i, n := range m.numbers {
		names[i] = n.name
	}
	return names
}

// Unit returns the unit of one of the Names, and its period if it is a strike.
func (m *Model) Unit(name string) (unit string, period float64) {
	n := m.find(name)
	return n.kind.dimension.Symbol(), n.period
}

// Medians returns the model in the middle of every prior.
func (m *Model) Medians() []float64 {
	values := make([]float64, len(m.Parameters))
	for i, p := range m.Parameters {
		values[i] = p.Prior.Quantile(0.5)
	}
	return values
}

// Index returns the position of a free parameter, or -1.
func (m *Model) Index(name string) int {
	return slices.IndexFunc(m.Parameters, func(p Parameter) bool { return p.Name == name })
}

func (m *Model) find(name string) *number {
	if i := slices.IndexFunc(m.numbers, func(n *number) bool { return n.name == name }); i >= 0 {
		return m.numbers[i]
	}
	return nil
}

// setName is what a set may be called, so that its parameters can stand in expressions and file names.
var setName = regexp.MustCompile(`^[\pL_][\pL\pN_]{0,63}$`)
