package jobs

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/jobs/data"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/result"
)

const assumedTitle = "What was assumed"

// stateAssumptions adds to a result, and to its parts, a note of the rock and of how the data were read.
func stateAssumptions(r *result.Result, p *problem.Problem) {
	text := rocksInWords(p.Study, "")
	sources, readings := result.Column{Name: "Source"}, result.Column{Name: "Read as"}
	read := func(source string, notes []string) {
		for _, note := range notes {
			sources.Text, readings.Text, source = append(sources.Text, source), append(readings.Text, note), ""
		}
	}
	if p.Rock != nil && len(p.Study.Scenarios) == 0 {
		read("well log", p.Rock.Notes)
	}
	for _, t := range p.Tables {
		text = append(text, tableInWords(p.Study, t.Data()))
		read(t.Data().Label(), t.Data().Notes)
	}
	if readings.Text != nil {
		r.Tables = append(r.Tables, result.Table{Title: "How the data were read", Columns: []result.Column{sources, readings}})
	}
	text = append(text, "The whole study is in study.yaml, beside this report.")
	r.Notes = append(r.Notes, result.Note{Title: assumedTitle, Paragraphs: text})
	stateInParts(r, p.Study, "")
}

func stateInParts(r *result.Result, study *config.Study, scenario string) {
	for _, part := range r.Parts {
		own := scenario
		if part.Folder == "scenarios" {
			own = part.Name
		}
		text := append(rocksInWords(study, own), "The main report says how the data were read. The whole study is in study.yaml, beside that report.")
		part.Result.Notes = append(part.Result.Notes, result.Note{Title: assumedTitle, Paragraphs: text})
		stateInParts(part.Result, study, own)
	}
}

// rocksInWords describes the study's rock or, if it has scenarios, that of the one named or else of each.
func rocksInWords(study *config.Study, scenario string) (text []string) {
	if study.Method == "azimuthal" {
		return []string{"Method azimuthal fits no rock."}
	}
	if len(study.Scenarios) == 0 {
		text = rockInWords(study.Rock)
	}
	for _, s := range study.Scenarios {
		if scenario == "" || scenario == s.Name {
			text = append(text, "Scenario "+s.Name+". "+strings.Join(rockInWords(s.Value), " "))
		}
	}
	return append(text, "A single value was held fixed, and its error is in no interval. A range is a uniform prior. "+
		"Thomsen parameters that are not listed are 0, and a set with a strike and no dip is vertical.")
}

func rockInWords(r config.Rock) []string {
	text := []string{"Host: " + keysInWords(r.Host) + "."}
	if r.Overburden != nil {
		text = append(text, "Overburden: "+keysInWords(*r.Overburden)+".")
	}
	for _, e := range r.Fractures {
		set, words := e.Value, keysInWords(e.Value)
		if set.Model == "penny" && !set.Fluid.Set() && !set.ZnZt.Set() || strings.HasPrefix(set.Model, "hudson") && set.Fill == nil {
			words += "; dry"
		}
		text = append(text, fmt.Sprintf("Fracture set %s: %s.", e.Name, words))
	}
	return text
}

// fileUnits gives the unit in which config holds each dimension.
var fileUnits = map[string]string{"velocity": "m/s", "density": "kg/m³", "angle": "degrees", "length": "m", "pressure": "Pa", "compliance": "1/Pa"}

// keysInWords lists the values in a struct of package config. It follows the fields' tags, so that a new key cannot be missed.
func keysInWords(mapping any) string {
	v := reflect.ValueOf(mapping)
	var words []string
	selector := ""
	for _, field := range reflect.VisibleFields(v.Type()) {
		key := field.Tag.Get("yaml")
		if key == "" || key == "-" {
			continue
		}
		value := v.FieldByIndex(field.Index)
		applies := field.Tag.Get("for")
		if value.IsZero() || applies != "" && !strings.Contains(","+applies+",", ","+selector+",") {
			continue
		}
		if field.Tag.Get("selects") != "" {
			selector = value.String()
		}
		if text := valueInWords(value, fileUnits[cmp.Or(field.Tag.Get("unit-"+selector), field.Tag.Get("unit"))]); text != "" {
			words = append(words, key+" "+text)
		}
	}
	return strings.Join(words, "; ")
}

func valueInWords(v reflect.Value, unit string) string {
	v = reflect.Indirect(v)
	switch value := v.Interface().(type) {
	case config.Number:
		return numberInWords(value, unit)
	case float64:
		return result.WithUnit(plain(value), unit)
	case string:
		return value
	case config.Path:
		return value.Name
	case config.Scalar:
		return value.Text
	case []config.Scalar:
		var all []string
		for _, s := range value {
			all = append(all, s.Text)
		}
		return strings.Join(all, " and ")
	case config.Map[config.Scalar]:
		var all []string
		for _, e := range value {
			all = append(all, e.Name+" "+e.Value.Text)
		}
		return "(" + strings.Join(all, "; ") + ")"
	}
	if v.Kind() == reflect.Struct {
		return "(" + keysInWords(v.Interface()) + ")"
	}
	return "" // such as names of columns, which are left to the readers' notes and to study.yaml
}

// plain writes a number without the noise that a change of unit leaves in its last digits.
func plain(v float64) string { return strconv.FormatFloat(v, 'g', 8, 64) }

func numberInWords(n config.Number, unit string) string {
	show := func(v float64) string { return result.WithUnit(plain(v), unit) }
	ends := "from " + plain(n.Low) + " to " + show(n.High)
	switch n.Form {
	case config.Fixed:
		return show(n.Value)
	case config.Range, config.Uniform:
		if n.Form == config.Range && n.Step > 0 {
			ends += " in steps of " + show(n.Step)
		}
		return ends
	case config.LogUniform:
		return "log-uniform " + ends
	case config.MaxEnt:
		return "of maximum entropy " + ends + " with mean " + show(n.Mean)
	case config.Normal, config.LogNormal:
		text := fmt.Sprintf("%s with mean %s and standard deviation %s", n.Form, show(n.Mean), show(n.SD))
		if !math.IsInf(n.Low, 0) {
			text += ", at least " + show(n.Low)
		}
		if !math.IsInf(n.High, 0) {
			text += ", at most " + show(n.High)
		}
		return text
	case config.Tied:
		text := "equal to " + n.SameAs
		if n.Times != 1 {
			text += " times " + plain(n.Times)
		}
		if n.Plus != 0 {
			text += " plus " + show(n.Plus)
		}
		return text
	}
	return ""
}

func tableInWords(study *config.Study, m *data.Measurements) string {
	text := "Data from " + m.Label() + ": kind " + m.Kind
	for _, t := range study.Data {
		if t.Place != m.At || t.Kind != m.Kind || t.File.Name != m.File {
			continue
		}
		t.File, t.Noise = config.Path{}, ""
		if study.Method == "azimuthal" {
			t.Equation = "" // the default, which that method does not use
		}
		text = "Data from " + m.Label() + ": " + keysInWords(t)
		break
	}
	if m.Estimated {
		return text + "; noise estimated from the residuals."
	}
	return text + "; noise stated."
}
