package groups

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/jobs/fit"
	"github.com/fissure/fissure/internal/jobs/grid"
	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
	"github.com/fissure/fissure/internal/stats"
	"github.com/fissure/fissure/internal/testenv"
)

// The example's ellipses were made by a separate NumPy program, from eq. 2 of Vasconcelos and Grechka.
func TestTheRulisonLikeFieldIsRecovered(t *testing.T) {
	const folder = "../../../examples/rulison/"
	fitted := func(p *problem.Problem, detail plan.Detail) (plan.Method, error) { return New(p, fit.New, detail) }
	table := studytest.Run(t, fitted, studytest.Load(t, folder+"study.yaml")).Table("groups")
	content, err := os.ReadFile(folder + "truth.csv")
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(content)))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	at := func(name string, g int) float64 { return table.Column(name).Numbers[g] }
	truth := func(column, g int) float64 {
		v, _ := strconv.ParseFloat(rows[1+g][column], 64)
		return v
	}
	var complete []int // the groups with all three waves
	for g := range rows[1:] {
		if at("x", g) != truth(0, g) || at("y", g) != truth(1, g) {
			t.Fatalf("group %d is not that of truth.csv", g)
		}
		if !math.IsNaN(at("misalignment_s1", g) + at("misalignment_s2", g)) {
			complete = append(complete, g)
		}
	}
	if len(complete) < 90 || len(complete) == len(rows)-1 {
		t.Fatalf("%d groups pass the semblance threshold", len(complete))
	}
	for i, c := range []struct {
		name         string
		period, most float64 // 0.01/1.645 for densities, as in the paper; 2% for velocities, where it has 7%
	}{{"host.vp", 0, 80}, {"host.vs", 0, 50}, {"set1.density", 0, 0.006}, {"set2.density", 0, 0.006}, {"set1.strike", 180, 3}} {
		var squares, held float64
		for _, g := range complete {
			squares += math.Pow(stats.Period(c.period).Diff(at(c.name+".mean", g), truth(2+i, g)), 2)
			if (result.Parameter{Period: c.period, Interval: [2]float64{at(c.name+".low", g), at(c.name+".high", g)}}).Holds(truth(2+i, g)) {
				held++
			}
		}
		rms, coverage := math.Sqrt(squares/float64(len(complete))), held/float64(len(complete))
		t.Logf("%s: rms error %.2g, coverage %.2f of %d", c.name, rms, coverage, len(complete))
		if !(rms < c.most) || coverage < 0.8 { // three standard errors below 0.9
			t.Errorf("%s has an rms error of %g, and its intervals hold the truth %.2f of the time", c.name, rms, coverage)
		}
	}
	// The two-set area has twice the cracks of the west, and under half its splitting.
	find := func(x, y float64) int {
		return complete[slices.IndexFunc(complete, func(g int) bool { return at("x", g) == x && at("y", g) == y })]
	}
	west, east := find(400, 800), find(2000, 800)
	t.Logf("total %.3f and %.3f, dVs %.1f and %.1f", at("total.mean", west), at("total.mean", east), at("dvs.mean", west), at("dvs.mean", east))
	if !(at("total.mean", east) > 1.8*at("total.mean", west) && at("dvs.mean", east) < at("dvs.mean", west)/2) {
		t.Error("the two-set area is not recovered")
	}
}

func TestAStationOfTheAskjaMapIsThatStationInvertedAlone(t *testing.T) {
	content, err := os.ReadFile(testenv.Data(t, "splitting", "askja-selected.summ"))
	if err != nil {
		t.Fatal(err)
	}
	const study = `
rock:
  host: {vp: 5100, vs: 2900, rho: 2600}
  fractures:
    set: {model: penny, strike: {from: 0, to: 180, step: 1}, density: {from: 0.0025, to: 0.1475, count: 59}}
data:
  - kind: splitting
    file: a.summ
    weights: equal
`
	alone := studytest.Run(t, grid.New, studytest.Problem(t, study+"    where: stat == HETO", "a.summ", string(content)))
	r := studytest.Run(t, gridded, studytest.Problem(t, study+"per: [stat]", "a.summ", string(content)))
	table := r.Table("groups")
	heto := slices.Index(table.Column("stat").Text, "HETO")
	for _, p := range alone.Summary.Parameters {
		if got := table.Column(p.Name + ".mean").Numbers[heto]; got != p.Value.Mean {
			t.Errorf("%s is %g on the map and %g alone", p.Name, got, p.Value.Mean)
		}
	}
	if lat := table.Column("latitude").Numbers[heto]; lat != 65.1287 || r.Extra["groups.geojson"] == nil {
		t.Errorf("HETO lies at latitude %g", lat)
	}
}
