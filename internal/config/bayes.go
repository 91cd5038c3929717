package config

// BayesKeys are the keys of a Study that belong to Bayesian maps.
type BayesKeys struct{}
