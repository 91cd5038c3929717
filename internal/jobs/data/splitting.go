package data

import (
	"math"
	"slices"

	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/kernel"
)

func init() { kinds["splitting"] = readSplitting }

// A convention is a way to measure the fast direction.
type convention string

const (
	rayFrame   convention = "ray"
	msatFrame  convention = "msat"
	geographic convention = "geographic"
)

var conventions = []convention{rayFrame, msatFrame, geographic}

func (c convention) meaning() string {
	return map[convention]string{
		rayFrame:   "from SV, clockwise looking along the ray",
		msatFrame:  "from SV, anticlockwise looking along the ray",
		geographic: "the azimuth of its horizontal part, clockwise from north",
	}[c]
}

// sign turns a fast direction in this convention into the kernel's, and back.
func (c convention) sign() float64 {
	if c == msatFrame {
		return -1
	}
	return 1
}

// splitting holds shear-wave splitting along straight rays. Its geometry is the azimuth of travel and
// the inclination; its observables are the fast direction, in the file's convention, and dVs, or one of them.
type splitting struct {
	*splittingMisfit
	splittingSettings
	m     *Measurements
	terms []Term
}

type splittingSettings struct {
	convention convention
	settled    bool // the program that wrote the file is known, and with it every convention
	// What the study would say had the file's column been the other of its pair: a back azimuth for
	// an azimuth, an incidence for an inclination. Empty where the file leaves no doubt.
	otherAzimuth, otherInclination string

	vs       float64 // that turned measured delays into dVs; 0 if none did
	reversed bool    // this is the rival that exchanges azimuth and back azimuth
}

func newSplitting(m *Measurements, settings splittingSettings) *splitting {
	t := &splitting{splittingSettings: settings, m: m}
	azimuth, inclination := t.angles()
	rays := make([]kernel.Ray, m.Rows())
	for row := range rays {
		rays[row].Azimuth, rays[row].Inclination = azimuth[row], inclination[row]
	}
	var hasFast, hasDvs bool
	for i, o := range m.Observables {
		weights := m.Weights(i)
		t.terms = append(t.terms, m.Term(i, weights))
		for row, v := range o.Values {
			if o.Name == "fast" {
				rays[row].Fast, rays[row].FastWeight = t.convention.sign()*v, weights[row]
			} else {
				rays[row].Dvs, rays[row].DvsWeight = v, weights[row]
			}
		}
		hasFast, hasDvs = hasFast || o.Name == "fast", hasDvs || o.Name == "dvs"
	}
	t.splittingMisfit = newSplittingMisfit(rays, t.convention == geographic, hasFast, hasDvs)
	return t
}

func (t *splitting) angles() (azimuth, inclination []float64) {
	return t.m.Geometry[0].Values, t.m.Geometry[1].Values
}

// Data implements Table.
func (t *splitting) Data() *Measurements { return t.m }

// With implements Table.
func (t *splitting) With(m *Measurements) (Table, error) {
	return newSplitting(m, t.splittingSettings), nil
}

// Terms implements Table.
func (t *splitting) Terms() []Term { return t.terms }

// Predict implements Table.
func (t *splitting) Predict(r *rock.Rock, predicted [][]float64) {
	fast, dvs := t.byTerm(predicted)
	t.predict(r, fast, dvs)
	if t.convention == msatFrame {
		for row, angle := range fast {
			fast[row] = 0 - angle // which, unlike negation, gives no -0
		}
	}
}

// Printed gives the columns of a file that reads back as the table. Noise can take a simulated dVs
// below 0, which no measurement is and whose row would be skipped, so it stops there.
func (t *splitting) Printed() []Column {
	columns := slices.Concat(t.m.Keys, t.m.Geometry)
	for _, o := range t.m.Observables {
		if o.Name == "dvs" {
			o.Values = mapped(o.Values, func(dvs float64) float64 { return max(dvs, 0) })
		}
		columns = append(columns, Column{Name: o.Name, Values: o.Values}, Column{Name: o.Name + "_error", Values: o.Errors})
	}
	return append(columns, t.m.Extra...)
}

// Rivals implements Ambiguous. It varies the convention together with the meaning of the ray's
// steepness, since those two mistakes often come as a pair, and each of the rarer ones alone.
func (t *splitting) Rivals() (rivals []Rival) {
	if t.settled {
		return nil
	}
	add := func(m *Measurements, c convention, fix string) {
		rivals = append(rivals, Rival{Table: newSplitting(m, splittingSettings{convention: c}), Fix: fix})
	}
	azimuth, inclination := t.angles()
	var others []convention
	if t.hasFast {
		others = slices.DeleteFunc(slices.Clone(conventions), func(c convention) bool { return c == t.convention })
	}
	for _, c := range others {
		fix := "`convention: " + string(c) + "`"
		if c != geographic && t.convention != geographic {
			fix += " (azimuths that run anticlockwise, or inclinations that count downwards, have the same effect and must be mended in the file)"
		}
		add(t.m, c, fix)
	}
	if t.otherInclination != "" && slices.Min(inclination) >= 0 {
		m := t.withGeometry(1, mapped(inclination, func(i float64) float64 { return 90 - i }))
		add(m, t.convention, t.otherInclination)
		for _, c := range others {
			add(m, c, "`convention: "+string(c)+"` and "+t.otherInclination)
		}
	}
	common := len(rivals)
	if t.otherAzimuth != "" { // which only a dipping set can show
		m := t.withGeometry(0, mapped(azimuth, func(a float64) float64 { return a + 180 }))
		rivals = append(rivals, Rival{Table: newSplitting(m, splittingSettings{convention: t.convention, reversed: true}), Fix: t.otherAzimuth})
	}
	if t.hasFast {
		turned := func(turn func(float64) float64) *Measurements {
			values := [][]float64{mapped(t.m.Observables[0].Values, turn), nil}
			if t.hasDvs {
				values[1] = t.m.Observables[1].Values
			}
			return t.m.WithValues(values)
		}
		add(turned(func(f float64) float64 { return f + 90 }), t.convention, "fast + 90 in the file, which seems to hold the slow direction or to count from the other axis")
		if t.convention == geographic {
			add(turned(func(f float64) float64 { return -f }), geographic, "fast with the other sign in the file, where it seems to run anticlockwise")
			add(turned(func(f float64) float64 { return 90 - f }), geographic, "90 - fast in the file, where it seems to run anticlockwise from east")
		}
	}
	for i := common; i < len(rivals); i++ {
		rivals[i].Margin = rareMargin
	}
	return rivals
}

// HalfTurn reports whether the rival only turns the survey by 180 degrees, as turning the rock would.
func (r Rival) HalfTurn() bool {
	t, ok := r.Table.(*splitting)
	return ok && t.reversed
}

// rareMargin is the gain in ln L for each row that a rare mistake must add to the usual. Real stations
// whose rock the model misses gain about as much from the slow direction, since the strike turns with it.
const rareMargin = 0.2

func (t *splitting) withGeometry(column int, values []float64) *Measurements {
	m := *t.m
	m.Geometry = slices.Clone(m.Geometry)
	m.Geometry[column].Values = values
	return &m
}

// mapped applies f to each value. It returns nil for nil, which stands for a column that is absent.
func mapped(values []float64, f func(float64) float64) []float64 {
	out := slices.Clone(values)
	for i, v := range out {
		out[i] = f(v)
	}
	return out
}

// compass brings an azimuth into [0, 360).
func compass(azimuth float64) float64 { return azimuth - 360*math.Floor(azimuth/360) }
