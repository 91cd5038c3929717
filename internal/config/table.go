package config

// A Table is one file of measurements.
type Table struct {
	Source
	Kind       string      `yaml:"kind" selects:"true" required:"true" enum:"splitting,stiffness,reflectivity,nmo,attributes" doc:"What was measured."`
	File       Path        `yaml:"file" doc:"The table, relative to the study."`
	Columns    Map[string] `yaml:"columns" doc:"Our name of a column to the file's name or number."`
	Units      Map[string] `yaml:"units" doc:"Column to unit."`
	Where      []Scalar    `yaml:"where" doc:"Conditions that a row must meet, such as stat == HETO."`
	Errors     Map[Scalar] `yaml:"errors" doc:"Observable to its standard error."`
	Noise      string      `yaml:"noise" enum:"estimated,stated" doc:"Whether the noise level comes from the residuals or from the errors."`
	Weights    string      `yaml:"weights" enum:"errors,equal" doc:"Whether errors weight the rows."`
	Convention string      `yaml:"convention" for:"splitting" enum:"ray,msat,geographic" doc:"How the fast direction is measured."`
	VS         float64     `yaml:"vs" for:"splitting" unit:"velocity" doc:"S velocity that turns delays into dVs; by default the host's."`
	KindKeys
}

// A Log is an interval of a well.
type Log struct {
	Source
	File    Path     `yaml:"file" required:"true" short:"true" doc:"A LAS file or a table."`
	Top     float64  `yaml:"top" unit:"length" doc:"Least depth, m."`
	Base    float64  `yaml:"base" unit:"length" doc:"Greatest depth, m."`
	Where   []Scalar `yaml:"where" doc:"Conditions on curves, such as GR < 60."`
	Upscale float64  `yaml:"upscale" unit:"length" min:"0" doc:"Length of the Backus average, m."`
}
