package synthetic

import (
	"bytes"
	"context"
	"encoding/csv"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fissure/fissure/internal/binning"
	"github.com/fissure/fissure/internal/segy"
	"github.com/fissure/fissure/physics"
)

// The traces go through binning and a plain least-squares fit, which shares nothing with the methods.
func TestBinnedSurveyGivesBackItsField(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	files := Survey()
	o := binning.Defaults()
	var err error
	o.Velocity = shale.Vp
	o.Horizon, err = binning.ReadHorizon("horizon.csv", files["horizon.csv"], nil, nil)
	check(err)
	stack, err := binning.New(o)
	check(err)
	f, err := segy.Open("survey.sgy", bytes.NewReader(files["survey.sgy"]), int64(len(files["survey.sgy"])), 0)
	check(err)
	check(stack.Add(context.Background(), f, func(int64) {}))
	r, err := stack.Result()
	check(err)
	if len(r.Summary.Warnings) > 0 {
		t.Errorf("warnings: %q", r.Summary.Warnings)
	}
	column := func(name string) []float64 { return r.Table(binning.TableName).Column(name).Numbers }
	rows, err := csv.NewReader(bytes.NewReader(files["truth.csv"])).ReadAll()
	check(err)

	// In this rock the variation with azimuth lies in the curvature, and is nearly proportional to the density.
	reference, _ := cracks(1500, 1000)
	avo := reflectivity(1500, 1000)
	var strikeSquares, densitySquares float64
	for _, row := range rows[1:] {
		var truth [4]float64
		for i := range truth {
			truth[i], err = strconv.ParseFloat(row[i], 64)
			check(err)
		}
		var design, data []float64
		for i, x := range column("x") {
			if x == truth[0] && column("y")[i] == truth[1] {
				b, w := physics.AVOBasis(column("incidence")[i]*math.Pi/180, column("azimuth")[i]*math.Pi/180), 1/column("amplitude_error")[i]
				design = append(design, w*b[0], w*b[1], w*b[4], w*b[5], w*b[6])
				data = append(data, w*column("amplitude")[i])
			}
		}
		var fit mat.VecDense
		check(fit.SolveVec(mat.NewDense(len(data), 5, design), mat.NewVecDense(len(data), data)))
		// With gas, the reflection is strongest along the strike (Sava 2004, section 4.6).
		strike := math.Atan2(fit.AtVec(4), fit.AtVec(3)) * 90 / math.Pi
		strikeSquares += math.Pow(math.Remainder(strike-truth[3], 180), 2)
		densitySquares += math.Pow(reference*math.Hypot(fit.AtVec(3), fit.AtVec(4))/math.Hypot(avo[5], avo[6])-truth[2], 2)
	}
	n := float64(len(rows) - 1)
	strike, density := math.Sqrt(strikeSquares/n), math.Sqrt(densitySquares/n)
	t.Logf("rms error: strike %.1f degrees, density %.4f", strike, density)
	// The field's own spread is 9 degrees and 0.025.
	if n != 144 || !(strike < 5) || !(density < 0.008) {
		t.Errorf("%g superbins have an rms error of %g degrees in strike and %g in density", n, strike, density)
	}
}
