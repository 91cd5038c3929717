// Package fissure runs studies from Go: it turns seismic measurements into fracture strike, density and
// fill, with their uncertainty, in this process or on a cluster.
//
// A study is a YAML file, as for the fissure command, and its results go to a folder. The rock physics
// is a library of its own, in package physics.
package fissure

import (
	"context"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/launch"
	"github.com/fissure/fissure/internal/local"
	"github.com/fissure/fissure/internal/wire"
)

// ErrInput is matched by every error that a study, its data or an option causes.
// The message of such an error gives the place and the fix.
var ErrInput = diag.ErrInput

// A Study has been read, with its data, and found valid. It is safe for concurrent use.
type Study struct{ study *launch.Study }

// Load reads the study at a path, and the files that it names. Its error lists all that is wrong.
func Load(path string) (*Study, error) {
	s, err := launch.Load(path)
	if err != nil {
		return nil, err
	}
	return &Study{s}, nil
}

// Name is the study's name, or else that of its file.
func (s *Study) Name() string { return s.study.Job.Name() }

// Options say how results are made and stored. The zero value suits most uses.
// Fields may be added, so set them by name.
type Options struct {
	// Workers is the number of tasks that Run computes at once; 0 means one for each CPU.
	// It does not change the result.
	Workers int
	// Overwrite lets the results replace those of another study. Files that fissure did not write are never replaced.
	Overwrite bool
	// Progress, if set, is called a few times a second with the tasks done and an estimate of their total.
	Progress func(done, total int64)
}

func (o Options) progress(job wire.Job) {
	if o.Progress != nil {
		o.Progress(job.Done, job.Total)
	}
}

// Run carries the study out in this process, and writes its results to the folder dir.
// If ctx ends or the process is killed, another Run with the same folder resumes from the last checkpoint.
func (s *Study) Run(ctx context.Context, dir string, o Options) (*Result, error) {
	err := s.study.Local(ctx, launch.Folder(dir, s.Name(), o.Overwrite), local.Options{Workers: o.Workers, Progress: o.progress})
	if err != nil {
		return nil, err
	}
	return ReadResult(dir)
}
