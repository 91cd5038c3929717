package render

import (
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/figure"
)

func TestNorthReadsZeroOnAnAxisThatCrossesIt(t *testing.T) {
	for ends, want := range map[[2]float64]string{{160, 200}: "165 0 15", {-20, 20}: "165 0 15", {150, 180}: "150 165 180"} {
		var got []string
		for _, tick := range (axis{Axis: figure.Axis{Period: 180}, low: ends[0], high: ends[1]}).spaced(15) {
			got = append(got, tick.text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%v has the ticks %v, want %s", ends, got, want)
		}
	}
}
