package config

// BayesKeys are the keys of a Study that belong to attributes and their Bayesian maps.
type BayesKeys struct {
	Stacks       Stacks          `yaml:"stacks" doc:"The angles of the attributes near and far."`
	Conditioning string          `yaml:"conditioning" for:"sample" enum:"joint,independent" doc:"Whether a map is conditioned on its attributes together (the default), or on each as if it were independent of the others."`
	Map          string          `yaml:"map" for:"sample" doc:"The parameter that a map of attributes is of; by default the one with a prior, or the first crack density."`
	Prior        Map[LocalPrior] `yaml:"prior" for:"sample" doc:"Parameter to a maximum-entropy prior whose mean varies over a map."`
}

// A LocalPrior gives the prior mean of a parameter at each location.
type LocalPrior struct {
	Source
	Column  string  `yaml:"column" short:"true" doc:"The column of the table that holds the mean."`
	Fault   Path    `yaml:"fault" doc:"A table of x and y along a fault trace; an optional column, fault, tells several apart."`
	AtFault Scalar  `yaml:"at_fault" doc:"The mean on the fault."`
	Away    Scalar  `yaml:"away" doc:"The mean far from the fault."`
	Decay   float64 `yaml:"decay" unit:"length" min:"0" doc:"The distance over which the excess of the mean falls by a factor e, in the units of x and y."`
}
