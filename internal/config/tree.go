package config

import (
	"errors"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/fissure/fissure/internal/diag"
)

// MaxSize is the most bytes that a study may hold, before and after its aliases are expanded.
const MaxSize = 1 << 20

// maxDepth is far beyond the nesting of any valid study, and stops an alias that contains itself.
const maxDepth = 32

type kind int

const (
	null kind = iota
	scalar
	list
	mapping
)

func (k kind) String() string {
	return [...]string{"empty", "a single value", "a list", "a mapping"}[k]
}

// A node is YAML with its aliases expanded and its scalars left as typed, so that 045 is never octal.
type node struct {
	kind    kind
	line    int
	text    string
	literal bool    // the decoder read text as a number or a truth value
	keys    []*node // of a mapping
	values  []*node // of a mapping or a list
}

// find returns the index of a key, or -1.
func (n *node) find(key string) int {
	return slices.IndexFunc(n.keys, func(k *node) bool { return k.text == key })
}

func (n *node) add(key, value *node) {
	n.keys, n.values = append(n.keys, key), append(n.values, value)
}

// size estimates the bytes that n would take if written out.
func (n *node) size() int {
	size := len(n.text) + 1
	for _, child := range slices.Concat(n.keys, n.values) {
		size += child.size()
	}
	return size
}

func (n *node) clone() *node {
	c := *n
	c.keys, c.values = slices.Clone(n.keys), slices.Clone(n.values)
	for i, v := range c.values {
		c.values[i] = v.clone()
	}
	return &c
}

// readTree parses the one YAML document of a study.
func readTree(name, source string) (*node, error) {
	loader, err := yaml.NewLoader(strings.NewReader(source))
	if err != nil {
		return nil, err
	}
	var root *node
	for {
		var doc yaml.Node
		if err := loader.Load(&doc); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(name, source, err)
		}
		x := expander{file: name, left: MaxSize}
		n, err := x.expand(&doc, 0)
		switch {
		case err != nil:
			return nil, err
		case n.kind == null:
		case root != nil:
			return nil, diag.Place{File: name, Line: n.line}.Errorf("a second study starts here, after ---; keep one study to a file")
		default:
			root = n
		}
	}
	if root == nil {
		return nil, diag.Place{File: name}.Errorf("the study is empty; `fissure init splitting` writes one to start from")
	}
	return root, nil
}

func syntaxError(name, source string, err error) error {
	var load *yaml.LoadError
	if !errors.As(err, &load) {
		return diag.Place{File: name}.Errorf("not valid YAML: %v", err)
	}
	at, found := diag.Place{File: name, Line: load.Mark.Line}, ""
	if lines := strings.Split(source, "\n"); at.Line >= 1 && at.Line <= len(lines) && lines[at.Line-1] != "" {
		found = " in " + diag.Quote(strings.TrimSpace(lines[at.Line-1]))
	}
	return at.Errorf("not valid YAML: %s%s; check the indentation and brackets here and on the line before, "+
		"put a space after each colon, and quote text that holds a colon", load.Message, found)
}

type expander struct {
	file string
	left int // bytes
}

func (x *expander) expand(y *yaml.Node, depth int) (*node, error) {
	at := diag.Place{File: x.file, Line: y.Line}
	if x.left -= len(y.Value) + 1; x.left < 0 {
		return nil, tooLarge(at)
	}
	if depth > maxDepth {
		return nil, at.Errorf("nested more than %d deep; look for an alias that contains itself", maxDepth)
	}
	n := &node{line: y.Line}
	switch y.Kind {
	case yaml.DocumentNode:
		if len(y.Content) > 0 {
			return x.expand(y.Content[0], depth+1)
		}
	case yaml.AliasNode:
		return x.expand(y.Alias, depth+1)
	case yaml.ScalarNode:
		if y.ShortTag() != "!!null" {
			n.kind, n.text = scalar, y.Value
		}
	case yaml.SequenceNode:
		n.kind = list
		for _, item := range y.Content {
			value, err := x.expand(item, depth+1)
			if err != nil {
				return nil, err
			}
			n.values = append(n.values, value)
		}
	case yaml.MappingNode:
		n.kind = mapping
		return n, x.pairs(n, y.Content, depth+1)
	}
	return n, nil
}

func tooLarge(at diag.Place) error {
	return at.Errorf("the study expands past the limit of 1 MiB; use fewer aliases or scenarios")
}

// pairs fills a mapping. Its own keys win over those that << merges in.
func (x *expander) pairs(n *node, content []*yaml.Node, depth int) error {
	var merged []*node
	seen := map[string]int{}
	for i := 0; i+1 < len(content); i += 2 {
		key := content[i]
		at := diag.Place{File: x.file, Line: key.Line}
		value, err := x.expand(content[i+1], depth)
		x.left -= len(key.Value)
		switch {
		case err != nil:
			return err
		case key.Kind != yaml.ScalarNode:
			return at.Errorf("a key must be plain text; check the brackets on this line")
		case key.Value == "<<" && value.kind == list:
			merged = append(merged, value.values...)
		case key.Value == "<<":
			merged = append(merged, value)
		case seen[key.Value] > 0:
			return at.Errorf("%s is given twice, here and on line %d; remove one", diag.Quote(key.Value), seen[key.Value])
		default:
			seen[key.Value] = key.Line
			n.add(&node{kind: scalar, line: key.Line, text: key.Value}, value)
		}
	}
	for _, m := range merged {
		if m.kind != mapping {
			return diag.Place{File: x.file, Line: m.line}.Errorf("<< merges mappings, and this is %v", m.kind)
		}
		for i, key := range m.keys {
			if seen[key.text] == 0 {
				seen[key.text] = key.line
				n.add(key, m.values[i])
			}
		}
	}
	return nil
}
