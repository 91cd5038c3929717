// Package data holds the kinds of measurement that constrain a rock, one kind to a file.
//
// A kind reads its file into Measurements, and makes of them a Table that can say how well a rock
// explains them. Everything else (joint misfits, noise, groups, summaries) is common to all kinds.
package data

import (
	"github.com/fissure/fissure/internal/figure"
	"github.com/fissure/fissure/internal/jobs/rock"
	"github.com/fissure/fissure/internal/lanes"
	"github.com/fissure/fissure/internal/result"
)

// A Table is one entry of a study's data. It is immutable and safe for concurrent use.
type Table interface {
	// Data returns what was measured. The caller must not change it.
	Data() *Measurements
	// With returns a table of the same settings on other measurements: some of the rows, or other values.
	// It fails if they cannot be used, as when there are too few.
	With(*Measurements) (Table, error)

	// Terms lists the sums of squares that make up the misfit.
	Terms() []Term
	// Trace adds to the rock's graph the arithmetic that gives those sums.
	Trace(*rock.Traced) Misfit
	// Seconds estimates the CPU time of the sums for one model, by a formula and never by a clock.
	Seconds() float64

	// Predict fills predicted[observable][row] with what one stable rock gives, in the file's convention.
	Predict(r *rock.Rock, predicted [][]float64)
	// Describe draws the data against the predictions of the best rock, and warns of what that shows.
	Describe(r *rock.Rock, predicted [][]float64) (figures []figure.Figure, warnings []string)
}

// Rowwise is a Table whose Misfit has no Residuals, and which gives them for one rock instead.
type Rowwise interface {
	// Residuals fills residuals[term], of the term's Size, with weighted residuals whose squares add up
	// to the term's sum. It may use predicted, shaped as for Predict, as scratch.
	Residuals(r *rock.Rock, predicted, residuals [][]float64)
}

// Correlated is a Table whose errors are not independent.
type Correlated interface {
	// Correlate turns independent draws of unit variance, one for each observable, into correlated ones.
	Correlate(draws []float64)
}

// Scaled is a Table whose predictions hold a factor that is fitted to the data.
type Scaled interface {
	// Scale returns that factor, or 0 if the study fixes it.
	Scale(*rock.Rock) float64
}

// A Simulator is a Table whose predictions lean on what was observed, and which simulates in another way.
type Simulator interface {
	// Simulate is Predict with nothing fitted to the observed values.
	Simulate(r *rock.Rock, values [][]float64)
}

// An Assessor is a Table with warnings that are wanted even where figures are not, as for each group of a map.
type Assessor interface {
	Assess(best *rock.Rock) (warnings []string)
}

// A Scorer is a Table that tells more of its data than how well they are fitted, such as the misalignment of ellipses.
type Scorer interface {
	Scores(best *rock.Rock) result.Named[float64]
}

// A Choosy is a Table that cannot model every rock.
type Choosy interface {
	// Admit refuses a rock that the table cannot model.
	Admit(*rock.Model) error
}

// A Term is one weighted sum of squares S, usually that of one observable. It adds to -ln L
// S/2 if its noise is stated, and (Count/2) ln S if its level is estimated.
type Term struct {
	Name      string
	Size      int     // residuals
	Count     int     // independent values: those not missing, less any that a fitted scale uses up
	Estimated bool    // whether the level of the noise is unknown, and integrated out
	LogWeight float64 // the sum of ln(weight) over the values, which normalises the likelihood
	Total     float64 // the weighted sum of the squared values, against which S counts as zero
}

// A Misfit is the way from a traced rock to a table's sums of squares.
type Misfit struct {
	// Residuals, where they can be traced, hold for each term its Size values whose squares add up to its sum.
	// They are not those of the rows, and may be far fewer.
	Residuals [][]lanes.V
	// Otherwise Columns are computed for every model. Without NewSummer they are the sums, one for each term.
	Columns []lanes.V
	// NewSummer is for sums that are not traced. It is called once for each goroutine.
	NewSummer func() Summer
}

// A Summer fills sums[term][:n] from columns[i][:n], which hold the Misfit's Columns, without allocating.
// All have room for lanes.Width models. Rejected models hold NaN in every column, and their sums are ignored.
type Summer func(n int, columns, sums [][]float64)

// A Rival is a table as it would have been read under another convention.
type Rival struct {
	Table Table
	Fix   string // what to write in the study if this one is right, such as "convention: msat"
	// Margin is the gain in ln L for each row that it needs beyond the usual, as a rarer mistake.
	Margin float64
}

// Ambiguous is a Table whose file could follow other conventions than the stated one.
type Ambiguous interface {
	Rivals() []Rival
}
