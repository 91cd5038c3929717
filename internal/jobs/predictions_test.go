package jobs

import (
	"math"
	"testing"

	"github.com/fissure/fissure/internal/jobs/studytest"
)

func TestAPredictedDirectionIsOnTheBranchOfTheObservedOne(t *testing.T) {
	p := studytest.Problem(t, smallStudy, "s.csv", smallTable)
	table := studytest.Run(t, builder(p), p).Table("predictions")
	for i, observed := range table.Column("observed").Numbers {
		predicted, residual := table.Column("predicted").Numbers[i], table.Column("residual").Numbers[i]
		if !(math.Abs(observed-predicted-residual) < 1e-9 && math.Abs(residual) <= 90) {
			t.Errorf("observed %g, predicted %g, residual %g", observed, predicted, residual)
		}
	}
}
