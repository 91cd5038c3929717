package result

// Evidence is the section "evidence": the mean likelihood of the data over the physical rocks of
// the prior. Its ratio between two studies of the same data gives their odds.
type Evidence struct {
	Log   float64 `json:"log"`             // natural logarithm
	Error float64 `json:"error,omitempty"` // Monte Carlo standard error of Log
}

// Score records a finite number that rates one run, such as its correlation with the truth, in the
// section "scores". Realizations report the distribution of each score.
func (s *Summary) Score(name string, value float64) error {
	scores := s.Scores()
	scores.Set(name, value)
	return s.Add("scores", scores)
}

// Scores returns what Score has recorded.
func (s *Summary) Scores() Named[float64] {
	var scores Named[float64]
	if s.Section("scores", &scores) != nil {
		return nil
	}
	return scores
}
