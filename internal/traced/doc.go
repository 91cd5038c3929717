// Package traced is package physics on symbolic values: the same names, with lanes.V in place of
// float64 and bool. Calling a function records its arithmetic, which then runs for a batch of models.
//
// It is generated. Every function of physics that is straight-line is translated: one that uses
// only arrays, structs, loops and branches on ints, min, max, the common functions of package math,
// and pick to choose between floats. The head of physics.go lists the others, each with the reason.
// After any change to physics, run
//
//	go generate ./internal/traced
package traced

import "github.com/fissure/fissure/internal/lanes"

//go:generate go run ./translate

// pick stands for the one function of physics that branches on a float.
func pick(condition, yes, no lanes.V) lanes.V { return lanes.Select(condition, yes, no) }
