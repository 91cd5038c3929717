// Package launch takes a study from its file to a folder of results, on this machine or on a cluster.
// The command and the public API share it.
package launch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/client"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/folder"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/version"
	"github.com/fissure/fissure/internal/wire"
)

// checkpointDir is where, within the folder of results, a local run keeps what it needs to resume.
const checkpointDir = ".checkpoint"

// A Study has been read and found valid.
type Study struct {
	Job    *jobs.Job
	Bundle []byte
	engine task.Engine
}

// Load reads and validates the study at a path, with its data.
func Load(path string) (*Study, error) {
	engine, err := jobs.Engine()
	if err != nil {
		return nil, err
	}
	b, err := bundle.Read(path)
	if err != nil {
		return nil, err
	}
	// From here on the files are held once, within the bundle.
	data := b.Encode()
	if b, err = bundle.Decode(data); err != nil {
		return nil, err
	}
	job, err := jobs.Open(b)
	if err != nil {
		return nil, err
	}
	// The roles of a local run have no other job, and need not each parse the data again.
	engine.Open = func([]byte) (task.Job, error) { return job, nil }
	return &Study{job, data, engine}, nil
}

// DefaultDir names the folder for the results of the study at a path: results/NAME, after the
// study's file, or after its folder if the file is study.yaml.
func DefaultDir(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if full, err := filepath.Abs(path); err == nil && (name == "study" || name == "") {
		if name == "study" {
			full = filepath.Dir(full)
		}
		name = filepath.Base(full)
	}
	return filepath.Join("results", name)
}

// Folder is the place for the results of the study with this name.
func Folder(dir, name string, overwrite bool) folder.Folder {
	return folder.Folder{Dir: dir, Owner: "the study " + diag.Quote(name), Overwrite: overwrite}
}

// Local runs the study in this process, and resumes it if out holds its checkpoint.
// It sets the options' Dir and Deliver itself.
func (s *Study) Local(ctx context.Context, out folder.Folder, o local.Options) error {
	if err := out.Claim(); err != nil {
		return err
	}
	o.Dir = filepath.Join(out.Dir, checkpointDir)
	o.Deliver = func(files task.Files, info wire.RunInfo) error { return Save(out, files, info) }
	err := local.Run(ctx, s.engine, s.Bundle, o)
	if errors.Is(err, diag.ErrInput) {
		out.Release()
	}
	return err
}

// Collect waits for a job on a cluster, and writes its results.
func Collect(ctx context.Context, c *client.Client, id string, out folder.Folder, progress func(wire.Job)) error {
	if _, err := c.Wait(ctx, id, progress); err != nil {
		return err
	}
	files, info, err := c.Fetch(ctx, id)
	if err != nil {
		return err
	}
	return Save(out, files, info)
}

// record is run.json: all that may differ between two runs of a study.
type record struct {
	Version  int     `json:"version"`
	Fissure  string  `json:"fissure"`
	Go       string  `json:"go"`
	Platform string  `json:"platform"`
	Seconds  float64 `json:"seconds"`
	wire.RunInfo
}

// Save writes a job's output, with run.json.
func Save(out folder.Folder, files task.Files, info wire.RunInfo) error {
	text, err := json.MarshalIndent(record{
		Version: 1, Fissure: version.String(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Seconds: info.Finished.Sub(info.Submitted).Seconds(), RunInfo: info,
	}, "", "  ")
	if err != nil {
		return fmt.Errorf("writing run.json: %w", err)
	}
	files["run.json"] = append(text, '\n')
	return out.Write(files)
}
