package data

import (
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/kernel"
)

// predictionSeconds is the nominal cost of one ray through one model.
const predictionSeconds = 2.5e-9

// splittingMisfit is the arithmetic of a splitting table. Its terms are the fast direction and dVs,
// in that order, or the one of them that the table has.
type splittingMisfit struct {
	survey          *kernel.Survey
	rays            int
	hasFast, hasDvs bool
}

func newSplittingMisfit(rays []kernel.Ray, geographic, hasFast, hasDvs bool) *splittingMisfit {
	return &splittingMisfit{kernel.NewSurvey(rays, geographic), len(rays), hasFast, hasDvs}
}

// byTerm names the columns of the terms. That of a term which the table lacks is nil.
func (m *splittingMisfit) byTerm(columns [][]float64) (fast, dvs []float64) {
	if m.hasFast {
		fast, columns = columns[0], columns[1:]
	}
	if m.hasDvs {
		dvs = columns[0]
	}
	return fast, dvs
}

// Trace implements Table.
func (m *splittingMisfit) Trace(r *rock.Traced) Misfit {
	columns, newSummer := m.survey.Trace(r.C, r.Turn)
	return Misfit{Columns: columns, NewSummer: func() Summer {
		summer := newSummer()
		return func(n int, columns, sums [][]float64) {
			fast, dvs := m.byTerm(sums)
			summer.Sums(n, columns, fast, dvs)
		}
	}}
}

// Seconds implements Table.
func (m *splittingMisfit) Seconds() float64 { return predictionSeconds * float64(m.rays+1) }

// Residuals implements Rowwise.
func (m *splittingMisfit) Residuals(r *rock.Rock, _, residuals [][]float64) {
	fast, dvs := m.byTerm(residuals)
	m.survey.Weigh(&r.C, fast, dvs)
}

// predict fills fast and dvs, either of which may be nil, with what a rock gives along each ray.
func (m *splittingMisfit) predict(r *rock.Rock, fast, dvs []float64) {
	m.survey.Predict(&r.C, fast, dvs)
}
