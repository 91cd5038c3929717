package config

// FitKeys are the keys of a Study that belong to the methods fit and linear.
type FitKeys struct{}
