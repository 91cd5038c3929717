package config

import (
	"encoding/json"
	"reflect"

	"github.com/invopop/jsonschema"
)

// Schema returns the JSON Schema of study files, which lets an editor complete and check keys.
// It is looser than Parse: it does not know units, nor which keys go with which model.
func Schema() ([]byte, error) {
	s := object(reflect.TypeFor[Study](), false)
	s.Version, s.Title = jsonschema.Version, "fissure study"
	s.Definitions = jsonschema.Definitions{
		"quantity":  {AnyOf: []*jsonschema.Schema{{Type: "number"}, {Type: "string", Pattern: `^\s*[-+−]?[0-9.]`}}},
		"parameter": {AnyOf: []*jsonschema.Schema{{Ref: "#/$defs/quantity"}, object(reflect.TypeFor[numberKeys](), false)}},
	}
	text, err := json.MarshalIndent(s, "", "  ")
	return append(text, '\n'), err
}

func anyOf(options ...*jsonschema.Schema) *jsonschema.Schema {
	return &jsonschema.Schema{AnyOf: options}
}

// schemaOf describes a type. In an override no key is required, and any may be null.
func schemaOf(t reflect.Type, tag reflect.StructTag, overriding bool) *jsonschema.Schema {
	switch {
	case t == reflect.TypeFor[Number]():
		return &jsonschema.Schema{Ref: "#/$defs/parameter"}
	case t == reflect.TypeFor[Path]():
		return &jsonschema.Schema{Type: "string"}
	case t.Implements(mapType):
		value, _ := t.Elem().FieldByName("Value")
		return &jsonschema.Schema{Type: "object", AdditionalProperties: member(value.Type, "", overriding || tag.Get("overrides") != "")}
	case tag.Get("enum") != "" && t.Kind() == reflect.String:
		s := &jsonschema.Schema{}
		for _, word := range words(tag, "enum") {
			s.Enum = append(s.Enum, word)
		}
		return s
	case t == reflect.TypeFor[Scalar](), t.Kind() == reflect.String:
		return anyOf(&jsonschema.Schema{Type: "string"}, &jsonschema.Schema{Type: "number"})
	}
	switch t.Kind() {
	case reflect.Pointer:
		return schemaOf(t.Elem(), tag, overriding)
	case reflect.Struct:
		if short, ok := tagged(keysOf(t), "short"); ok {
			return anyOf(object(t, overriding), schemaOf(short.Type, short.Tag, overriding))
		}
		return object(t, overriding)
	case reflect.Slice:
		item := schemaOf(t.Elem(), tag, overriding)
		return anyOf(&jsonschema.Schema{Type: "array", Items: item}, item)
	case reflect.Array:
		n := uint64(t.Len())
		return &jsonschema.Schema{Type: "array", Items: schemaOf(t.Elem(), tag, overriding), MinItems: &n, MaxItems: &n}
	case reflect.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	}
	return &jsonschema.Schema{Ref: "#/$defs/quantity"}
}

func member(t reflect.Type, tag reflect.StructTag, overriding bool) *jsonschema.Schema {
	if overriding {
		return anyOf(schemaOf(t, tag, true), &jsonschema.Schema{Type: "null"})
	}
	return schemaOf(t, tag, false)
}

func object(t reflect.Type, overriding bool) *jsonschema.Schema {
	s := &jsonschema.Schema{Type: "object", Properties: jsonschema.NewProperties(), AdditionalProperties: jsonschema.FalseSchema}
	for _, k := range keysOf(t) {
		property := member(k.Type, k.Tag, overriding)
		property.Description = k.Tag.Get("doc")
		if text := k.Tag.Get("default"); text != "" {
			property.Description += " Default: " + text + "."
		}
		s.Properties.Set(k.name, property)
		if k.Tag.Get("required") == "true" && !overriding {
			s.Required = append(s.Required, k.name)
		}
	}
	return s
}
