// Package isa chooses the instruction set of the vector kernels. Every choice gives the same bits.
package isa

import (
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/fissure/fissure/internal/diag"
)

// A Set is one of the instruction sets that the kernels are generated for.
type Set uint8

// The sets, slowest first.
const (
	Portable Set = iota
	AVX2
	AVX512
)

// Variable is the environment variable that overrides the choice.
const Variable = "FISSURE_KERNEL"

var names = []string{"portable", "avx2", "avx512"}

// String returns the name that Variable accepts.
func (s Set) String() string { return names[s] }

var current, choiceErr = choose(os.Getenv(Variable), Supported())

// Current returns the set in use: the one that Variable names, or else the fastest.
func Current() Set { return current }

// Check reports whether Variable names a set that is unknown or that this processor lacks.
// Programs call it before they compute; until then the fastest set stands in.
func Check() error { return choiceErr }

// Use switches to a supported set until restore is called. It is for tests and benchmarks,
// and no kernel may be running on another goroutine.
func Use(s Set) (restore func()) {
	if !slices.Contains(Supported(), s) {
		panic("isa: this processor lacks " + s.String())
	}
	previous := current
	current = s
	return func() { current = previous }
}

// Supported lists the sets that this processor runs, slowest first.
func Supported() []Set {
	sets := []Set{Portable}
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			sets = append(sets, AVX512)
		}
	}
	return sets
}

func choose(wanted string, supported []Set) (Set, error) {
	fastest := supported[len(supported)-1]
	name := strings.ToLower(strings.TrimSpace(wanted))
	if name == "" {
		return fastest, nil
	}
	i := slices.Index(names, name)
	switch {
	case i < 0:
		return fastest, diag.Errorf("%s is %q; expected portable, avx2 or avx512, or unset it to use %s", Variable, wanted, fastest)
	case !slices.Contains(supported, Set(i)):
		return fastest, diag.Errorf("%s is %q, which this processor lacks; unset it to use %s, which gives the same results", Variable, wanted, fastest)
	}
	return Set(i), nil
}
