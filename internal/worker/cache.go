package worker

import (
	"context"
	"sync"

	"github.com/fissure/fissure/internal/task"
	"github.com/fissure/fissure/internal/wire"
)

// A cache holds the opened study of each job, and the evaluator of its latest stage.
// It knows no network. A job leaves it on ending, or as the least recently used when the bytes pass the limit.
type cache struct {
	ctx    context.Context
	limit  int64
	engine task.Engine
	source source

	mu      sync.Mutex
	studies map[string]*study // by job
	uses    int64
}

// A source fetches what tasks only name.
type source interface {
	bundle(context.Context, wire.Object) ([]byte, error)
	input(context.Context, *wire.Parcel) ([]byte, error)
}

type study struct {
	last  wire.Task // the latest that needed it
	used  int64     // the cache's uses at that time
	bytes int64

	job       *promise[task.Job]
	input     string // hash of what evaluator was prepared from
	evaluator *promise[task.Evaluator]
}

func newCache(ctx context.Context, limit int64, engine task.Engine, source source) *cache {
	return &cache{ctx: ctx, limit: limit, engine: engine, source: source, studies: map[string]*study{}}
}

// promise returns what will compute the task. Tasks that need the same one share the work of making it.
// A failure is not remembered.
func (c *cache) promise(t wire.Task, inline []byte) *promise[task.Evaluator] {
	input, size := wire.Hash(inline), int64(len(inline))
	if t.Input != nil {
		input, size = t.Input.Hash, t.Input.Size
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.studies[t.Job]
	if s == nil || s.last.Bundle.Hash != t.Bundle.Hash || s.job.broken() {
		s = &study{job: keep(func() (_ task.Job, err error) {
			var bundle []byte
			if t.Small != nil {
				bundle, err = c.source.input(c.ctx, t.Small)
			} else {
				bundle, err = c.source.bundle(c.ctx, t.Bundle)
			}
			if err != nil {
				return nil, err
			}
			return c.engine.Open(bundle)
		})}
		c.studies[t.Job] = s
	}
	if s.input != input || s.evaluator.broken() {
		opening := s.job
		s.input, s.evaluator = input, keep(func() (_ task.Evaluator, err error) {
			content := inline
			if t.Input != nil {
				if content, err = c.source.input(c.ctx, t.Input); err != nil {
					return nil, err
				}
			}
			job, err := opening.await(c.ctx)
			if err != nil {
				return nil, err
			}
			return job.Prepare(content)
		})
	}
	c.uses++
	s.last, s.used, s.bytes = t, c.uses, t.Bundle.Size+size
	c.shrink()
	return s.evaluator
}

// shrink drops the least recently used studies, but never the last. The caller holds the lock.
func (c *cache) shrink() {
	for len(c.studies) > 1 {
		var oldest *study
		var bytes int64
		for _, s := range c.studies {
			if bytes += s.bytes; oldest == nil || s.used < oldest.used {
				oldest = s
			}
		}
		if bytes <= c.limit {
			return
		}
		delete(c.studies, oldest.last.Job)
	}
}

// prune drops the studies of jobs that have ended.
func (c *cache) prune(b wire.Beacon) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for id, s := range c.studies {
		if _, running := b.Stages[id]; !running && !b.Wants(s.last) {
			delete(c.studies, id)
		}
	}
}

// A promise is a value that is being made. The making goes on if a task that awaits it is dropped.
type promise[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func keep[T any](build func() (T, error)) *promise[T] {
	p := &promise[T]{done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.err = task.Safely(func() (err error) { p.value, err = build(); return err })
	}()
	return p
}

func (p *promise[T]) await(ctx context.Context) (value T, err error) {
	select {
	case <-p.done:
		return p.value, p.err
	case <-ctx.Done():
		return value, context.Cause(ctx)
	}
}

// broken reports whether the making has ended in an error.
func (p *promise[T]) broken() bool {
	select {
	case <-p.done:
		return p.err != nil
	default:
		return false
	}
}
