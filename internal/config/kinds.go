package config

// KindKeys are the keys of a Table that say how its kind is modelled, and how it is simulated.
type KindKeys struct {
	Scatter     string        `yaml:"scatter" enum:"gaussian,uniform,none" doc:"Distribution of simulated noise, whose standard deviation is the error; gaussian by default."`
	Values      Map[Scalar]   `yaml:"values" for:"stiffness,attributes" doc:"Observable to its measured value, in place of a file."`
	Equation    string        `yaml:"equation" for:"reflectivity" default:"weak" enum:"weak,ruger,exact" doc:"The reflection coefficient."`
	Scale       Scalar        `yaml:"scale" for:"reflectivity" doc:"Amplitude over reflection coefficient: a number, or estimated."`
	Survey      *Survey       `yaml:"survey" for:"reflectivity" doc:"A regular survey in place of a file, for simulated data."`
	Depth       float64       `yaml:"depth" for:"reflectivity" unit:"length" min:"0" doc:"Depth of the reflector in m, which turns offsets into angles along straight rays."`
	Semblance   float64       `yaml:"semblance" for:"nmo" min:"0" max:"1" doc:"Ellipses whose semblance is below this are left out."`
	Spread      float64       `yaml:"spread" for:"nmo" unit:"length" min:"0" doc:"The longest offset in m, which turns the error of t0 into errors of the velocities."`
	Correlation []Correlation `yaml:"correlation" for:"attributes" doc:"Correlation of errors: one number, or a list such as [{of: [near, far], is: 0.6}]."`
}

// A Survey is every pair of an azimuth and an incidence or offset.
type Survey struct {
	Source
	Azimuth   Number  `yaml:"azimuth" required:"true" unit:"angle" doc:"A range of azimuths, such as {from: 0, to: 175, step: 5}."`
	Incidence Number  `yaml:"incidence" unit:"angle" doc:"A range of angles from the vertical."`
	Offset    Number  `yaml:"offset" unit:"length" doc:"A range of distances from source to receiver, m."`
	Depth     float64 `yaml:"depth" unit:"length" min:"0" doc:"Depth of the reflector, m."`
}

// Stacks are the angles of incidence at which the attributes near and far are taken.
type Stacks struct {
	Source
	Near []float64 `yaml:"near" unit:"angle" doc:"One angle, or the two ends of a range to average over; 0 by default."`
	Far  []float64 `yaml:"far" unit:"angle" doc:"One angle, or the two ends of a range to average over; 40 by default."`
}

// A Correlation ties the errors of two attributes.
type Correlation struct {
	Source
	Of []string `yaml:"of" doc:"The two attributes; by default near and far, or the only two that there are."`
	Is float64  `yaml:"is" short:"true" required:"true" min:"-0.9999" max:"0.9999" doc:"The correlation coefficient."`
}
