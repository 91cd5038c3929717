package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/fissure/fissure/internal/bundle"
)

// A cost is what a process used.
type cost struct {
	cpu, wall float64 // seconds
	megabytes float64 // peak resident memory, or 0 where the system does not tell
}

func costOf(state *os.ProcessState, start time.Time) cost {
	return cost{(state.UserTime() + state.SystemTime()).Seconds(), time.Since(start).Seconds(), peakBytes(state) / 1e6}
}

// execute runs a program to its end, with more variables in its environment.
func (b *bench) execute(environment []string, program string, args ...string) (string, cost) {
	cmd := exec.CommandContext(b.ctx, program, args...)
	var stderr bytes.Buffer
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), &stderr
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		check(fmt.Errorf("%s: %w\n%s%s", cmd, err, output, &stderr))
	}
	return string(output), costOf(cmd.ProcessState, start)
}

// write puts a study in a new folder.
func (b *bench) write(study *bundle.Bundle) (folder string) {
	b.folders++
	folder = filepath.Join(b.dir, strconv.Itoa(b.folders))
	check(os.Mkdir(folder, 0o755))
	check(os.WriteFile(filepath.Join(folder, "study.yaml"), study.Study, 0o644))
	for name, content := range study.Files {
		check(os.WriteFile(filepath.Join(folder, name), content, 0o644))
	}
	return folder
}

// A run is a whole fissure run: broker, coordinator, workers and report.
type run struct {
	cost
	folder string // its results are in out
	models float64
}

func (r run) nanoseconds() float64 { return 1e9 * r.cpu / r.models }

func (r run) String() string {
	return fmt.Sprintf("%.4g million models, %.2f CPU s, %.0f MB", r.models/1e6, r.cpu, r.megabytes)
}

// once runs a study file, with its results in the folder.
func (b *bench) once(study, folder string, environment []string, flags ...string) run {
	out := filepath.Join(folder, "out")
	check(os.RemoveAll(out))
	_, used := b.execute(environment, b.fissure, append([]string{"run", study, "-o", out}, flags...)...)
	text, err := os.ReadFile(filepath.Join(out, "summary.json"))
	check(err)
	var summary struct{ Models float64 }
	check(json.Unmarshal(text, &summary))
	return run{used, folder, summary.Models}
}

// quickest repeats a run, and returns the least CPU and wall time with the greatest memory.
func (b *bench) quickest(once func() run) run {
	best := once()
	for range b.repeats - 1 {
		r := once()
		best.cost = cost{min(best.cpu, r.cpu), min(best.wall, r.wall), max(best.megabytes, r.megabytes)}
	}
	return best
}

func (b *bench) run(study *bundle.Bundle, environment ...string) run {
	folder := b.write(study)
	return b.quickest(func() run { return b.once(filepath.Join(folder, "study.yaml"), folder, environment) })
}

// yardstickRate returns the yardstick's predictions per second, or 0 if there is none.
func (b *bench) yardstickRate() (rate float64) {
	if b.yardstick == "" {
		return 0
	}
	program := filepath.Join(b.dir, "yardstick.exe")
	b.execute(nil, "gcc", "-O3", "-march=native", "-mprefer-vector-width=512", "-fno-math-errno", "-fno-trapping-math", b.yardstick, "-lm", "-o", program)
	for range b.repeats {
		output, _ := b.execute(nil, program)
		first, _, _ := strings.Cut(output, " ")
		x, err := strconv.ParseFloat(first, 64)
		check(err)
		rate = max(rate, x)
	}
	show("yardstick", "%.0f million predictions/s", rate/1e6)
	return rate
}

// A baseline is NumPy's repeat of a run.
type baseline struct {
	Seconds, Flat      float64 // Flat is the time of a grid whose models share no arithmetic
	Agreement, Version string
}

// numpy repeats a run once, and fails unless it gets the same answer.
func (b *bench) numpy(kind string, r run) (n baseline) {
	// Without the two limits, glibc would hand each large temporary back to the system.
	environment := []string{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MALLOC_MMAP_THRESHOLD_=33554432", "MALLOC_TRIM_THRESHOLD_=1073741824"}
	output, _ := b.execute(environment, b.python, "-B", filepath.Join("bench", "baseline", "baseline.py"), kind, r.folder)
	check(json.Unmarshal([]byte(output), &n))
	return n
}

// beside shows how a run compares with NumPy on the same study.
func (b *bench) beside(kind string, r run) {
	if b.python != "" {
		n := b.numpy(kind, r)
		show("  beside NumPy "+n.Version, "%.1f times as fast (NumPy %.2f CPU s; they agree to %s)", n.Seconds/r.cpu, n.Seconds, n.Agreement)
		if n.Flat > 0 {
			show("  beside NumPy on flat arrays of models", "%.1f times as fast (NumPy %.0f ns a model)", n.Flat/r.cpu, 1e9*n.Flat/r.models)
		}
	}
}
