package settings

import (
	"cmp"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/fissure/fissure/internal/units"
)

// Quantity returns a flag that takes a finite number with or without a unit, and stores it in SI.
func Quantity(value *float64, d units.Dimension) pflag.Value { return quantity{value, d} }

type quantity struct {
	value     *float64
	dimension units.Dimension
}

func (q quantity) String() string { return strconv.FormatFloat(*q.value, 'g', -1, 64) }
func (q quantity) Type() string   { return cmp.Or(string(q.dimension), "number") }

func (q quantity) Set(text string) (err error) {
	*q.value, err = units.Parse(text, q.dimension)
	return err
}
