// Package report makes the folder that a user gets: the stored result, its figures, and one page that shows them.
//
// Figures and page are drawn from the stored files alone, so Redraw gives the bytes that Files gave.
package report

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/folder"
	"github.com/fissure/fissure/internal/render"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// Files returns every file of a result but study.yaml and run.json.
func Files(r *result.Result) (task.Files, error) {
	files, err := r.Files()
	if err != nil {
		return nil, err
	}
	drawn := task.Files{}
	if err := draw(func(name string) ([]byte, error) { return files[name], nil }, ".", drawn); err != nil {
		return nil, err
	}
	maps.Copy(files, drawn)
	return files, nil
}

// Redraw writes the figures and the report in a folder of results again.
func Redraw(dir string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return diag.Errorf("%w; name a folder of results", err)
	}
	defer root.Close()
	drawn := task.Files{}
	if err := draw(root.ReadFile, ".", drawn); err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	return folder.Update(dir, drawn)
}

// draw adds the figures and page of the result in a folder, and those of its parts.
func draw(read func(string) ([]byte, error), dir string, files task.Files) error {
	summary, stored, err := result.Read(func(name string) ([]byte, error) { return read(path.Join(dir, name)) })
	if err != nil {
		return err
	}
	var names result.Namer
	var drawing errgroup.Group
	drawing.SetLimit(min(runtime.GOMAXPROCS(0), 3)) // each takes some 20 MB
	plates := make([]plate, len(stored.Figures))
	for i, f := range stored.Figures {
		p := &plates[i]
		*p = plate{Number: i + 1, Title: f.Title, Caption: f.Caption, File: "figures/" + names.Name(f.Name)}
		drawing.Go(func() error {
			d := render.Draw(f)
			p.svg, p.png, p.width = d.SVG(), d.PNG(), d.Width()
			return nil
		})
	}
	if err := drawing.Wait(); err != nil {
		return err
	}
	for _, p := range plates {
		files[path.Join(dir, p.File+".svg")], files[path.Join(dir, p.File+".png")] = p.svg, p.png
	}
	if files[path.Join(dir, "report.html")], err = page(summary, stored, plates); err != nil {
		return err
	}
	for _, part := range stored.Parts {
		if !fs.ValidPath(part.Folder) || part.Folder == "." {
			return diag.Place{File: result.PageFile}.Errorf("%s is no folder within the results", diag.Quote(part.Folder))
		}
		if err := draw(read, path.Join(dir, part.Folder), files); err != nil {
			return fmt.Errorf("%s: %w", part.Folder, err)
		}
	}
	return nil
}
