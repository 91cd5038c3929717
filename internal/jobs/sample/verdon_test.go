package sample

import (
	"math"
	"testing"

	"github.com/fissure/fissure/internal/jobs/plan"
	"github.com/fissure/fissure/internal/jobs/problem"
	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

// The findings are those of Verdon, Kendall and Wüstefeld (2009), section 3, in the sizes that an
// independent program gives them for this host and 100 rays.
func TestFindingsOfVerdon(t *testing.T) {
	run := func(file string) *result.Result {
		return studytest.Run(t, func(p *problem.Problem, detail plan.Detail) (plan.Method, error) {
			p.Study.Samples = 1000
			return newPosterior(p, detail), nil
		}, studytest.Load(t, "../../../examples/verdon/"+file+".yaml"))
	}
	tradeOff := func(r *result.Result) float64 {
		row, _ := section[result.Named[result.Named[float64]]](t, r, "correlations").Get("host.gamma")
		correlation, _ := row.Get("host.delta")
		return correlation
	}
	about := func(what string, got, want float64) {
		near(t, what+", in its logarithm", math.Log(got), math.Log(want), 0.5)
	}

	about("sd of delta from flat rays", parameter(t, run("study"), "host.delta").Std, 0.001)
	about("and with epsilon tied to it", parameter(t, run("fig2-tied"), "host.delta").Std, 0.025)
	steep := run("fig3")
	about("sd of gamma from steep rays", parameter(t, steep, "host.gamma").Std, 0.03)
	near(t, "trade-off at steep rays", tradeOff(steep), -1, 0.02)
	near(t, "trade-off at oblique rays", tradeOff(run("fig4")), -0.95, 0.03)
	near(t, "density of no fractures", parameter(t, run("fig5"), "cracks.density").Mean, 0, 0.004)
	near(t, "loss of precision near the normal",
		parameter(t, run("fig6"), "cracks.density").Std/parameter(t, run("fig7"), "cracks.density").Std, 2, 0.4)
}
