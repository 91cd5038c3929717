package config

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// A decoder fills the structs of a study. It rewrites the tree as it goes, with defaults added
// and values in their standard form, which leaves the study as resolved.
type decoder struct {
	file     string
	errors   diag.List
	failures int
	warnings []string
	files    []Path
	budget   int // bytes that scenarios may yet expand to
}

// A field is what the decoder knows of the value it expects.
type field struct {
	name string // for messages, such as rock.host.vp
	unit units.Dimension
	tag  reflect.StructTag
}

func (f field) child(key string) field {
	if f.name != "" {
		key = f.name + "." + key
	}
	return field{name: key, unit: f.unit}
}

func (d *decoder) at(n *node) diag.Place { return diag.Place{File: d.file, Line: n.line} }

func (d *decoder) fail(n *node, format string, args ...any) {
	d.failures++
	d.errors.Addf(d.at(n), format, args...)
}

// expect reports whether n is of the wanted kind, and fails if not.
func (d *decoder) expect(n *node, want kind, at field) bool {
	switch {
	case n.kind == want:
		return true
	case n.kind == scalar && want == mapping:
		d.fail(n, "%s is %s; it should hold keys, indented on the lines below, each with a space after its colon", at.name, diag.Quote(n.text))
	case n.kind == mapping && want == scalar:
		d.fail(n, "%s is a mapping; it should be a single value (quote text that holds a colon)", at.name)
	default:
		d.fail(n, "%s is %v; it should be %v", at.name, n.kind, want)
	}
	return false
}

var mapType = reflect.TypeFor[interface{ isMap() }]()

func (d *decoder) value(n *node, v reflect.Value, at field) {
	if n.kind == null {
		d.fail(n, "%s has no value; give one or remove the key", at.name)
		return
	}
	if number, ok := v.Addr().Interface().(*Number); ok {
		*number = d.number(n, at)
		return
	}
	switch t := v.Type(); {
	case t == reflect.TypeFor[Scalar](), t == reflect.TypeFor[Path]():
		d.leaf(n, v, at)
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		d.value(n, v.Elem(), at)
	case t.Kind() == reflect.Struct:
		d.structure(n, v, at)
	case t.Implements(mapType):
		d.entries(n, v, at, nil)
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		d.items(n, v, at)
	default:
		d.leaf(n, v, at)
	}
}

func (d *decoder) leaf(n *node, v reflect.Value, at field) {
	if !d.expect(n, scalar, at) {
		return
	}
	switch p := v.Addr().Interface().(type) {
	case *Scalar:
		*p = Scalar{n.text, d.at(n)}
	case *Path:
		n.text = strings.ReplaceAll(strings.TrimSpace(n.text), `\`, "/")
		*p = Path{n.text, d.at(n)}
		if !slices.ContainsFunc(d.files, func(f Path) bool { return f.Name == p.Name }) {
			d.files = append(d.files, *p)
		}
	case *string:
		*p = d.word(n, at)
	case *bool:
		*p = d.truth(n, at)
	case *float64:
		*p = d.float(n, at)
	case *int, *int64:
		v.SetInt(d.integer(n, at))
	default:
		panic("config: no reader for " + v.Type().String())
	}
}

// fold gives the standard spelling of a key.
func fold(key string) string { return strings.ToLower(strings.TrimSpace(key)) }

func words(tag reflect.StructTag, key string) []string {
	if tag.Get(key) == "" {
		return nil
	}
	return strings.Split(tag.Get(key), ",")
}

func (d *decoder) word(n *node, at field) string {
	valid := words(at.tag, "enum")
	if valid == nil {
		return n.text
	}
	if !slices.Contains(valid, fold(n.text)) {
		d.fail(n, "%s is %s; %s", at.name, diag.Quote(n.text), diag.Suggest(n.text, valid))
		return ""
	}
	n.text = fold(n.text)
	return n.text
}

func (d *decoder) truth(n *node, at field) bool {
	yes := slices.Contains([]string{"true", "yes", "on"}, fold(n.text))
	if !yes && !slices.Contains([]string{"false", "no", "off"}, fold(n.text)) {
		d.fail(n, "%s is %s; write true or false", at.name, diag.Quote(n.text))
	}
	n.text, n.literal = strconv.FormatBool(yes), true
	return yes
}

func (d *decoder) float(n *node, at field) float64 {
	unit := at.unit
	if unit == "" {
		unit = "ratio"
	}
	v, err := units.Parse(n.text, unit)
	if err != nil {
		d.fail(n, "%s: %v", at.name, err)
		return 0
	}
	d.bounded(n, v, at)
	n.text, n.literal = strconv.FormatFloat(v, 'g', -1, 64), true
	return v
}

// integer also reads 1e6 and 1_000_000.
func (d *decoder) integer(n *node, at field) int64 {
	text := strings.ReplaceAll(strings.TrimSpace(n.text), "_", "")
	v, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil || f != math.Trunc(f) {
			d.fail(n, "%s is %s; write a whole number, such as 1000 or 1e6", at.name, diag.Quote(n.text))
			return 0
		}
		if math.Abs(f) > 1<<53 {
			if d.bounded(n, f, at) {
				d.fail(n, "%s is %s, which is too large; the limit is 9e15", at.name, diag.Quote(n.text))
			}
			return 0
		}
		v = int64(f)
	}
	d.bounded(n, float64(v), at)
	n.text, n.literal = strconv.FormatInt(v, 10), true
	return v
}

// bounded reports whether v lies within the field's min and max, and fails if not.
func (d *decoder) bounded(n *node, v float64, at field) bool {
	if low, err := strconv.ParseFloat(at.tag.Get("min"), 64); err == nil && v < low {
		d.fail(n, "%s is %g; it must be at least %g", at.name, v, low)
		return false
	}
	if high, err := strconv.ParseFloat(at.tag.Get("max"), 64); err == nil && v > high {
		hint := ""
		if high <= 1 && v > 1 && v/100 <= high {
			hint = " (for a percentage, write " + strconv.FormatFloat(v/100, 'g', 10, 64) + ")"
		}
		d.fail(n, "%s is %g; the limit is %g%s", at.name, v, high, hint)
		return false
	}
	return true
}

func (d *decoder) items(n *node, v reflect.Value, at field) {
	if v.Kind() == reflect.Array {
		if n.kind != list || len(n.values) != v.Len() {
			d.fail(n, "%s should be a list of %d values in square brackets, with a point for decimals", at.name, v.Len())
			return
		}
	} else {
		if n.kind != list {
			*n = node{kind: list, line: n.line, values: []*node{n.clone()}}
		}
		v.Set(reflect.MakeSlice(v.Type(), len(n.values), len(n.values)))
	}
	for i, item := range n.values {
		d.value(item, v.Index(i), at)
	}
}

// entries fills a Map. With a base, each value is an override of it.
func (d *decoder) entries(n *node, v reflect.Value, at field, base *node) {
	if !d.expect(n, mapping, at) {
		return
	}
	v.Set(reflect.MakeSlice(v.Type(), len(n.keys), len(n.keys)))
	for i, key := range n.keys {
		entry, value := v.Index(i), n.values[i]
		entry.FieldByName("Name").SetString(key.text)
		entry.FieldByName("At").Set(reflect.ValueOf(d.at(key)))
		if strings.TrimSpace(key.text) == "" {
			d.fail(key, "%s has an entry with no name; give it one", at.name)
		}
		target := entry.FieldByName("Value")
		if base != nil {
			if d.budget -= base.size(); d.budget < 0 {
				d.failures++
				d.errors.Add(tooLarge(d.at(key)))
				return
			}
			value = override(base, value, target.Type())
		}
		d.value(value, target, at.child(key.text))
	}
}
