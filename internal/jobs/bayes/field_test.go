package bayes

import (
	"bytes"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/binning"
	"github.com/fissure/fissure/internal/jobs/azimuthal"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/segy"
	"github.com/fissure/fissure/internal/synthetic"
)

// TestFieldExample takes the steps of examples/field, from the traces to the map.
func TestFieldExample(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	example := func(name string) string {
		text, err := os.ReadFile("../../../examples/field/" + name)
		check(err)
		return string(text)
	}
	files, options := synthetic.Survey(), binning.Defaults()
	var err error
	options.Velocity = 4200
	options.Horizon, err = binning.ReadHorizon("horizon.csv", files["horizon.csv"], nil, nil)
	check(err)
	stack, err := binning.New(options)
	check(err)
	traces, err := segy.Open("survey.sgy", bytes.NewReader(files["survey.sgy"]), int64(len(files["survey.sgy"])), 0)
	check(err)
	check(stack.Add(t.Context(), traces, func(int64) {}))
	bins, err := stack.Result()
	check(err)
	cosines := studytest.Run(t, azimuthal.New, studytest.Problem(t, example("azimuthal.yaml"), "bins/reflectivity.csv", string(bins.Table(binning.TableName).CSV())))
	fresh := string(cosines.Table("attributes").CSV())

	truth := map[[2]float64]float64{}
	for _, line := range strings.Fields(string(files["truth.csv"]))[1:] {
		var cells [3]float64
		for i := range cells {
			cells[i], err = strconv.ParseFloat(strings.Split(line, ",")[i], 64)
			check(err)
		}
		truth[[2]float64{cells[0], cells[1]}] = cells[2]
	}
	mapOf := func(study, attributes string) *result.Result {
		return run(t, strings.Replace(study, "samples: 3e5", "", 1)+"samples: 5e4\n", "attributes.csv", attributes, "fault.csv", example("fault.csv"))
	}
	// distance is the rms difference of a map's mean from the truth, or from another of its columns.
	distance := func(r *result.Result, other string) float64 {
		var sum float64
		for i, mean := range column(t, r, "cracks.density.mean") {
			from := truth[[2]float64{column(t, r, "x")[i], column(t, r, "y")[i]}]
			if other != "" {
				from = column(t, r, other)[i]
			}
			sum += (mean - from) * (mean - from)
		}
		return math.Sqrt(sum / float64(len(truth)))
	}
	sharp, stored := mapOf(example("study.yaml"), fresh), mapOf(example("study.yaml"), example("attributes.csv"))
	noisy, quiet := mapOf(example("noisy.yaml"), fresh), mapOf(strings.Replace(example("noisy.yaml"), "errors: {", "# {", 1), fresh)
	// The true density runs from 0.025 to 0.115, and the prior misses it by 0.017.
	if d := distance(sharp, ""); !(d < 0.005) {
		t.Errorf("the map misses the true field by %.4f", d)
	}
	for i, mean := range column(t, sharp, "cracks.density.mean") {
		if d := mean - column(t, stored, "cracks.density.mean")[i]; !(math.Abs(d) < 1e-4) {
			t.Fatalf("the stored attributes.csv is not what the traces give, and moves a mean by %g; make it again as study.yaml says", d)
		}
	}
	if a, b := distance(quiet, "cracks.density.prior"), distance(noisy, "cracks.density.prior"); !(b < a/2) {
		t.Errorf("the map lies %.4f from the prior, and %.4f with ten times the error", a, b)
	}
	wrong := 0
	for i, p := range column(t, sharp, "dense") {
		if density := truth[[2]float64{column(t, sharp, "x")[i], column(t, sharp, "y")[i]}]; math.Abs(density-0.09) > 0.012 && p > 0.5 != (density > 0.09) {
			wrong++
		}
	}
	if wrong > 0 {
		t.Errorf("%d superbins that are clearly dense or clearly not are called wrongly", wrong)
	}
}
