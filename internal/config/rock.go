package config

// Rock is what the rock may be.
type Rock struct {
	Source
	Host       Medium        `yaml:"host" required:"true" doc:"The unfractured rock."`
	Overburden *Medium       `yaml:"overburden" doc:"The rock above the reflector."`
	Fractures  Map[Fracture] `yaml:"fractures" doc:"Name to fracture set."`
}

// A Medium is an isotropic or VTI rock.
type Medium struct {
	Source
	VP      Number `yaml:"vp" unit:"velocity" doc:"Vertical P velocity, m/s."`
	VS      Number `yaml:"vs" unit:"velocity" doc:"Vertical S velocity, m/s."`
	Rho     Number `yaml:"rho" unit:"density" doc:"Density, kg/m3."`
	Epsilon Number `yaml:"epsilon" doc:"Thomsen's epsilon."`
	Gamma   Number `yaml:"gamma" doc:"Thomsen's gamma."`
	Delta   Number `yaml:"delta" doc:"Thomsen's delta."`
	Log     *Log   `yaml:"log" doc:"A well log from which vp, vs and rho are drawn together."`
}

// A Fracture is one set of fractures.
type Fracture struct {
	Source
	Model      string `yaml:"model" selects:"true" required:"true" enum:"penny,weakness,compliance,hudson,hudson-planar,hudson-welded,tensor" doc:"The theory of the set."`
	Strike     Number `yaml:"strike" unit:"angle" doc:"Degrees clockwise from north."`
	Dip        Number `yaml:"dip" unit:"angle" doc:"Degrees down to the right of the strike; 90 by default."`
	Density    Number `yaml:"density" for:"penny,hudson" required:"penny,hudson" doc:"Crack density."`
	Fluid      Number `yaml:"fluid" for:"penny" doc:"Fluid factor: 0 is dry, 1 a stiff fill."`
	ZnZt       Number `yaml:"zn_zt" for:"penny" doc:"Ratio of normal to tangential compliance."`
	Normal     Number `yaml:"normal" for:"weakness,compliance" required:"weakness,compliance" unit-compliance:"compliance" doc:"Normal weakness, or compliance in 1/Pa."`
	Tangential Number `yaml:"tangential" for:"weakness,compliance" required:"weakness,compliance" unit-compliance:"compliance" doc:"Tangential weakness, or compliance in 1/Pa."`
}
