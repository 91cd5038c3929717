package result

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"

	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/task"
)

// The files from which a report is drawn.
const (
	SummaryFile = "summary.json"
	PageFile    = "report.json"
)

// A Page is the content of report.json: all that the report shows besides the summary.
type Page struct {
	Version int             `json:"version"`
	Figures []figure.Figure `json:"figures,omitempty"`
	Tables  []Excerpt       `json:"tables,omitempty"`
	Notes   []Note          `json:"notes,omitempty"`
	Parts   []Link          `json:"parts,omitempty"`
	// Marginals gives the file of each parameter's marginal, and Files the other data files.
	Marginals Named[string] `json:"marginals,omitempty"`
	Files     []string      `json:"files,omitempty"`
}

// An Excerpt is the start of a table, written out for people.
type Excerpt struct {
	Title   string     `json:"title"`
	Caption string     `json:"caption,omitempty"`
	Header  []string   `json:"header"`
	Numeric []bool     `json:"numeric"` // by column
	Rows    [][]string `json:"rows"`
}

// A Link leads to the folder of a Part.
type Link struct {
	Name   string `json:"name"`
	Folder string `json:"folder"`
	Answer string `json:"answer,omitempty"`
}

// Files returns the stored form of the result and its parts: everything but what is drawn from it.
func (r *Result) Files() (task.Files, error) {
	files := task.Files{}
	page := Page{Version: Version, Figures: r.Figures, Notes: r.Notes}
	if err := r.addData(files, &page); err != nil {
		return nil, err
	}
	page.Files = slices.Sorted(maps.Keys(files))

	var marginals Namer
	for _, m := range r.Marginals {
		t := Table{Columns: []Column{{Name: "value", Numbers: m.Values}, {Name: "probability", Numbers: m.Probability}}}
		file := "marginals/" + marginals.Name(m.Name) + ".csv"
		files[file] = t.CSV()
		page.Marginals.Set(m.Name, file)
	}
	var parts Namer
	for _, p := range r.Parts {
		inner, err := p.Result.Files()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		folder := p.Folder + "/" + parts.Name(p.Name)
		for name, content := range inner {
			files[folder+"/"+name] = content
		}
		page.Parts = append(page.Parts, Link{p.Name, folder, p.Result.Summary.Answer})
	}

	var err error
	if files[SummaryFile], err = r.Summary.JSON(); err != nil {
		return nil, err
	}
	if files[PageFile], err = marshal(page); err != nil {
		return nil, fmt.Errorf("writing %s: %w", PageFile, err)
	}
	return files, nil
}

// addData adds the tables, archives and extra files.
func (r *Result) addData(files task.Files, page *Page) error {
	var tables Namer
	for _, t := range r.Tables {
		file := ""
		if t.Name != "" {
			file = tables.Name(t.Name) + ".csv"
			files[file] = t.CSV()
		}
		if t.Title != "" {
			page.Tables = append(page.Tables, t.excerpt(file))
		}
	}
	archives := map[string][]Array{}
	for _, a := range r.Arrays {
		name := cmp.Or(a.Archive, "posterior") + ".npz"
		archives[name] = append(archives[name], a)
	}
	for name, arrays := range archives {
		var err error
		if files[name], err = npz(arrays); err != nil {
			return fmt.Errorf("writing %s: %w", name, err)
		}
	}
	for name, content := range r.Extra {
		if _, taken := files[name]; taken || !fs.ValidPath(name) {
			return fmt.Errorf("%q cannot be the path of a further result file", name)
		}
		files[name] = content
	}
	return nil
}

func (t *Table) excerpt(file string) Excerpt {
	const longest = 100
	e := Excerpt{Title: t.Title, Caption: t.Caption, Rows: make([][]string, min(t.Rows(), longest))}
	for _, c := range t.Columns {
		e.Header, e.Numeric = append(e.Header, c.Name), append(e.Numeric, c.Text == nil)
		for i := range e.Rows {
			cell := ""
			if i < len(c.Text) {
				cell = c.Text[i]
			} else if i < len(c.Numbers) {
				cell = Number(c.Numbers[i])
			}
			e.Rows[i] = append(e.Rows[i], cell)
		}
	}
	if t.Rows() > longest {
		e.Caption += fmt.Sprintf(" These are the first %d of %s rows.", longest, Count(t.Rows()))
		if file != "" {
			e.Caption += " All are in " + file + "."
		}
	}
	return e
}

// numberPair matches an indented list of two numbers. No string can match, for it holds no line end.
var numberPair = regexp.MustCompile(`\[\n *([-+.e\d]+),\n *([-+.e\d]+)\n *\]`)

// JSON returns the content of summary.json.
func (s Summary) JSON() ([]byte, error) {
	compact, err := marshal(s)
	if err != nil {
		return nil, fmt.Errorf("writing %s: %w", SummaryFile, err)
	}
	var b bytes.Buffer
	if err := json.Indent(&b, compact, "", "  "); err != nil {
		return nil, err
	}
	return append(numberPair.ReplaceAll(b.Bytes(), []byte("[$1, $2]")), '\n'), nil
}
