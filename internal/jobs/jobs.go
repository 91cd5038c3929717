// Package jobs says what a study means. It opens a bundle as a job for the cluster: the problem that the
// study poses, the method that answers it, and the files that hold the answer.
package jobs

import (
	"path"
	"strings"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/report"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/task"
)

// physicsVersion rises with any change to the result of some task, or to how a study is cut into tasks.
// It keeps unlike workers apart, and unlike results out of one checkpoint.
const physicsVersion = "1"

// maxOutput is the most bytes that the files of one result may hold.
const maxOutput = 4 << 30

// Engine returns what coordinators and workers need to run studies.
// It fails if FISSURE_KERNEL names a kernel that cannot be used.
func Engine() (task.Engine, error) {
	open := func(data []byte) (task.Job, error) {
		b, err := bundle.Decode(data)
		if err != nil {
			return nil, err
		}
		job, err := Open(b)
		if err != nil {
			return nil, err
		}
		return job, nil
	}
	return task.Engine{Open: open, Physics: physicsVersion, Kernel: isa.Current().String()}, isa.Check()
}

// A Job is a study that is ready to run. It is a task.Job.
type Job struct {
	Problem *problem.Problem
	plan.Method
}

// Pose reads the rock and the data of a bundle.
func Pose(b *bundle.Bundle) (*problem.Problem, error) {
	study, err := b.Parse()
	if err != nil {
		return nil, err
	}
	if study.Name == "" {
		study.Name = strings.TrimSuffix(b.Name, path.Ext(b.Name))
	}
	p, err := problem.New(study, study.Rock, b.Files)
	if err != nil {
		return nil, err
	}
	p.Warnings = append(p.Warnings, study.Warnings...)
	return p, nil
}

// Open validates a bundle and plans its method. Errors in the study match diag.ErrInput.
func Open(b *bundle.Bundle) (*Job, error) {
	p, err := Pose(b)
	if err != nil {
		return nil, err
	}
	method, err := builder(p)(p, plan.Full)
	if err != nil {
		return nil, err
	}
	return &Job{p, method}, nil
}

// Name is the study's name, or that of its file.
func (j *Job) Name() string { return j.Problem.Study.Name }

// Start implements task.Job.
func (j *Job) Start(checkpoint []byte) (task.Reduction, error) {
	r, err := j.Method.Start(checkpoint)
	if err != nil {
		return nil, err
	}
	return reduction{r, j}, nil
}

type reduction struct {
	plan.Reduction
	job *Job
}

func (r reduction) Output() (task.Files, error) {
	answer, err := r.Result()
	if err != nil {
		return nil, err
	}
	return r.job.files(answer)
}

func (j *Job) files(answer *result.Result) (task.Files, error) {
	study := j.Problem.Study
	answer.Summary.Name = study.Name
	stateAssumptions(answer, j.Problem)
	files, err := report.Files(answer)
	if err != nil {
		return nil, err
	}
	if files["study.yaml"], err = study.Resolved(j.Problem.Files); err != nil {
		return nil, err
	}
	var size int64
	for _, content := range files {
		size += int64(len(content))
	}
	if size > maxOutput {
		return nil, diag.Place{File: study.Place.File}.Errorf("the results take %.1f GiB, past the limit of 4 GiB; ask for fewer groups, samples or grid values", float64(size)/(1<<30))
	}
	return files, nil
}
