package config

// KindKeys are the keys of a Table that belong to reflectivity, NMO and attributes.
type KindKeys struct {
	Equation string `yaml:"equation" for:"reflectivity" default:"weak" enum:"weak,ruger,exact" doc:"The reflection coefficient."`
	Scale    Scalar `yaml:"scale" for:"reflectivity" doc:"Amplitude over reflection coefficient: a number, or estimated."`
}
