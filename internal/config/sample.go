package config

// SampleKeys are the keys of a Study that belong to Monte Carlo.
type SampleKeys struct {
	Samples      int64 `yaml:"samples" for:"sample" min:"1" max:"1e13" doc:"Number of draws: by default 10,000 of a posterior, and a million rocks if there are no data."`
	Realizations int64 `yaml:"realizations" min:"0" max:"1e5" doc:"Repeat the method on this many noisy copies of the data."`
}
