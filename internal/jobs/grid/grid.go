// Package grid evaluates every model of a parameter grid and streams them into marginals.
//
// A job is one pass over the grid, one more for each zoom, and one each for the F-test and for derived
// values if the study has them. A task is a box of the grid, and its result holds the marginals of that
// box alone, so memory depends on the lengths of the axes and not on the number of models.
package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/fissure/fissure/internal/codec"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/task"
)

const (
	maxModels = 1e13
	// maxCells keeps the 2-D marginals and profiles, at 16 bytes a cell, within the 4 GiB of a result.
	maxCells = 4 << 30 / 16
)

type method struct {
	problem *problem.Problem
	detail  plan.Detail
	full    bool
	fTest   bool
	pools   [][]int // of terms, for the F-test
	first   pass

	taskModels, blockModels int64 // at most
}

// New plans the grid of a problem. It is a plan.Builder.
func New(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
	m := &method{problem: p, detail: detail, full: detail == plan.Full, fTest: p.Study.Contours == "f-test", pools: pools(p)}
	var errs diag.List
	if len(p.Tables) == 0 {
		errs.Addf(p.Study.At("method"), "method: grid needs data; add a table under data, or use method: sample to draw rocks without any")
	}
	models := 1.0
	for i, parameter := range p.Parameters {
		if parameter.Axis == nil {
			errs.Addf(parameter.At, "%s has no grid; add step or count, or use method: sample or fit, which need only the ends", parameter.Name)
		}
		models *= float64(len(parameter.Axis))
		m.first.Axes = append(m.first.Axes, axis{i, parameter.Axis, parameter.Mass})
	}
	switch at := p.Study.At("rock"); {
	case models > maxModels:
		errs.Addf(at, "the grid has %.3g models, past the limit of 1e13; use larger steps with refine, or method: sample", models)
	case m.full && m.first.whole().cells() > maxCells:
		errs.Addf(at, "the 2-D marginals would have %.3g cells, and pass the limit of 4 GiB for results; use larger steps with refine", float64(m.first.whole().cells()))
	case m.fTest && len(p.Tables) > 0 && (len(p.Parameters) == 0 || p.Count() <= len(p.Parameters)):
		errs.Addf(p.Study.At("contours"), "the F-test needs free parameters, and more measured values (%d) than parameters (%d); use contours: posterior", p.Count(), len(p.Parameters))
	}
	m.first.Axes = m.arrange(m.first.Axes)
	// A result grows more slowly than its task, so a large grid costs the coordinator less in longer tasks.
	seconds := min(max(models*m.seconds()/manyTasks, plan.TaskSeconds), longestTask)
	m.taskModels, m.blockModels = max(64, int64(seconds/m.seconds())), int64(min(max(models/32, fewestBlocked), cachedModels))
	return m, errs.Err()
}

// passes is the most passes that the job is expected to make.
func (m *method) passes() int64 {
	passes := 1 + int64(m.problem.Study.Refine)
	if m.fTest {
		passes++
	}
	if len(m.problem.Derived) > 0 {
		passes++
	}
	return passes
}

func (m *method) Size() plan.Size {
	models := m.first.whole().models()
	return plan.Size{
		Models:  models * (1 + int64(m.problem.Study.Refine)),
		Tasks:   m.tasks(&m.first).count * m.passes(),
		Seconds: float64(models*m.passes()) * m.seconds(),
	}
}

var errForeign = errors.New("it does not belong to this grid")

func (m *method) Prepare(input []byte) (task.Evaluator, error) {
	s := &m.first
	if len(input) > 0 {
		decoded, err := codec.Decode[pass](input)
		if s = &decoded; err != nil || !m.valid(s) {
			return nil, fmt.Errorf("reading a stage: %w", cmp.Or(err, errForeign))
		}
	}
	tasks := m.tasks(s)
	scanners := sync.Pool{New: func() any { return m.newScanner(s) }}
	return func(ctx context.Context, index int64) ([]byte, error) {
		if index < 0 || index >= tasks.count {
			return nil, fmt.Errorf("task %d: %w", index, errForeign)
		}
		c := scanners.Get().(*scanner)
		defer scanners.Put(c)
		t, err := c.scan(ctx, tasks.piece(index, box{}))
		if err != nil {
			return nil, err
		}
		return codec.Encode(t)
	}, nil
}
