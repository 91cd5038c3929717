package config

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/units"
)

// A key is a tagged field of a struct, or of one that it embeds.
type key struct {
	reflect.StructField
	name string
}

func keysOf(t reflect.Type) []key {
	var keys []key
	for _, f := range reflect.VisibleFields(t) {
		if name := f.Tag.Get("yaml"); name != "" && name != "-" {
			keys = append(keys, key{f, name})
		}
	}
	return keys
}

// tagged returns the key that has the tag, if there is one.
func tagged(keys []key, tag string) (key, bool) {
	for _, k := range keys {
		if k.Tag.Get(tag) != "" {
			return k, true
		}
	}
	return key{}, false
}

func (k key) applies(selected string) bool {
	only := words(k.Tag, "for")
	return only == nil || slices.Contains(only, selected)
}

func (k key) field(parent field, selected string) field {
	f := parent.child(k.name)
	f.tag = k.Tag
	for _, tag := range []string{"unit", "unit-" + selected} {
		if unit := k.Tag.Get(tag); unit != "" {
			f.unit = units.Dimension(unit)
		}
	}
	return f
}

// structure fills a struct from a mapping.
func (d *decoder) structure(n *node, v reflect.Value, at field) {
	keys := keysOf(v.Type())
	if short, ok := tagged(keys, "short"); ok && n.kind != mapping {
		*n = node{kind: mapping, line: n.line, keys: []*node{{kind: scalar, line: n.line, text: short.name}}, values: []*node{n.clone()}}
	}
	if !d.expect(n, mapping, at) {
		return
	}
	source, misspelt := d.match(n, keys, at)
	if s := sourceOf(v); s != nil {
		*s = source
	}
	// The selector comes first, since it decides what the other keys mean.
	selector, selects := tagged(keys, "selects")
	selected := ""
	if selects {
		d.key(n, v, selector, at, "", misspelt)
		selected = v.FieldByIndex(selector.Index).String()
	}
	for _, k := range keys {
		switch {
		case k.name == selector.name:
		case k.applies(selected):
			d.key(n, v, k, at, selected, misspelt)
		case source.Has(k.name) && selected != "":
			d.fail(n.keys[n.find(k.name)], "%s does not apply to %s: %s; remove it, or use %s: %s",
				at.child(k.name).name, selector.name, selected, selector.name, strings.Join(words(k.Tag, "for"), " or "))
		}
	}
}

var digits = regexp.MustCompile(`^[0-9]+$`)

// match refuses the keys of n that the struct lacks, and tells where the others are.
// misspelt holds the fixes that it suggested.
func (d *decoder) match(n *node, keys []key, at field) (source Source, misspelt []string) {
	source = Source{d.at(n), map[string]int{}}
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.name
	}
	where := ""
	if at.name != "" {
		where = " in " + at.name
	}
	for i, written := range n.keys {
		name := fold(written.text)
		switch {
		case source.Has(name):
			d.fail(written, "%s is given twice, here and on line %d; remove one", diag.Quote(name), source.lines[name])
		case slices.Contains(names, name):
			source.lines[name] = written.line
			n.keys[i] = &node{kind: scalar, line: written.line, text: name}
		case digits.MatchString(name):
			d.fail(written, "unknown key %s%s; if it is the end of a number, write a decimal point and no commas", diag.Quote(written.text), where)
		case strings.Contains(name, ":"):
			d.fail(written, "unknown key %s%s; put a space after the colon", diag.Quote(written.text), where)
		default:
			fix := diag.Suggest(written.text, names)
			misspelt = append(misspelt, fix)
			d.fail(written, "unknown key %s%s; %s", diag.Quote(written.text), where, fix)
		}
	}
	return source, misspelt
}

// key fills one field of v from the mapping n, or from its default.
func (d *decoder) key(n *node, v reflect.Value, k key, parent field, selected string, misspelt []string) {
	at, target := k.field(parent, selected), v.FieldByIndex(k.Index)
	if text := k.Tag.Get("default"); text != "" && n.find(k.name) < 0 {
		n.add(&node{kind: scalar, line: n.line, text: k.name}, &node{kind: scalar, line: n.line, text: text})
	}
	i := n.find(k.name)
	if i < 0 {
		required := words(k.Tag, "required")
		if (slices.Contains(required, "true") || slices.Contains(required, selected)) && !slices.Contains(misspelt, diag.Suggest(k.name, []string{k.name})) {
			d.fail(n, "%s is missing; add it. %s", at.name, k.Tag.Get("doc"))
		}
		return
	}
	if base := n.find(k.Tag.Get("overrides")); k.Tag.Get("overrides") != "" && base >= 0 {
		if d.failures == 0 { // or each error of the base would be repeated for each override
			d.entries(n.values[i], target, at, n.values[base])
		}
		return
	}
	d.value(n.values[i], target, at)
	// A mapping that starts on the line below its key is best pointed at by the key.
	if s := sourceOf(target); s != nil {
		s.Place = d.at(n.keys[i])
	}
}

// sourceOf returns the Source that v embeds, or nil.
func sourceOf(v reflect.Value) *Source {
	if s, ok := v.Addr().Interface().(interface{ source() *Source }); ok {
		return s.source()
	}
	return nil
}

// override returns base with the keys of over laid on it. Both are values of type t, and neither changes.
// A null removes a key. A number is replaced whole, and so is a mapping that selects another model.
func override(base, over *node, t reflect.Type) *node {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if over.kind == null {
		return base.clone()
	}
	isMap := t.Implements(mapType)
	if base.kind != mapping || over.kind != mapping || t == reflect.TypeFor[Number]() || (!isMap && t.Kind() != reflect.Struct) {
		return over.clone()
	}
	var keys []key
	if !isMap {
		keys = keysOf(t)
	}
	if selector, ok := tagged(keys, "selects"); ok {
		if i, j := base.find(selector.name), over.find(selector.name); i >= 0 && j >= 0 && base.values[i].text != fold(over.values[j].text) {
			return over.clone()
		}
	}
	merged := base.clone()
	for j, written := range over.keys {
		name, inner := written.text, t
		if isMap {
			value, _ := t.Elem().FieldByName("Value")
			inner = value.Type
		} else if k := slices.IndexFunc(keys, func(k key) bool { return k.name == fold(name) }); k >= 0 {
			name, inner = keys[k].name, keys[k].Type
		}
		switch i := merged.find(name); {
		case i < 0:
			merged.add(written, over.values[j].clone())
		case over.values[j].kind == null:
			merged.keys, merged.values = slices.Delete(merged.keys, i, i+1), slices.Delete(merged.values, i, i+1)
		default:
			merged.keys[i], merged.values[i] = written, override(merged.values[i], over.values[j], inner)
		}
	}
	return merged
}
