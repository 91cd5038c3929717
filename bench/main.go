// Bench measures whole runs of fissure, beside a C kernel and beside NumPy. From the root of the repository:
//
//	go run ./bench [flags] [PART...]
//
// With no part it measures them all. It needs an idle machine, and is described in docs/performance.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A part is a set of measurements with a name.
type part struct {
	name, about string
	measure     func(*bench)
}

var parts = []part{
	{"splitting", "grids of 100 and 20 rays, beside the yardstick and NumPy", splitting},
	{"kernels", "AVX2, the portable kernel and two oblique sets", kernels},
	{"grids", "stiffness, reflectivity and NMO grids, beside NumPy", grids},
	{"picks", "a reflectivity model with 50 and with 50,000 picks", picks},
	{"forward", "forward Monte Carlo: memory, and beside NumPy", forward},
	{"map", "the Bayesian map: growth with locations, and beside NumPy", bayesianMap},
	{"bin", "binning SEG-Y, beside reading it", binning},
	{"workers", "two workers against one, and the share of broker and coordinator", workers},
	{"billion", "a splitting grid of a billion models, once", billion},
	{"study", "the time of the study that -study names", ownStudy},
}

// A bench holds the flags, and what the parts share.
type bench struct {
	yardstick, python, study string
	repeats                  int
	scale                    float64

	ctx     context.Context
	dir     string // temporary
	fissure string
	folders int
}

func main() {
	log.SetFlags(0)
	b := new(bench)
	flag.StringVar(&b.yardstick, "yardstick", "", "C `file` that prints its splitting predictions per second; gcc compiles it for this machine")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "a Python with NumPy, or empty to leave out the baselines")
	flag.StringVar(&b.study, "study", "", "a study `file` to time, report included")
	flag.IntVar(&b.repeats, "repeats", 2, "runs of each measurement, of which the quickest counts")
	flag.Float64Var(&b.scale, "scale", 1, "factor on every size; below 1 it only shows that the benchmarks work")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./bench [flags] [PART...]\n\nParts:")
		for _, p := range parts {
			fmt.Fprintf(os.Stderr, "  %-10s %s\n", p.name, p.about)
		}
		fmt.Fprintln(os.Stderr, "\nFlags:")
		flag.PrintDefaults()
	}
	flag.Parse()
	unknown := func(name string) bool {
		return !slices.ContainsFunc(parts, func(p part) bool { return p.name == name })
	}
	if slices.ContainsFunc(flag.Args(), unknown) || b.repeats < 1 || !(b.scale > 0) {
		flag.Usage()
		os.Exit(2)
	}
	if err := b.main(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func (b *bench) main(chosen []string) (err error) {
	var stop func()
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if b.dir, err = os.MkdirTemp("", "fissure-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	b.fissure = filepath.Join(b.dir, "fissure.exe") // a name that every system runs
	if output, err := exec.CommandContext(b.ctx, "go", "build", "-o", b.fissure, "./cmd/fissure").CombinedOutput(); err != nil {
		return fmt.Errorf("building fissure (run this from the root of the repository): %w\n%s", err, output)
	}
	fmt.Printf("%s/%s, %d CPUs, %s; the quickest of %d runs, sizes times %g\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), b.repeats, b.scale)
	var failed []string
	for _, p := range parts {
		if len(chosen) > 0 && !slices.Contains(chosen, p.name) || b.ctx.Err() != nil {
			continue
		}
		fmt.Printf("\n%s: %s\n", p.name, p.about)
		start := time.Now()
		if err := b.try(p); err != nil {
			fmt.Println("  failed:", err)
			failed = append(failed, p.name)
		}
		fmt.Printf("  (%.0f s)\n", time.Since(start).Seconds())
	}
	if len(failed) > 0 {
		return fmt.Errorf("these parts failed: %s", strings.Join(failed, ", "))
	}
	return nil
}

// A failure ends one part. Parts are straight scripts, so check panics with one and try recovers it.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func (b *bench) try(p part) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.error
		default:
			panic(r)
		}
	}()
	p.measure(b)
	return nil
}

func show(what, format string, args ...any) {
	fmt.Printf("  %-44s %s\n", what, fmt.Sprintf(format, args...))
}
