// Package random gives generators that are keyed on a seed, a purpose and an index, so that a
// result does not depend on which worker drew its numbers, or when.
//
// The generator is xoshiro256++ (Blackman and Vigna, 2021). It is written out here because
// filling a column with the state in registers is several times faster than a call for each
// number, and because stored results must not change with the Go release.
package random

import "math/bits"

// A Source is one sequence of random numbers. It is a small value, for one goroutine at a time.
// A *Source is also a math/rand/v2 Source.
type Source struct{ a, b, c, d uint64 }

// New returns the sequence for a study's seed, a stream that names the purpose, such as "noise",
// and indices such as those of a realization and a table. Keys that differ in any part give
// unrelated sequences.
func New(seed uint64, stream string, index ...int64) Source {
	key := Seed(seed, stream, index...)
	return Source{mix(key + golden), mix(key + golden + golden), mix(key - golden), mix(key)}
}

// Seed derives the seed of a run inside another, such as one of many realizations.
func Seed(seed uint64, stream string, index ...int64) uint64 {
	key := mix(mix(seed+golden) + uint64(len(stream)))
	for i := range len(stream) {
		key = mix(key + golden + uint64(stream[i]))
	}
	for _, i := range index {
		key = mix(key + golden + uint64(i))
	}
	return key
}

const golden uint64 = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio

// mix is the finaliser of SplitMix64: a bijection in which each bit of z changes half the result.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// next works on values so that, once inlined, a loop keeps the state in registers.
func (s Source) next() (Source, uint64) {
	c, d := s.c^s.a, s.d^s.b
	return Source{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}, bits.RotateLeft64(s.a+s.d, 23) + s.a
}

// unit maps 64 bits to the middle of one of 2⁵² equal parts of (0, 1).
func unit(r uint64) float64 { return float64(int64(r>>11|1)) * 0x1p-53 }

// Uint64 returns 64 random bits.
func (s *Source) Uint64() (r uint64) {
	*s, r = s.next()
	return r
}

// Float64 returns a uniform number strictly between 0 and 1.
func (s *Source) Float64() float64 { return unit(s.Uint64()) }

// IntN returns a uniform integer in [0, n). Its bias, n/2⁶⁴, is beyond detection.
func (s *Source) IntN(n int) int {
	hi, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(hi)
}

// Uniforms fills dst with uniform numbers between low and high.
func (s *Source) Uniforms(dst []float64, low, high float64) {
	state, width := *s, high-low
	for i := range dst {
		var r uint64
		state, r = state.next()
		dst[i] = low + float64(width*unit(r)) // the conversion forbids a fused multiply-add
	}
	*s = state
}
