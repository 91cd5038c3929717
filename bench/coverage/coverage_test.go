package main

import (
	"math"
	"testing"
)

// The quick form. Over 25 surveys a single coverage has a standard error of 6 points, so each is
// held loosely, and the mean of all fifteen, and the widths, more tightly.
func TestIntervalsHoldTheTruth(t *testing.T) {
	for name, m := range map[string]method{"grid": onGrid, "sampling": sampling} {
		var coverage, ratio, count float64
		for _, s := range surveys {
			summary, err := shoot(s, m, 25, 1)
			if err != nil {
				t.Fatal(err)
			}
			section, err := realizations(summary)
			if err != nil {
				t.Fatal(err)
			}
			for _, e := range summary.Parameters {
				if e.Value.Coverage < 0.7 {
					t.Errorf("%s, %s: the interval of %s held the truth in %g of the surveys", name, s.kind, e.Name, e.Value.Coverage)
				}
				stated, _ := section.StatedStd.Get(e.Name)
				miss, _ := section.RMSError.Get(e.Name)
				coverage, ratio, count = coverage+e.Value.Coverage, ratio+miss/stated, count+1
			}
		}
		if !(math.Abs(coverage/count-0.9) < 0.05 && math.Abs(ratio/count-1) < 0.12) {
			t.Errorf("%s: the mean coverage is %.3f, and errors are %.2f times the stated deviations", name, coverage/count, ratio/count)
		}
	}
}
