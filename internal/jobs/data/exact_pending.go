package data

import "github.com/fissure/fissure/physics"

// exactPP is nil until physics has the exact coefficient; equation: exact is refused meanwhile.
var exactPP func(upper, lower physics.Medium, incidence, azimuth float64) complex128
