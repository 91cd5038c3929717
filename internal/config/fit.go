package config

// FitKeys are the keys of a Study that belong to joint inversion, and to the methods fit and linear.
type FitKeys struct {
	Separately bool    `yaml:"separately" for:"grid,sample,fit,linear" doc:"Also invert each table alone, and draw the posteriors together."`
	Starts     int     `yaml:"starts" for:"fit" min:"1" max:"1e6" doc:"Number of starting models: by default 64, or 12 with per or realizations."`
	Solver     string  `yaml:"solver" for:"linear" default:"direct" enum:"direct,cg" doc:"Singular value decomposition, or conjugate gradients."`
	Damping    Scalar  `yaml:"damping" for:"linear" doc:"Damping as a share of the greatest singular value, or noise for the one that the noise implies."`
	Truncation Scalar  `yaml:"truncation" for:"linear" doc:"Singular values below this share of the greatest are dropped; noise drops those that the noise drowns."`
	Expected   float64 `yaml:"expected" for:"linear" default:"0.1" min:"1e-6" max:"10" doc:"The size that a tensor component is expected to have, against which the noise is judged."`
}
