package isa

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		wanted  string
		set     Set
		message string
	}{
		{"", AVX2, ""},
		{"portable", Portable, ""},
		{" AVX2 ", AVX2, ""},
		{"avx512", AVX2, "this processor lacks"},
		{"neon", AVX2, "expected portable, avx2 or avx512"},
	} {
		set, err := choose(c.wanted, []Set{Portable, AVX2})
		if set != c.set || (err == nil) != (c.message == "") || err != nil && !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q gave %v, %v; want %v, %q", c.wanted, set, err, c.set, c.message)
		}
	}
}
