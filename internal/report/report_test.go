package report

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// named returns a result that has the text wherever a user's text can go.
func named(text string) *result.Result {
	r := &result.Result{
		Summary:   result.Summary{Name: text, Answer: text, Warnings: []string{text}, Data: []result.Data{{File: text}}},
		Marginals: []result.Marginal{{Name: text, Values: []float64{1}, Probability: []float64{1}}},
		Tables:    []result.Table{{Name: text, Title: text, Columns: []result.Column{{Name: text, Text: []string{text}}}}},
		Notes:     []result.Note{{Title: text, Paragraphs: []string{text}}},
		Figures: []figure.Figure{{Name: text, Title: text, Caption: text, Panels: []figure.Panel{{
			Title: text, Lines: []figure.Line{{Label: text, X: figure.Values{0, 1. / 3}, Y: figure.Values{0, 1. / 7}}}}}}},
		Parts: []result.Part{{Folder: "groups", Name: text, Result: &result.Result{Summary: result.Summary{Answer: text}}}},
	}
	r.Summary.Parameters.Set(text, result.Parameter{Unit: text})
	r.Summary.Probabilities.Set(text, 0.5)
	return r
}

func files(t *testing.T, r *result.Result) task.Files {
	t.Helper()
	all, err := Files(r)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestUsersTextStaysText(t *testing.T) {
	for _, text := range []string{"<script>alert(1)</script>", "../x", `"><img src=x>`} {
		all := files(t, named(text))
		for name, content := range all {
			if !filepath.IsLocal(name) || strings.ContainsAny(name, `<>"`) || strings.Count(name, "/") > 2 {
				t.Errorf("%q gives the file %q", text, name)
			}
			if markup := strings.HasSuffix(name, ".html") || strings.HasSuffix(name, ".svg"); markup && regexp.MustCompile(`<(script|img)`).Match(content) {
				t.Errorf("%q is markup in %s", text, name)
			}
		}
		links := regexp.MustCompile(`href="\./([^"]*)"`).FindAllSubmatch(all["report.html"], -1)
		if len(links) != 6 {
			t.Errorf("the page has %d links, want the summary, table, marginal, part and two images", len(links))
		}
		for _, link := range links {
			if all[string(link[1])] == nil {
				t.Errorf("the page links to %s, which is not among %q", link[1], slices.Sorted(maps.Keys(all)))
			}
		}
	}
}

func TestRedrawGivesTheSameBytesFromStoredResults(t *testing.T) {
	want, dir := files(t, named("a")), t.TempDir()
	stored, err := named("a").Files()
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range stored {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	if err := Redraw(dir); err != nil {
		t.Fatal(err)
	}
	for name, content := range want {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !bytes.Equal(got, content) {
			t.Errorf("%s differs: %v", name, err)
		}
	}
}

func TestRedrawRefusesAFolderWithoutResults(t *testing.T) {
	for _, dir := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		if err := Redraw(dir); !errors.Is(err, diag.ErrInput) {
			t.Errorf("got %v", err)
		}
	}
}
