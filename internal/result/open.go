package result

import (
	"encoding/json"
	"errors"
	"io/fs"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// Open reads the summary, marginals, figures and notes of a stored result. Tables and arrays stay in their files.
func Open(folder fs.FS) (*Result, error) {
	summary, page, err := Read(func(name string) ([]byte, error) { return fs.ReadFile(folder, name) })
	if err != nil {
		return nil, err
	}
	r := &Result{Summary: summary, Figures: page.Figures, Notes: page.Notes}
	for _, e := range page.Marginals {
		content, err := fs.ReadFile(folder, e.Value)
		if err != nil {
			return nil, diag.Errorf("the results are incomplete: %w", err)
		}
		m := Marginal{Name: e.Name}
		for i, line := range strings.Split(strings.TrimSpace(string(content)), "\n")[1:] {
			first, second, _ := strings.Cut(strings.TrimSpace(line), ",")
			v, err1 := strconv.ParseFloat(first, 64)
			p, err2 := strconv.ParseFloat(second, 64)
			if err1 != nil || err2 != nil {
				at := diag.Place{File: e.Value, Line: i + 2}
				return nil, at.Errorf("found %s where a value and a probability belong", diag.Quote(line))
			}
			m.Values, m.Probability = append(m.Values, v), append(m.Probability, p)
		}
		r.Marginals = append(r.Marginals, m)
	}
	return r, nil
}

// Read decodes summary.json and report.json, which it gets from the function.
func Read(file func(name string) ([]byte, error)) (s Summary, p Page, err error) {
	if err := decode(file, SummaryFile, &s); err != nil {
		return s, p, err
	}
	return s, p, decode(file, PageFile, &p)
}

func decode(file func(string) ([]byte, error), name string, v any) error {
	at := diag.Place{File: name}
	content, err := file(name)
	if errors.Is(err, fs.ErrNotExist) {
		return diag.Errorf("there is no %s; name a folder that `fissure run` or `fissure fetch` wrote", name)
	} else if err != nil {
		return err
	}
	var head struct{ Version int }
	if err = json.Unmarshal(content, &head); err == nil {
		if head.Version > Version {
			return at.Errorf("it has version %d, and this program reads up to %d; use a newer fissure", head.Version, Version)
		}
		if head.Version < 1 {
			return at.Errorf("it has no version, so fissure did not write it")
		}
		err = json.Unmarshal(content, v)
	}
	if err != nil {
		return at.Errorf("it is damaged (%w); run the study again", err)
	}
	return nil
}
