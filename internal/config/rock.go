package config

// Rock is what the rock may be.
type Rock struct {
	Source
	Host       Medium        `yaml:"host" required:"true" doc:"The unfractured rock."`
	Overburden *Medium       `yaml:"overburden" doc:"The rock above the reflector."`
	Fractures  Map[Fracture] `yaml:"fractures" doc:"Name to fracture set."`

	// Linear is set under method: linear. A set of tensors that names no component then has all eight free,
	// and reflectivity is first order in the fractures, so that even those of no stable rock have one.
	Linear bool `yaml:"-"`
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
	Model       string  `yaml:"model" selects:"true" required:"true" enum:"penny,weakness,compliance,hudson,hudson-planar,hudson-welded,tensor" doc:"The theory of the set."`
	Strike      Number  `yaml:"strike" for:"penny,weakness,compliance,hudson,hudson-planar,hudson-welded" required:"penny,weakness,compliance,hudson-planar,hudson-welded" unit:"angle" doc:"Degrees clockwise from north."`
	Dip         Number  `yaml:"dip" for:"penny,weakness,compliance,hudson,hudson-planar,hudson-welded" unit:"angle" doc:"Degrees down to the right of the strike; 90 by default."`
	Density     Number  `yaml:"density" for:"penny,hudson" required:"penny,hudson" doc:"Crack density: the number of cracks in a unit volume times the cube of their radius."`
	Depth       float64 `yaml:"depth" for:"penny,hudson" unit:"length" min:"0" doc:"Depth in m, which cuts the crack density off at the bound of Sava (2004)."`
	Fluid       Number  `yaml:"fluid" for:"penny" doc:"Fluid factor: 0 is dry, 1 a stiff fill."`
	ZnZt        Number  `yaml:"zn_zt" for:"penny" doc:"Ratio of normal to tangential compliance."`
	Normal      Number  `yaml:"normal" for:"weakness,compliance" required:"weakness,compliance" unit-compliance:"compliance" doc:"Normal weakness, or compliance in 1/Pa."`
	Tangential  Number  `yaml:"tangential" for:"weakness,compliance" required:"weakness,compliance" unit-compliance:"compliance" doc:"Tangential weakness, or compliance in 1/Pa."`
	Aspect      Number  `yaml:"aspect" for:"hudson,hudson-planar" doc:"Aspect ratio of the cracks: aperture over diameter."`
	Fill        *Fill   `yaml:"fill" for:"hudson,hudson-planar,hudson-welded" doc:"What the cracks hold; they are dry without it."`
	Orientation string  `yaml:"orientation" for:"hudson" default:"aligned" enum:"aligned,random" doc:"Whether the cracks are parallel or point every way."`
	Open        Number  `yaml:"open" for:"hudson-planar,hudson-welded" required:"hudson-planar,hudson-welded" doc:"Share of each fracture plane that is cracked, or not welded."`
	Aperture    Number  `yaml:"aperture" for:"hudson-welded" unit:"length" doc:"Mean width of the open part of a plane, m."`
	Radius      Number  `yaml:"radius" for:"hudson-planar,hudson-welded" required:"hudson-planar,hudson-welded" unit:"length" doc:"Radius of the cracks or of the welds, m."`
	Spacing     Number  `yaml:"spacing" for:"hudson-planar,hudson-welded" required:"hudson-planar,hudson-welded" unit:"length" doc:"Distance between fracture planes, m."`
	Alpha11     Number  `yaml:"alpha11" for:"tensor" doc:"A component of the second-rank compliance tensor, times the shear modulus of the host."`
	Alpha12     Number  `yaml:"alpha12" for:"tensor" doc:"A component of the second-rank compliance tensor, times the shear modulus of the host."`
	Alpha22     Number  `yaml:"alpha22" for:"tensor" doc:"A component of the second-rank compliance tensor, times the shear modulus of the host."`
	Beta1111    Number  `yaml:"beta1111" for:"tensor" doc:"A component of the fourth-rank compliance tensor, times the shear modulus of the host."`
	Beta1112    Number  `yaml:"beta1112" for:"tensor" doc:"A component of the fourth-rank compliance tensor, times the shear modulus of the host."`
	Beta1122    Number  `yaml:"beta1122" for:"tensor" doc:"A component of the fourth-rank compliance tensor, times the shear modulus of the host."`
	Beta1222    Number  `yaml:"beta1222" for:"tensor" doc:"A component of the fourth-rank compliance tensor, times the shear modulus of the host."`
	Beta2222    Number  `yaml:"beta2222" for:"tensor" doc:"A component of the fourth-rank compliance tensor, times the shear modulus of the host."`
}

// A Fill is one material, or a mix of two.
type Fill struct {
	Source
	Material
	Mix        string `yaml:"mix" enum:"uniform,patchy" doc:"Whether each crack holds both materials, or only one."`
	Saturation Number `yaml:"saturation" doc:"The share of the first material in a mix."`
	First      *Phase `yaml:"first" doc:"The first material of a mix."`
	Second     *Phase `yaml:"second" doc:"The second material of a mix."`
}

// A Phase is one material of a mix.
type Phase struct {
	Source
	Material
}

// A Material is a fluid or a weak solid.
type Material struct {
	Bulk  Number `yaml:"bulk" unit:"pressure" doc:"Bulk modulus, Pa."`
	Shear Number `yaml:"shear" unit:"pressure" doc:"Shear modulus, Pa; 0 by default."`
	Rho   Number `yaml:"rho" unit:"density" doc:"Density, kg/m3; 0 by default."`
}
