package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/internal/table"
)

func init() { kinds["attributes"] = readAttributes }

// attributeColumns allows azimuthal below zero, where noise can put it.
var attributeColumns = map[string]sheet.Column{
	"near":           {Aliases: []string{"near_stack", "r_near"}, Min: -1, Max: 1},
	"far":            {Aliases: []string{"far_stack", "r_far"}, Min: -1, Max: 1},
	"near_minus_far": {Min: -2, Max: 2},
	"azimuthal":      {Aliases: []string{"azimuthal_anisotropy"}, Min: -1, Max: 1},
	"intercept":      {Min: -1, Max: 1},
	"gradient":       {Min: -4, Max: 4},
	"impedance":      {Aliases: []string{"ip", "ai", "acoustic_impedance", "p_impedance"}, Min: 2e5, Max: 1e8},
	"poisson":        {Aliases: []string{"poisson_ratio", "poissons_ratio", "pr"}, Min: -1, Max: 0.6},
}

// readAttributes reads seismic attributes of the top of the rock, whose errors may be correlated.
func readAttributes(s Source) (Table, error) {
	t, err := readQuantities(s, func(q rock.Quantity) sheet.Column { return attributeColumns[q.Name] })
	if err != nil {
		return nil, err
	}
	names := t.names()
	if err := t.readCorrelation(s, names); err != nil {
		return nil, err
	}
	for _, stack := range []string{"near", "far"} {
		if t.Correlation == nil && s.Inverted && slices.Contains(names, stack) && slices.Contains(names, "near_minus_far") {
			t.m.warn("%s and near_minus_far share the error of %[1]s, but are taken as independent; give their correlation", stack)
		}
	}
	return t.With(t.m)
}

func (t *Quantities) readCorrelation(s Source, names []string) error {
	if len(s.Config.Correlation) == 0 {
		return nil
	}
	t.Correlation = make([][]float64, len(names))
	for i := range names {
		t.Correlation[i] = make([]float64, len(names))
		t.Correlation[i][i] = 1
	}
	var errors diag.List
	for _, c := range s.Config.Correlation {
		pair := c.Of
		if pair == nil && len(names) == 2 {
			pair = names
		} else if pair == nil && slices.Contains(names, "near") && slices.Contains(names, "far") {
			pair = []string{"near", "far"}
		}
		if len(pair) != 2 || pair[0] == pair[1] {
			errors.Addf(c.Place, "correlation must say which two attributes it is of, as in [{of: [far, near_minus_far], is: -0.45}]")
			continue
		}
		i, j := slices.Index(names, pair[0]), slices.Index(names, pair[1])
		if i >= 0 && j >= 0 {
			t.Correlation[i][j], t.Correlation[j][i] = c.Is, c.Is
			continue
		}
		absent := pair[0]
		if i >= 0 {
			absent = pair[1]
		}
		errors.Addf(c.Place, "correlation names %s, which the table does not use; %s", diag.Quote(absent), diag.Suggest(absent, names))
	}
	if _, ok := cholesky(t.Correlation); !ok {
		errors.Addf(s.Config.At("correlation"), "no errors can have all these correlations at once; bring them nearer to 0")
	}
	return errors.Err()
}

// checkStacks refuses attributes whose table says that they were taken at other angles than the study's.
// Where the table does not say, it notes the angles that are assumed.
func (s Source) checkStacks(m *Measurements, from *sheet.Sheet, names []string) error {
	near, far := s.Stacks.Angles()
	written, wrong := [4]float64{near[0], near[1], far[0], far[1]}, false
	uses := func(stack int) bool {
		return slices.ContainsFunc(names, func(name string) bool {
			return strings.Contains(name, "near") && stack == 0 || (strings.Contains(name, "far") || name == "azimuthal") && stack == 1
		})
	}
	var told [2]bool
	for _, k := range from.Others() {
		i := slices.Index([]string{"nearfrom", "nearto", "farfrom", "farto"}, table.Key(k.Name))
		if i < 0 {
			continue
		}
		told[i/2] = true
		stated := written[i]
		for _, angle := range k.Values {
			if math.Abs(angle-stated) > 0.05 {
				written[i], wrong = angle, wrong || uses(i/2)
			}
		}
	}
	for i, ends := range [2][2]float64{near, far} {
		if !uses(i) || told[i] {
			continue
		}
		stack, angles := [2]string{"near", "far"}[i], fmt.Sprint(ends[0])
		if ends[1] != ends[0] {
			angles += fmt.Sprint(" to ", ends[1])
		}
		if s.Stacked[i] || s.Simulated {
			m.Notes = append(m.Notes, fmt.Sprintf("the %s stack is at %s degrees of incidence", stack, angles))
		} else if i == 0 {
			m.Notes = append(m.Notes, "the near stack is taken to be at 0 degrees of incidence; if it is not, give stacks.near")
		} else { // Its amplitude goes as the square of the angle, so a wrong guess spoils the answer.
			m.warn("the far stack is taken to be at %s degrees of incidence, and the answer depends on it; give its angles, as in stacks: {far: [30, 40]}", angles)
		}
	}
	if !wrong || s.Simulated {
		return nil
	}
	return s.Config.Place.Errorf("the attributes of %s were taken at other angles than the study's; write stacks: {near: [%g, %g], far: [%g, %g]}",
		from.File, written[0], written[1], written[2], written[3])
}
