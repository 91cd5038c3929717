package config

// A Table is one file of measurements.
type Table struct {
	Source
	Kind       string      `yaml:"kind" selects:"true" required:"true" enum:"splitting,stiffness,reflectivity,nmo,attributes" doc:"What was measured."`
	File       Path        `yaml:"file" doc:"The table, relative to the study."`
	Sheet      string      `yaml:"sheet" doc:"The sheet of a workbook, if several could be meant."`
	Decimal    string      `yaml:"decimal" enum:"point,comma" doc:"The decimal mark, where 1,234 could be read either way."`
	Columns    Map[string] `yaml:"columns" doc:"Our name of a column to the file's name or number; none leaves a column out."`
	Units      Map[string] `yaml:"units" doc:"Column to unit, in place of what the file says."`
	Where      []Scalar    `yaml:"where" doc:"Conditions that a row must meet, such as stat == HETO."`
	Errors     Map[Scalar] `yaml:"errors" doc:"Observable to its standard error, in place of a column of errors."`
	Noise      string      `yaml:"noise" enum:"estimated,stated" doc:"Whether the noise level comes from the residuals or from the errors."`
	Weights    string      `yaml:"weights" enum:"errors,equal" doc:"Whether errors weight the rows."`
	Convention string      `yaml:"convention" for:"splitting" enum:"ray,msat,geographic" doc:"How the fast direction is measured; by default ray, or that of the program that wrote the file."`
	VS         float64     `yaml:"vs" for:"splitting" unit:"velocity" doc:"S velocity that turns delays into dVs; by default the host's."`
	KindKeys
}

// A Log is an interval of a well.
type Log struct {
	Source
	File       Path          `yaml:"file" required:"true" short:"true" doc:"A LAS file or a table."`
	Sheet      string        `yaml:"sheet" doc:"The sheet of a workbook, if several could be meant."`
	Decimal    string        `yaml:"decimal" enum:"point,comma" doc:"The decimal mark, where 1,234 could be read either way."`
	Columns    Map[string]   `yaml:"columns" doc:"depth, vp, vs, rho or porosity to the curve's name or number."`
	Units      Map[string]   `yaml:"units" doc:"Curve to unit, in place of what the file says. vp and vs may be slownesses, such as us/ft."`
	Top        Scalar        `yaml:"top" doc:"Least depth, m. It needs its unit if the log is in feet."`
	Base       Scalar        `yaml:"base" doc:"Greatest depth, m. It needs its unit if the log is in feet."`
	Where      []Scalar      `yaml:"where" doc:"Conditions on curves, such as GR < 60."`
	Shear      string        `yaml:"shear" default:"log" enum:"log,castagna" doc:"Where vs comes from: the log, or Castagna's limestone line wherever the log has none."`
	Substitute *Substitution `yaml:"substitute" doc:"Replace the pore fluid by Gassmann's relation."`
	Upscale    float64       `yaml:"upscale" unit:"length" min:"0" doc:"Length of the Backus average, m."`
}

// A Substitution replaces the pore fluid of a log.
type Substitution struct {
	Source
	Mineral  float64   `yaml:"mineral" required:"true" unit:"pressure" doc:"Bulk modulus of the grains, Pa."`
	Porosity float64   `yaml:"porosity" unit:"ratio" min:"0" max:"1" doc:"A fraction; by default the log's porosity curve."`
	From     PoreFluid `yaml:"from" required:"true" doc:"The fluid that was in the pores when the well was logged."`
	To       PoreFluid `yaml:"to" required:"true" doc:"The fluid that takes its place."`
}

// A PoreFluid is a fluid in a Substitution.
type PoreFluid struct {
	Source
	Bulk float64 `yaml:"bulk" required:"true" unit:"pressure" doc:"Bulk modulus, Pa."`
	Rho  float64 `yaml:"rho" required:"true" unit:"density" doc:"Density, kg/m3."`
}
