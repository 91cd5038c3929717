package config

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"
)

// Resolved writes the study as it was understood: with its defaults, in file units, and headed by
// the SHA-256 of each file that it names. Parse reads it back as the same study.
func (s *Study) Resolved(files map[string][]byte) ([]byte, error) {
	body, err := yaml.Dump(s.resolved.yaml(), yaml.WithIndent(2), yaml.WithLineWidth(-1))
	if err != nil {
		return nil, fmt.Errorf("writing the resolved study: %w", err)
	}
	out := []byte("# The study as resolved, in degrees and SI units. Paths are relative to the original study.\n")
	for _, f := range s.Files {
		out = fmt.Appendf(out, "# sha256 %x %+q\n", sha256.Sum256(files[f.Name]), f.Name)
	}
	return append(out, body...), nil
}

func (n *node) yaml() *yaml.Node {
	switch n.kind {
	case null:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	case scalar:
		if n.literal {
			return &yaml.Node{Kind: yaml.ScalarNode, Value: n.text}
		}
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: n.text}
	}
	y := &yaml.Node{Kind: yaml.SequenceNode}
	if n.kind == mapping {
		y.Kind = yaml.MappingNode
	}
	if !slices.ContainsFunc(n.values, func(v *node) bool { return !v.literal }) {
		y.Style = yaml.FlowStyle
	}
	for i, v := range n.values {
		if n.kind == mapping {
			y.Content = append(y.Content, n.keys[i].yaml())
		}
		y.Content = append(y.Content, v.yaml())
	}
	return y
}
