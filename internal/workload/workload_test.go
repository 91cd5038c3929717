package workload

import (
	"context"
	"testing"

	"github.com/fissure/fissure/internal/bundle"
	"github.com/fissure/fissure/internal/jobs"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/report"
)

func studies(models float64) map[string]*bundle.Bundle {
	return map[string]*bundle.Bundle{
		"splitting100": Splitting(100, models), "splitting20": Splitting(20, models), "oblique": Oblique(100, models),
		"stiffness": Stiffness(models), "reflectivity50": Reflectivity(50, models), "reflectivity50000": Reflectivity(50000, models),
		"nmo": NMO(models), "forward": Forward(models),
	}
}

func TestStudiesHaveTheSizeAskedFor(t *testing.T) {
	for name, study := range studies(2e7) {
		job, err := jobs.Open(study)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if models := job.Size().Models; models < 2e7 || models > 2.3e7 {
			t.Errorf("%s has %d models", name, models)
		}
	}
}

// BenchmarkEvaluate shows the cost of a batch of unrelated models, and that it allocates nothing.
func BenchmarkEvaluate(b *testing.B) {
	for name, study := range studies(1e6) {
		b.Run(name, func(b *testing.B) {
			p, err := jobs.Pose(study)
			if err != nil {
				b.Fatal(err)
			}
			e := p.NewEvaluator()
			for i, parameter := range p.Parameters {
				for lane := range e.In[i] {
					e.In[i][lane] = parameter.Prior.Quantile((float64(lane*(2*i+1)%lanes.Width) + 0.5) / lanes.Width)
				}
			}
			b.ReportAllocs()
			for b.Loop() {
				for _, column := range e.In { // an evaluator does not repeat what has not changed
					column[0], column[1] = column[1], column[0]
				}
				e.Evaluate(lanes.Width)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lanes.Width), "ns/model")
		})
	}
}

// BenchmarkMap runs a whole map on one goroutine, from its table to its files, for profiles.
func BenchmarkMap(b *testing.B) {
	study := Map(30_000, 1e6)
	for b.Loop() {
		job, err := jobs.Open(study)
		if err != nil {
			b.Fatal(err)
		}
		answer, err := plan.Run(context.Background(), job.Method)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := report.Files(answer); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkTask runs the tasks of each study's largest stage, for profiles.
func BenchmarkTask(b *testing.B) {
	for name, study := range studies(5e8) {
		b.Run(name, func(b *testing.B) {
			job, err := jobs.Open(study)
			if err != nil {
				b.Fatal(err)
			}
			tasks, err := Tasks(context.Background(), job.Method)
			if err != nil {
				b.Fatal(err)
			}
			var models float64
			for b.Loop() {
				done, err := tasks(context.Background())
				if models += done; err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(models/float64(b.N), "models/op")
		})
	}
}
