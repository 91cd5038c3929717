package config

import (
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/text"
)

var (
	// quotedPath finds a path in double quotes, where YAML would take "data\new.csv" to hold a line break.
	quotedPath  = regexp.MustCompile(`(?i)\bfile"?\s*:\s*"[^"\n]*"`)
	indentation = regexp.MustCompile(`(?m)^[ \t]*(-[ \t]+)?`)
	// typography undoes what word processors and web pages do to pasted text.
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "")
	backslash  = strings.NewReplacer(`\\`, "/", `\/`, "/", `\`, "/")
)

// Parse reads a study. The name appears in messages. The error lists everything that is wrong,
// and matches diag.ErrInput.
func Parse(name string, content []byte) (*Study, error) {
	if len(content) > MaxSize {
		return nil, diag.Place{File: name}.Errorf("the study is larger than the limit of 1 MiB; measurements belong in files of their own, named under data")
	}
	source, _, err := text.Decode(name, content)
	if err != nil {
		return nil, err
	}
	source = quotedPath.ReplaceAllStringFunc(typography.Replace(source), backslash.Replace)
	if !strings.Contains(source, "\t") {
		return parse(name, source)
	}
	// YAML forbids tabs in indentation. A wrong guess at their width puts keys where they are unknown,
	// so the width that gives a valid study is the one meant.
	var first error
	for _, width := range []int{2, 4, 8} {
		study, err := parse(name, expandTabs(source, width))
		if err == nil {
			return study, nil
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}

func expandTabs(source string, width int) string {
	return indentation.ReplaceAllStringFunc(source, func(lead string) string {
		var b strings.Builder
		for _, c := range lead {
			if c == '\t' {
				b.WriteString(strings.Repeat(" ", width-b.Len()%width))
			} else {
				b.WriteRune(c)
			}
		}
		return b.String()
	})
}

func parse(name, source string) (*Study, error) {
	root, err := readTree(name, source)
	if err != nil {
		return nil, err
	}
	if root.kind != mapping {
		return nil, diag.Place{File: name, Line: root.line}.Errorf("this is not a study, which holds keys such as rock, data and method; `fissure init splitting` writes one to start from")
	}
	d := &decoder{file: name, budget: MaxSize}
	// The keys of a newer format would only give a list of misleading errors.
	if i := root.find("version"); i >= 0 {
		if v, err := strconv.Atoi(root.values[i].text); err == nil && v > Version {
			return nil, d.at(root.values[i]).Errorf("the study has version %d, and this fissure reads version %d; upgrade fissure", v, Version)
		}
	}
	study := &Study{resolved: root}
	d.structure(root, reflect.ValueOf(study).Elem(), field{})
	if err := d.errors.Err(); err != nil {
		return nil, err
	}
	study.Files, study.Warnings = d.files, d.warnings
	return study, nil
}
