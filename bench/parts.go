package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fissure/fissure/internal/isa"
	"github.com/fissure/fissure/internal/workload"
)

// showRate shows the speed of a splitting run, and returns its predictions per CPU second.
func showRate(what string, r run, rays int, yardstick float64) float64 {
	rate := r.models * float64(rays) / r.cpu
	var ratio string
	if yardstick > 0 {
		ratio = fmt.Sprintf(", %.2f of the yardstick", rate/yardstick)
	}
	show(what, "%.0f million predictions/CPU s%s (%v)", rate/1e6, ratio, r)
	return rate
}

func splitting(b *bench) {
	yardstick := b.yardstickRate()
	large := b.run(workload.Splitting(100, 2e7*b.scale))
	rate := showRate("100 rays", large, 100, yardstick)
	showRate("20 rays", b.run(workload.Splitting(20, 1e8*b.scale)), 20, yardstick)
	showRate("100 rays, a tenth of the grid", b.run(workload.Splitting(100, 2e6*b.scale)), 100, yardstick)
	if b.python != "" {
		folder := b.write(workload.Splitting(100, 3e5*b.scale))
		small := b.once(filepath.Join(folder, "study.yaml"), folder, nil)
		n := b.numpy("splitting", small)
		theirs := 100 * small.models / n.Seconds
		show("100 rays, beside closed-form NumPy "+n.Version, "%.0f times as fast (NumPy %.1f million predictions/CPU s; they agree to %s)", rate/theirs, theirs/1e6, n.Agreement)
	}
}

func kernels(b *bench) {
	yardstick := b.yardstickRate()
	showRate("two oblique sets, 100 rays", b.run(workload.Oblique(100, 2e7*b.scale)), 100, yardstick)
	for _, k := range []struct {
		set    isa.Set
		models float64
	}{{isa.AVX2, 1.5e7}, {isa.Portable, 1e6}} {
		if slices.Contains(isa.Supported(), k.set) {
			showRate(k.set.String()+", 100 rays", b.run(workload.Splitting(100, k.models*b.scale), isa.Variable+"="+k.set.String()), 100, yardstick)
		}
	}
}

func grids(b *bench) {
	models := 5e8 * b.scale
	compare := func(kind string, r run) {
		show(kind, "%.1f ns a model (%v)", r.nanoseconds(), r)
		b.beside(kind, r)
	}
	compare("stiffness", b.run(workload.Stiffness(models)))
	compare("reflectivity", b.run(workload.Reflectivity(500, models)))
	compare("nmo", b.run(workload.NMO(models)))
}

// picks takes the difference of two grids, which leaves out reading the picks and drawing them.
func picks(b *bench) {
	for _, count := range []int{50, 50_000} {
		small, large := b.run(workload.Reflectivity(count, 5e7*b.scale)), b.run(workload.Reflectivity(count, 4e8*b.scale))
		show(fmt.Sprint(count, " picks"), "%.1f ns for each further model (%v; %v)", 1e9*(large.cpu-small.cpu)/(large.models-small.models), small, large)
	}
}

func forward(b *bench) {
	show("few samples", "%v", b.run(workload.Forward(1e7*b.scale)))
	r := b.run(workload.Forward(1e8 * b.scale))
	show("ten times as many", "%v, %.1f ns a sample", r, r.nanoseconds())
	b.beside("forward", r)
}

func bayesianMap(b *bench) {
	sampling := b.run(workload.Forward(1e6))
	show("sampling a million rocks", "%.2f CPU s, report included", sampling.cpu)
	var runs []run
	for _, locations := range []float64{1e4, 3e4, 1e5} {
		r := b.run(workload.Map(int(locations*b.scale), 1e6))
		show(fmt.Sprintf("%.0f locations", locations*b.scale), "%.2f CPU s, %.0f MB, %.1f times the sampling", r.cpu, r.megabytes, r.cpu/sampling.cpu)
		runs = append(runs, r)
	}
	show("each further location", "%.1f µs over the first step, %.1f µs over the second",
		1e6*(runs[1].cpu-runs[0].cpu)/(2e4*b.scale), 1e6*(runs[2].cpu-runs[1].cpu)/(7e4*b.scale))
	b.beside("map", runs[2])
}

func binning(b *bench) {
	output, _ := b.execute(nil, "go", "test", "./internal/binning", "-run", "^$", "-bench", "^BenchmarkBin$", "-benchtime", fmt.Sprint(b.repeats, "x"))
	for line := range strings.Lines(output) {
		if fields := strings.Fields(line); len(fields) > 4 && strings.HasPrefix(line, "BenchmarkBin/") {
			show(strings.TrimPrefix(fields[0], "BenchmarkBin/"), "%s", strings.Join(fields[4:], " "))
		}
	}
}

func billion(b *bench) {
	folder := b.write(workload.Splitting(20, 1e9*b.scale))
	r := b.once(filepath.Join(folder, "study.yaml"), folder, nil)
	show("20 rays, all CPUs", "%.1f s (%v)", r.wall, r)
}

func ownStudy(b *bench) {
	if b.study == "" {
		show("skipped", "give -study")
		return
	}
	r := b.quickest(func() run { return b.once(b.study, b.dir, nil) })
	show(filepath.Base(b.study), "%.2f s (%v)", r.wall, r)
}
